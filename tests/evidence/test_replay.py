"""Every expected figure here is worked out by hand from the calls in the test."""

import pytest
from msgspec.structs import astuple

from agencies.evidence.rates import Thresholds, wilson
from agencies.matrix.document import (
    Action,
    Care,
    Effect,
    Fact,
    FactKind,
    Instruction,
    InstructionKind,
    Plan,
    Row,
    Rule,
)
from tests.evidence.calls import read, replayed
from tests.matrices import build, units

PLANS = {
    "ALS": "Ambulance (hot) + Medic (hot)",
    "HOT": "Ambulance (hot)",
    "BLS": "Ambulance (cold)",
    "NONE": Plan("NONE", no_ems=True),
}
ROWS = {
    "10-D-1": "ALS",
    "10-C-1": "ALS",
    "17-B-1": "HOT",
    "26-A-1": "BLS",
    "25-A-1": "NONE",
    "7-A-2": "GHOST",
}
OLD = build(ROWS, PLANS)
NEW = build(ROWS | {"10-C-1": "HOT", "17-B-1": "BLS", "2-D-3": "ALS"}, PLANS)
CALLS = """Code,Count,Intervention,Outcome
10D1,10,no,no
10C1,16,no,no
10C1,1,yes,yes
10C1k,3,no,yes
17B1,28,no,no
17B1,2,yes,no
26A1,20,no,no
25A1,5,no,no
7A2,1,no,no
2D3,4,,
SICK,9,no,no
90,1,no,no
"""


def test_the_arithmetic_of_a_replay():
    replay = replayed(CALLS, OLD, NEW)
    assert (replay.calls, replay.matched, replay.unmatched) == (100, 90, 10)
    assert (replay.critical, replay.without_outcome) == (6, 4)
    assert [row[1:] for row in replay.statuses] == [(80, 84), (5, 5), (0, 0), (1, 1), (14, 10)]
    assert (replay.before.als_share, replay.after.als_share) == (30 / 80, 14 / 84)
    assert (replay.before.hot_share, replay.after.hot_share) == (60 / 80, 34 / 84)
    # 20 calls lose ALS, 4 of them time-critical. 30 turn cold, 2 of them time-critical.
    assert astuple(replay.loss) == (20, 4, 30, 2)
    assert [(u.name, u.before, u.after, u.loss.als_critical) for u in replay.units] == [
        ("Ambulance", 80, 84, 0),
        ("Medic", 30, 14, 4),
    ]
    assert [(c.code, c.direction, c.calls, c.critical) for c in replay.changes] == [
        ("10-C-1", "downgrade", 20, 4),
        ("17-B-1", "downgrade", 30, 2),
        ("2-D-3", "added", 4, 0),
    ]


def test_every_call_is_accounted_for():
    replay = replayed(CALLS, OLD)
    assert [(item.code, item.calls) for item in replay.unmatched_codes] == [
        ("SICK", 9),
        ("2-D-3", 4),
        ("90", 1),
    ]
    assert "9-E-1" in replay.unmatched_codes[2].note
    assert [astuple(item) for item in replay.broader_codes] == [
        ("10-C-1k", 3, "Answered by 10-C-1")
    ]
    assert [(item.code, item.calls) for item in replay.no_plan_codes] == [("7-A-2", 1)]
    assert sum(row[2] for row in replay.statuses) == 100


def test_without_outcomes_the_cost_is_unknown_and_not_zero():
    replay = replayed("Code\n10C1\n", OLD, NEW)
    assert (replay.loss.als, replay.critical, replay.by_code[0].flag) == (1, None, None)


