"""Lookups and comparisons with 100 stations, 400 units and 2,000 zones.

Both kinds of lookup get the same 4,000 codes. With call signs, each also has a random zone, and
every other one names five busy units, drawn from the stations that are first due there. Both kinds
find what the code sends in the engine's memory of outcomes. Who goes is never remembered.
Times are medians of CPU time over interleaved rounds. A comparison includes compiling both sides.
"""

import math
import random
import time
from collections.abc import Callable, Sequence
from functools import partial

from msgspec.structs import replace

from agencies.matrix.checks import check
from agencies.matrix.diff import diff
from agencies.matrix.document import Document, Plan, Row, RunCard, Station, Vehicle
from agencies.matrix.document.canonical import canonical
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.matrix.engine import lookup
from agencies.matrix.engine.matrix import Matrix
from benchmarks.matrices import generate
from benchmarks.timing import conclude, medians

STATIONS, ZONES, DUE, LOOKUPS = 100, 2000, 25, 4000
MASS_CASUALTY = (
    "12 Ambulance + 8 Medic (substitute: Supervisor) + 4 Ambulance or Medic + 6 Engine + "
    "2 Supervisor"
)
Call = tuple[str, dict[str, str], Sequence[str]]


def with_cards(document: Document, *, scarce: bool = False) -> Document:
    """Each zone lists its 25 nearest stations. A third have one crew, and a third have two.

    One station in five has a unit that serves as ambulance and medic at once. Where they are
    `scarce`, all have one, and all have one crew.
    """
    chance = random.Random(0)
    places = {f"Station {n}": (chance.random(), chance.random()) for n in range(1, STATIONS + 1)}
    others = [
        slug for kind in document.apparatus if (slug := kind.slug) not in ("ambulance", "engine")
    ]
    stations, units = [], []
    for number, name in enumerate(places, 1):
        stations.append(Station(name, 1 if scarce else (1, 2, None)[number % 3]))
        both = scarce or number % 5 == 0
        units += [
            Vehicle(f"Medic {number}", name, ("medic", "ambulance")[: 2 - number % 2 + both], both),
            Vehicle(f"Ambulance {number}", name, ("ambulance",)),
            Vehicle(f"Engine {number}", name, ("engine",)),
            Vehicle(f"Special {number}", name, (chance.choice(others),)),
        ]
    cards = []
    for number in range(1, ZONES + 1):
        here = chance.random(), chance.random()
        nearest = sorted((math.dist(place, here), name) for name, place in places.items())
        cards.append(RunCard(f"Zone {number}", "", tuple(name for _, name in nearest[:DUE])))
    return canonical(
        replace(document, stations=tuple(stations), units=tuple(units), run_cards=tuple(cards))
    )


def calls(document: Document, count: int) -> list[Call]:
    chance = random.Random(1)
    housed: dict[str, list[str]] = {}
    for unit in document.units:
        housed.setdefault(unit.station, []).append(unit.call_sign)
    found: list[Call] = []
    for number in range(count):
        card = chance.choice(document.run_cards)
        near = [chance.choice(housed[name]) for name in chance.sample(card.due[:10], 5)]
        found.append((chance.choice(document.rows).code, {"zone": card.zone}, near * (number % 2)))
    return found


def plain(matrix: Matrix, asked: list[Call]) -> None:
    for code, _, _ in asked:
        if not lookup(matrix, code).units[0].count:
            raise AssertionError(f"{code} sends nothing.")


def named(matrix: Matrix, asked: list[Call]) -> None:
    for code, facts, busy in asked:
        if not lookup(matrix, code, facts, busy=busy).units[0].assigned:
            raise AssertionError(f"Nobody goes to {code} in {facts}.")


def mass_casualty(scarce: bool) -> None:
    small = generate(1)
    plan = Plan("MCI", units=PlanSpelling(small.apparatus).read(MASS_CASUALTY))
    small = replace(small, dispatch_codes=(plan,), rows=(Row("MCI", dispatch_code="MCI"),))
    document = with_cards(small, scarce=scarce)
    matrix, seconds, unproved = Matrix(document), [], 0
    for code, facts, busy in calls(document, 40):
        start = time.process_time()
        answer = lookup(matrix, code, facts, busy=busy)
        seconds.append(time.process_time() - start)
        unproved += any("too many ways" in warning for warning in answer.warnings)
    seconds.sort()
    print(
        f"32 places, {'one crew at every station' if scarce else 'the same county'}: "
        f"median {seconds[20] * 1e3:.1f} ms, slowest {seconds[-1] * 1e3:.1f} ms, "
        f"{unproved} of 40 not proved best"
    )


def main() -> None:
    bare = generate(3000)
    document = with_cards(bare)
    asked, matrix = calls(document, LOOKUPS), Matrix(document)
    lookups: dict[str, Callable[[], object]] = {
        "plain": partial(plain, Matrix(bare), asked),
        "with call signs": partial(named, matrix, asked),
    }
    without, with_signs = (total / LOOKUPS for total in medians(lookups, rounds=9).values())
    print(f"a lookup: {without * 1e6:.1f} µs plain, {with_signs * 1e6:.1f} µs with call signs")
    mass_casualty(scarce=False)
    mass_casualty(scarce=True)

    card, *cards = document.run_cards
    row, *rows = document.rows
    other = next(plan.name for plan in document.dispatch_codes if plan.name != row.dispatch_code)
    edits = {
        "editing one row": replace(document, rows=(replace(row, dispatch_code=other), *rows)),
        "reordering one card": replace(
            document, run_cards=(replace(card, due=card.due[::-1]), *cards)
        ),
        "removing one unit": replace(document, units=document.units[1:]),
    }
    work: dict[str, Callable[[], object]] = {
        name: partial(diff, document, canonical(new)) for name, new in edits.items()
    }
    seconds = medians(work | {"the checks": partial(check, document)}, rounds=7)
    for name, total in seconds.items():
        print(f"{name}: {total * 1e3:.0f} ms")
    cost, ratio = with_signs / without, seconds["reordering one card"] / seconds["editing one row"]
    conclude(
        {
            f"call signs cost {cost:.1f}× a plain lookup (at most 5×)": cost <= 5,
            f"a card compares in {ratio:.2f}× the time of a row (at most 2×)": ratio <= 2,
        }
    )


if __name__ == "__main__":
    main()
