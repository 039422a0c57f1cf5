"""Pick the row that answers a case, under the answers that are known."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.document.conditions import (
    UNKNOWN,
    Condition,
    Facts,
    Join,
    Not,
    Test,
    holds,
    parse_condition,
    spell_value,
    tests_in,
)
from agencies.matrix.engine.facts import NONE_OF_THESE, misfits, satisfy
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.table import Response


class Pick(NamedTuple):
    """The layer that answers and its rows that hold. With no rows, `undecided` says why.

    Rows that are `alike` are not known to hold, but one must, and all send the same.
    """

    layer: int
    rows: tuple[int, ...]
    undecided: bool = False
    alike: bool = False


class Way(NamedTuple):
    """The rows of a case that give one response, by layer and place, and when one is picked."""

    places: list[tuple[int, int]]
    condition: Condition


NO_ROW = Pick(0, ())


def pick_rows(case: Case, facts: Facts) -> Pick:
    for depth, responses in enumerate(case.layers):
        verdicts = {
            i: holds(parse_condition(r.when), facts) for i, r in enumerate(responses) if r.when
        }
        held = tuple(i for i, verdict in verdicts.items() if verdict)
        if pick := pick_in_layer(depth, responses, held, None in verdicts.values()):
            return pick
    return NO_ROW


def pick_in_layer(
    depth: int, responses: Sequence[Response], held: tuple[int, ...], is_open: bool
) -> Pick | None:
    """None where every row is ruled out. `is_open` says that some condition is not settled."""
    if rows := held or tuple(i for i, response in enumerate(responses) if not response.when):
        return Pick(depth, rows)
    return Pick(depth, (), undecided=True) if is_open else None


def pick_if_alike(matrix: Matrix, case: Case, facts: Facts) -> Pick:
    """`pick_rows`, but it waits for no answer where every answer leads to the same response."""
    pick = pick_rows(case, facts)
    if not pick.undecided:
        return pick
    known = {key: value for key, value in facts.items() if value is not UNKNOWN}
    possible = (
        way for way in ways(matrix, case) if satisfy(matrix.facts, way.condition, known) is not None
    )
    only = next(possible, None)
    if only is None or not only.places or next(possible, None):
        return pick
    places = [
        (depth, place)
        for depth, place in only.places
        if depth >= pick.layer
        and holds(parse_condition(case.layers[depth][place].when), known) is not False
    ] or only.places
    layer = places[0][0]
    return Pick(layer, tuple(place for depth, place in places if depth == layer), alike=True)


def row_conditions(case: Case) -> tuple[dict[tuple[int, int], Condition], Condition]:
    """When each row answers, by its layer and place, and when none does."""
    picked: dict[tuple[int, int], Condition] = {}
    passed_over: list[Condition] = []
    for depth, rows in enumerate(case.layers):
        refusals = [Not(parse_condition(row.when)) for row in rows if row.when]
        for place, row in enumerate(rows):
            own = [parse_condition(row.when)] if row.when else refusals
            picked[depth, place] = Join("and", (*passed_over, *own))
        passed_over += refusals if all(row.when for row in rows) else [Join("or", ())]
    return picked, Join("and", tuple(passed_over))


def ways(matrix: Matrix, case: Case) -> list[Way]:
    """Each way that a case can end once all is answered. The one with no places is "no row".

    There are none where a condition names something missing, since nothing is certain then.
    """
    tests = [t for rows in case.layers for row in rows for t in tests_in(parse_condition(row.when))]
    if any(misfits(matrix.facts, test) for test in tests):
        return []
    offered: list[Condition] = []
    for key in dict.fromkeys(test.fact for test in tests if matrix.facts[test.fact].per_code):
        if own := own_options(case, key):
            values = (UNKNOWN if option == UNKNOWN.value else option for option in sorted(own))
            offered.append(Join("or", tuple(Test(key, "=", (value,)) for value in values)))
    picked, none = row_conditions(case)
    alike = defaultdict(list)
    for depth, place in picked:
        alike[replace(case.layers[depth][place], when="")].append((depth, place))
    found = [Way(places, Join("or", tuple(picked[p] for p in places))) for places in alike.values()]
    return [Way(p, Join("and", (*offered, when))) for p, when in (*found, Way([], none))]


def own_options(case: Case, key: str) -> set[str]:
    """The options of a per-code choice that this code offers, in lower case."""
    rows = case.layers[0]
    tests = [test for row in rows for test in tests_in(parse_condition(row.when))]
    own = {spell_value(v).casefold() for test in tests if test.fact == key for v in test.values}
    return own | {NONE_OF_THESE} if own and not all(row.when for row in rows) else own


def usable(matrix: Matrix, case: Case, facts: Facts) -> Facts:
    """Set aside another code's option. It would rule out this code's and pick a fallback."""
    stray = set()
    for key, value in facts.items():
        if isinstance(value, str) and matrix.facts[key].per_code:
            own = own_options(case, key)
            if own and value.casefold() not in own:
                stray.add(key)
    return {key: value for key, value in facts.items() if key not in stray} if stray else facts