def test_recorded_facts_decide_and_missing_ones_are_listed():
    facts = (Fact("age", FactKind.NUMBER, "Age?"),)
    old, new = (
        build(
            {"17-B-1": "BLS"},
            facts=facts,
            rules=(Rule("Old", when=f"age > {age}", effects=(Effect(Action.ENSURE, "medic"),)),),
        )
        for age in (45, 65)
    )
    replay = replayed("Code,Age\n17B1,30\n17B1,50\n17B1,65\n17B1,66\n17B1,\n", old, new)
    assert (replay.before.als, replay.after.als, replay.changes[0].calls) == (3, 1, 2)
    assert [astuple(item) for item in replay.unknown_facts] == [("17-B-1", 1, "age")]


def test_a_call_that_now_needs_an_answer_is_no_saving():
    new = build([Row("10-D-1", "age > 1", "ALS")], facts=(Fact("age", FactKind.NUMBER, "Age?"),))
    replay = replayed("Code\n10D1\n", OLD, new)
    assert (replay.loss.als, replay.undecided, replay.after.needs_answer) == (0, 1, 1)
    assert (replay.units, replay.before.als, replay.before.dispatch) == ([], 0, 1)
    (change,) = [change for change in replay.changes if change.code == "10-D-1"]
    assert (change.calls, change.perhaps) == (0, 1)


@pytest.mark.parametrize(
    ("yes", "known", "interval"),
    [
        (81, 263, (0.2553, 0.3662)),
        (15, 148, (0.0624, 0.1605)),
        (0, 20, (0, 0.1611)),
        (1, 29, (0.0061, 0.1718)),
    ],
)
def test_the_wilson_interval_against_newcombe_1998(yes, known, interval):
    assert wilson(yes, known) == pytest.approx(interval, abs=0.00005)


def flag(code, calls, interventions, outcomes, thresholds=None):
    rows = [(interventions, "yes", "no"), (outcomes, "no", "yes")]
    rows.append((calls - interventions - outcomes, "no", "no"))
    text = "Code,Count,Intervention,Outcome\n" + "".join(
        f"{code},{n},{a},{b}\n" for n, a, b in rows
    )
    return replayed(text, OLD, thresholds=thresholds).by_level[0].flag


@pytest.mark.parametrize(
    ("code", "counts", "wanted"),
    [
        ("10D1", (200, 1, 9), "likely over-response"),
        ("10D1", (200, 2, 9), None),
        ("10D1", (200, 1, 10), None),
        ("26A1", (200, 0, 0), None),
        ("26A1", (200, 21, 0), "likely under-response"),
        ("26A1", (200, 0, 21), "likely under-response"),
        ("26A1", (200, 20, 20), None),
        ("10D1", (200, 90, 0), None),
        ("26A1", (120, 60, 0), "likely under-response"),
        ("26A1", (119, 60, 0), "too few calls"),
    ],
)
def test_flags_follow_levys_thresholds(code, counts, wanted):
    assert flag(code, *counts) == wanted


def test_an_agencys_own_thresholds_apply():
    assert flag("26A1", 50, 3, 0, Thresholds(50, high=5)) == "likely under-response"


def test_one_measure_alone_cannot_show_a_low_risk():
    assert replayed("Code,Count,Intervention\n10D1,500,no\n", OLD).by_level[0].flag is None


def test_codes_add_up_to_their_protocol_and_level():
    replay = replayed(CALLS, OLD, NEW)
    (row,) = [row for row in replay.by_level if row.code == "10-C"]
    assert (row.calls, row.intervention.rate, row.outcome.rate) == (20, 1 / 20, 4 / 20)
    assert (row.response[:4], row.proposed[:4]) == ("ALS:", "HOT:")
    assert [row.calls for row in replay.by_code if row.code.startswith("10-C")] == [17, 3]


