"""Who goes."""

import itertools
import random
from collections import Counter

import pytest
from msgspec.structs import replace

from agencies.matrix.document import (
    Action,
    Effect,
    Line,
    Plan,
    Row,
    Rule,
    RunCard,
    Station,
    Vehicle,
)
from agencies.matrix.engine import lookup
from agencies.matrix.engine.answer import BadQuery
from agencies.matrix.engine.matrix import Matrix
from tests.county import APPARATUS, UNITS, county, rule

COUNTY = Matrix(county())


def who(answer):
    return "; ".join(
        ", ".join(unit.assigned) + f" -{unit.short}" * bool(unit.short) for unit in answer.units
    )


@pytest.mark.parametrize(
    ("code", "box", "more", "assigned"),
    [
        ("26-A-1", 10, {}, "Ambulance 1"),
        ("26-A-1", 10, {"busy": ["Engine 1"]}, "MICU 2"),
        ("26-A-1", 10, {"unavailable": ["engine 1"]}, "Ambulance 1"),
        ("10-D-1", 10, {}, "Ambulance 1; Medic 3"),
        ("10-D-1", 20, {}, "MICU 2; Medic 3"),
        ("10-D-1", 20, {"busy": ["Medic 3"]}, "Ambulance 3; MICU 2"),
        ("10-D-1", 30, {"busy": ["Medic 3", "MICU 2"]}, "Ambulance 3; EMS 3"),
        ("10-D-1", 30, {"unavailable": ["medic"]}, "Ambulance 3; EMS 3"),
        ("9-E-1", 10, {}, "Medic 3; Ambulance 1; Quint 2"),
        ("29-D-1", 20, {}, "Engine 3; Quint 2; MICU 2"),
        ("29-D-1", 20, {"alarm": 2}, "Engine 3; Quint 2; MICU 2; Ambulance 3, Ambulance 1; EMS 3"),
        ("29-D-1", 30, {"alarm": 2}, "Engine 3; Quint 2; Ambulance 3; MICU 2 -1; EMS 3"),
    ],
)
def test_the_worked_answers(code, box, more, assigned):
    assert who(lookup(COUNTY, code, {"zone": f"box {box}"}, **more)) == assigned


def test_a_unit_that_serves_as_both_goes_alone():
    units = tuple(replace(unit, at_once=unit.call_sign == "MICU 2") for unit in UNITS)
    assert (
        who(lookup(Matrix(county(units=units)), "10-D-1", {"zone": "Box 20"})) == "MICU 2; MICU 2"
    )


def test_the_answer_says_who_is_next_why_others_were_passed_over_and_whom_to_ask():
    answer = lookup(COUNTY, "9-E-1", {"zone": "Box 10"}, busy=["Medic 3"])
    assert who(answer) == "MICU 2; Ambulance 1; Quint 2"
    assert [unit.next_due for unit in answer.units] == [None, "Ambulance 3", "Engine 3"]
    assert "Medic 3 is passed over for Medic: it is busy" in answer.trace
    assert "Engine 1 is passed over for Engine: Hill has no free crew" in answer.trace
    short = lookup(COUNTY, "29-D-1", {"zone": "Box 30"}, alarm=2)
    assert short.warnings[0].startswith("1 Ambulance short at alarm 2")
    assert "Request EMS 3 from Lake Township, as mutual aid." in [
        i.text for i in short.instructions
    ]


def test_without_a_zone_it_is_the_first_question_and_nobody_is_named():
    answer = lookup(COUNTY, "29-D-1")
    assert (answer.status, answer.summary, who(answer)) == (
        "dispatch",
        "1 Engine + 1 Truck + 1 Ambulance",
        "; ; ",
    )
    assert [(q.fact, q.choices) for q in answer.questions] == [
        ("zone", ("Box 10", "Box 20", "Box 30"))
    ]


def test_a_rule_can_test_the_zone():
    matrix = Matrix(county(rules=(rule('zone = "Box 30"', add="engine"),)))
    answers = [lookup(matrix, "26-A-1", {"zone": f"Box {n}"}) for n in (20, 30)]
    assert list(map(who, answers)) == ["MICU 2", "Ambulance 3; Engine 3"]
    assert "If Box 30: adds 1 Engine" in lookup(matrix, "26-A-1").questions[0].effect


def test_at_least_one_means_at_the_first_alarm():
    ensure = Rule("Boss", effects=(Effect(Action.ENSURE, "supervisor"),))
    assert lookup(Matrix(county(rules=(ensure,))), "29-D-1").summary.endswith("1 Supervisor")


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"facts": {"zone": "Box 11"}}, "no zone “Box 11”.*Box 10"),
        ({"busy": ["Medic 4"]}, "no call sign “Medic 4”. The nearest are: Medic 3"),
        ({"unavailable": ["Quint"]}, "no apparatus type or call sign “Quint”.*Quint 2"),
        ({"alarm": 3}, "no alarm “3”. Give 1 to 2"),
        ({"alarm": "second"}, "no alarm “second”"),
        ({"during": ["Storm"]}, "no contingency “Storm”. It has none"),
    ],
)
def test_what_is_unknown_is_refused_with_suggestions(more, words):
    with pytest.raises(BadQuery, match=words):
        lookup(COUNTY, "10-D-1", **more)


def random_county(chance):
    slugs = [kind.slug for kind in APPARATUS][: chance.choice([2, 3, 4])]
    stations = [
        Station(f"S{n}", chance.choice([None, 1, 1, 2])) for n in range(chance.randint(1, 4))
    ]
    units = [
        Vehicle(
            f"U{n}",
            chance.choice(stations).name,
            tuple(chance.sample(slugs, chance.choice([1, 1, 2]))),
            chance.random() < 0.5,
        )
        for n in range(chance.randint(2, 7))
    ]
    names = [station.name for station in stations] + [units[0].call_sign]
    cards = [
        RunCard("Z", slug, tuple(chance.sample(names, chance.randint(len(names) // 2, len(names)))))
        for slug in ("", *chance.sample(slugs, chance.choice([0, 1])))
    ]
    lines = []
    for _ in range(chance.randint(1, 4)):
        first, *others = chance.sample(slugs, len(slugs))
        substitute = others.pop() if chance.random() < 0.4 else None
        alternatives = tuple(others[: chance.choice([0, 0, 1])])
        optional, alarm = chance.random() < 0.15, chance.choice([1, 1, 1, 2])
        lines.append(
            Line(first, chance.choice([1, 1, 2]), alternatives, substitute, optional, alarm=alarm)
        )
    return county(
        stations=tuple(stations), units=tuple(units), run_cards=tuple(cards),
        dispatch_codes=(Plan("P", units=tuple(lines)),), rows=(Row("*", dispatch_code="P"),),
    )  # fmt: skip


def ranked(document, line, away):
    """Each way to fill a place: its rank, whether it is a substitute, the unit and its type."""
    orders = {card.apparatus: card.due for card in document.run_cards}
    found = []
    for place, slug in enumerate(line.slugs):
        order = orders.get(slug, orders[""])
        for number, unit in enumerate(document.units):
            due = [n for n, name in enumerate(order) if name in (unit.station, unit.call_sign)]
            if due and slug in unit.apparatus and unit.call_sign not in away:
                found.append(((slug == line.substitute, due[0], place, number), unit, slug))
    first = {
        (key[0], unit): key for key, unit, _ in sorted(found, key=lambda f: f[0], reverse=True)
    }
    return [(first[key[0], unit], key[0], unit, slug) for key, unit, slug in found]


def every_best(document, busy, out):
    """By trying everything. There are several where a unit could go as either of two types."""
    lines = document.dispatch_codes[0].units
    crews = {s.name: 99 if s.crews is None else s.crews for s in document.stations}
    gone = Counter(unit.station for unit in document.units if unit.call_sign in busy)

    def is_possible(picks):
        uses = Counter((unit, slug if unit.at_once else "") for _, (_, _, unit, slug) in picks)
        sent = Counter(unit.station for unit in {unit for unit, _ in uses})
        return max(uses.values(), default=0) < 2 and all(
            n + gone[s] <= crews[s] for s, n in sent.items()
        )

    ways = {()}
    for stage in sorted({(line.alarm, line.optional) for line in lines}):
        places = [
            n
            for n, line in enumerate(lines)
            if (line.alarm, line.optional) == stage
            for _ in range(line.count)
        ]
        options = [[*ranked(document, lines[n], {*busy, *out}), None] for n in places]
        after = set()
        for before in ways:
            scored = []
            for picks in itertools.product(*options):
                way = (*before, *((n, pick) for n, pick in zip(places, picks, strict=True) if pick))
                if is_possible(way):
                    order = [pick[0] if pick else (2,) for pick in picks]
                    scored.append(((picks.count(None), sum(p[1] for p in picks if p), order), way))
            least = min(score for score, _ in scored)
            after |= {way for score, way in scored if score == least}
        ways = after
    return {
        tuple(tuple(p[2].call_sign for n, p in way if n == line) for line in range(len(lines)))
        for way in ways
    }


@pytest.mark.parametrize("seed", range(4))
def test_the_assignment_is_the_best_of_all_that_are_possible(seed):
    chance = random.Random(seed)
    for _ in range(150):
        document = random_county(chance)
        if sum(line.count for line in document.dispatch_codes[0].units) > 5:
            continue
        matrix, signs = Matrix(document), [unit.call_sign for unit in document.units]
        busy, out = (chance.sample(signs, chance.choice([0, 0, 1])) for _ in range(2))

        def units(*more, alarm=matrix.last_alarm, matrix=matrix, busy=busy, out=out):
            return lookup(
                matrix, "1-A-1", {"zone": "Z"}, [*out, *more], busy=busy, alarm=alarm
            ).units

        answer = units()
        assert tuple(u.assigned for u in answer) in every_best(document, busy, out), (
            document,
            busy,
            out,
        )
        assert [u.assigned for u in answer if u.alarm == 1] == [u.assigned for u in units(alarm=1)]
        for place, unit in enumerate(answer):
            instead = units(unit.assigned[-1])[place].assigned if unit.assigned else ()
            assert unit.next_due == next((s for s in instead if s not in unit.assigned), None)
            assert unit.short == unit.count - len(unit.assigned)


def test_a_mass_casualty_plan_fills_the_most_from_one_crew_stations():
    names = [f"S{n}" for n in range(1, 26)]
    kinds = {"Engine": ("engine",), "Ambulance": ("ambulance",), "MICU": ("medic", "ambulance")}
    document = county(
        {"CRASH": "8 Engine + 10 Medic + 20 Ambulance"},
        stations=tuple(Station(name, 1) for name in names),
        units=tuple(Vehicle(f"{k} {n}", n, kinds[k], at_once=True) for n in names for k in kinds),
        run_cards=(RunCard("Z", "", tuple(names)),),
    )
    answer = lookup(Matrix(document), "29-D-1", {"zone": "Z"})
    # Of 25 crews, the ten that go as medics fill two places each.
    assert [unit.short for unit in answer.units] == [0, 0, 3]
    assert answer.units[0].assigned == tuple(f"Engine {name}" for name in names[:8])
    assert set(answer.units[1].assigned) < set(answer.units[2].assigned)
    assert len(answer.warnings) == 1