def test_what_was_sent_is_compared_with_the_revision_in_force_on_each_date():
    sent = read(
        "Date,Code,Response sent\n"
        "2025-06-10,10C1,ALS\n"
        "2025-06-15 11:59,10C1,als\n"
        "2025-06-15 12:00,10C1,ALS\n"
        "2025-06-15T15:59:00Z,10C1,ALS\n"
        "2025-06-15,10C1,ALS\n"
        "2025-06-15,10C1,HOT\n"
        "2025-07-01,10C1,ALS\n"
        '2025-06-01,10C1,"Medic, Ambulance"\n'
        "2025-06-01,10D1,1 Ambulance\n"
        "2025-06-01,25A1,none\n"
        "2019-01-01,10D1,ALS\n"
        ",10D1,ALS\n"
        "2025-06-01,10D1,M12 E4\n"
        "2025-06-01,10D1,\n"
        "2025-06-01,99D1,ALS\n",
        OLD,
        NEW,
        starts=("2020-01-01", "2025-06-15T12:00"),
    ).sent
    assert [(d.code, d.revision, d.sent, d.months, d.calls) for d in sent.disagreements] == [
        ("10-C-1", 2, "ALS", ["2025-06", "2025-07"], 2),
        ("10-D-1", 1, "1 Ambulance", ["2025-06"], 1),
    ]
    assert (sent.agreed, list(sent.not_compared.values())) == (7, [1] * 5)


def test_an_alternative_a_substitute_or_an_unrecorded_fact_is_no_disagreement():
    document = build(
        {"1-A-1": "P"},
        {"P": "Engine or Truck + Engine + Medic (substitute: MICU) + Ambulance (optional)"},
        facts=(Fact("far", FactKind.YES_NO, "Far?"),),
        rules=(Rule("Far", when="far", effects=(Effect(Action.ADD, "medic"),)),),
    )
    sends = [
        "Engine + Truck + MICU",
        "2 Engine + Medic + Ambulance",
        "2 Engine + 2 Medic",
        "2 Truck + Medic",
    ]
    sent = read("Code,Sent\n" + "".join(f"1A1,{units}\n" for units in sends), document).sent
    assert (sent.agreed, sum(sent.not_compared.values())) == (2, 1)
    assert [item.sent for item in sent.disagreements] == ["1 Medic + 2 Truck"]


def test_units_with_no_stated_care_are_not_taken_for_less_than_als():
    unstated = build({"9-E-1": "P"}, {"P": "Engine"})
    replay = replayed("Code,Count,Intervention\n9E1,500,yes\n", unstated)
    assert (replay.after.als_share, replay.by_level[0].flag) == (None, None)


def nurse_line(**fields):
    plan = Plan("NURSE", instructions=(Instruction(InstructionKind.NOTE, "Transfer."),), **fields)
    plans = {"HIGH": Plan("HIGH", units=units("Medic (hot)"), rank=2), "NURSE": plan}
    old, new = (build({"10-C-1": name, "26-A-1": "BLS"}, plans) for name in ("HIGH", "NURSE"))
    calls = "Code,Count,Intervention\n10C1,200,yes\n10C1,800,no\n26A1,1000,no\n"
    return replayed(calls, old, new)


def test_calls_that_get_only_an_instruction_lose_als():
    replay = nurse_line()
    assert astuple(replay.loss) == (1000, 200, 1000, 200)
    assert (replay.before.als_share, replay.after.als_share, replay.als_unranked) == (0.5, 0, 1000)
    assert replay.statuses[:2] == [
        ("Get a response", 2000, 1000),
        ("Get only instructions", 0, 1000),
    ]
    assert [(c.heading, c.calls, c.saves) for c in replay.changes] == [("unranked", 1000, True)]


@pytest.mark.parametrize(
    ("fields", "lost", "share"),
    [
        ({"care": Care.ALS}, 0, 0.5),
        ({"rank": 1}, 0, 0),
        ({"rank": 3}, 1000, 0),
        ({"care": Care.BLS}, 1000, 0),
    ],
)
def test_a_plan_in_words_is_replayed_by_its_care_and_rank(fields, lost, share):
    replay = nurse_line(**fields)
    assert (replay.loss.als, replay.after.als_share) == (lost, share)
