"""The clock and contingencies, in conditions, answers and the diff."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from agencies.matrix.diff import diff, diff_during
from agencies.matrix.document import Fact, FactKind, Row
from agencies.matrix.document.conditions import ConditionError, canonical_condition
from agencies.matrix.engine import lookup
from agencies.matrix.engine.answer import BadQuery
from agencies.matrix.engine.circumstances import in_effect
from agencies.matrix.engine.matrix import Matrix
from tests.county import CONTINGENCIES, county, rule, stormy_county

ZONE = ZoneInfo("America/New_York")


def local(text):
    moment = datetime.fromisoformat(text)
    return moment.astimezone(ZONE) if moment.tzinfo else moment.replace(tzinfo=ZONE)


def ruled(when, **parts):
    return county(
        rules=(rule(when, "ALPHA", name="Rule", add="engine"),),
        contingencies=CONTINGENCIES,
        **parts,
    )


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("Time between 10 pm and 6:00", "time between 22:00 and 06:00"),
        (
            "time between 18:00 and 24:00 and day = sunday",
            'time between 18:00 and 00:00 and day = "Sun"',
        ),
        ("day between Friday and Mon", "day between Fri and Mon"),
        ("date between November 1st and 31 March", "date between Nov 1 and Mar 31"),
        ("date in (Jan 1, july 4)", 'date in ("Jan 1", "Jul 4")'),
        ("not during storm or during “surge 2”", 'not during "Storm" or during "Surge 2"'),
    ],
)
def test_a_condition_has_one_spelling(typed, stored):
    assert ruled(typed).rules[0].when == ruled(stored).rules[0].when == stored


@pytest.mark.parametrize(
    "typed",
    ["time between 25:00 and 06:00", "time between 6 and 18", "time between 08:00 and 08:00",
     "date between Feb 30 and Mar 1", "day between Sat and Funday", "time > 22:00"],
)  # fmt: skip
def test_what_is_not_on_the_clock_is_refused(typed):
    with pytest.raises(ConditionError):
        canonical_condition(typed)


@pytest.mark.parametrize(
    ("when", "at", "fires", "until"),
    [
        ("time between 22:00 and 06:00", "2026-01-05T21:59:59", False, "2026-01-05T22:00"),
        ("time between 22:00 and 06:00", "2026-01-05T22:00", True, "2026-01-06T06:00"),
        ("time between 22:00 and 06:00", "2026-01-06T06:00", False, "2026-01-06T22:00"),
        ("day in (Sat, Sun)", "2026-01-05T12:00", False, "2026-01-10T00:00"),
        ("day in (Sat, Sun)", "2026-01-10T00:00", True, "2026-01-12T00:00"),
        ("date between Nov 1 and Mar 31", "2026-12-31T23:59", True, "2027-04-01T00:00"),
        ("date between Nov 1 and Mar 31", "2026-10-31T23:59", False, "2026-11-01T00:00"),
        ("date in (Feb 29)", "2025-03-01T00:00", False, "2028-02-29T00:00"),
        ("date between Dec 1 and Feb 29", "2026-02-28T12:00", True, "2026-03-01T00:00"),
        # The clocks skip from 02:00 to 03:00, and in November go back from 02:00 to 01:00.
        ("time between 02:30 and 06:00", "2026-03-08T01:00", False, "2026-03-08T03:00"),
        ("time between 02:10 and 02:50", "2026-03-08T01:00", False, "2026-03-09T02:10"),
        ("time between 01:30 and 06:00", "2026-11-01T01:45-04:00", True, "2026-11-01T01:00-05:00"),
        ("time between 01:30 and 06:00", "2026-11-01T01:10-05:00", False, "2026-11-01T01:30-05:00"),
    ],
)
def test_the_clock_is_read_and_says_when_it_next_matters(when, at, fires, until):
    matrix = Matrix(ruled(when))
    answer = lookup(matrix, "26-A-1", {"zone": "Box 20"}, at=local(at))
    assert ("Engine" in answer.summary, answer.questions) == (fires, ())
    assert answer.valid_until.isoformat() == local(until).isoformat()
    assert lookup(matrix, "10-D-1", at=local(at)).valid_until is None


def test_no_minute_before_valid_until_has_another_answer():
    chance = random.Random(1)
    for name, day in [
        ("Australia/Lord_Howe", "04-04"),
        ("America/Havana", "11-01"),
        ("America/Santiago", "09-06"),
        ("Europe/Berlin", "03-29"),
    ] * 5:
        first, last = (
            f"{n // 2:02}:{n % 2 * 30:02}" for n in chance.sample([0, 1, 2, 3, 4, 5, 46, 47], 2)
        )
        matrix = Matrix(ruled(f"time between {first} and {last} or day = Sat"))
        moment = datetime.fromisoformat(f"2026-{day}T00:00Z") - timedelta(hours=14)
        until = summary = None
        for _ in range(200):
            answer = lookup(matrix, "26-A-1", at=moment.astimezone(ZoneInfo(name)))
            assert until is None or moment >= until or answer.summary == summary
            until, summary = answer.valid_until.astimezone(UTC), answer.summary
            assert until > moment
            moment += timedelta(minutes=10)


def test_the_clock_is_never_asked_nor_answered_and_its_lack_is_said():
    matrix = Matrix(stormy_county())
    answer = lookup(matrix, "26-A-1", {"zone": "Box 10"})
    assert answer.questions == () and "no time was given" in answer.warnings[0]
    for key in ("time", "during Storm"):
        with pytest.raises(BadQuery, match=r"Its facts are: zone\."):
            lookup(matrix, "26-A-1", {key: "yes"})


def test_a_fact_of_that_name_keeps_its_meaning():
    day = Fact("day", FactKind.CHOICE, "Which day of the fair?", ("Saturday", "Sunday"))
    matrix = Matrix(ruled("day = Saturday", facts=(day,)))
    answer = lookup(matrix, "26-A-1", at=local("2026-01-10T12:00"))
    assert (answer.summary, answer.valid_until, answer.questions[1].fact) == (
        "1 Ambulance",
        None,
        "day",
    )
    assert "Engine" in lookup(matrix, "26-A-1", {"day": "saturday"}).summary


@pytest.mark.parametrize(
    ("own", "when"),
    [(Fact("time", FactKind.NUMBER, "Minutes down?"), "time > 5"),
     (Fact("time", FactKind.CHOICE, "Which shift?", ("day", "night")), "time = night")],
)  # fmt: skip
def test_a_fact_of_that_name_may_give_way_to_the_clock_and_back(own, when):
    asked, timed = ruled(when, facts=(own,)), ruled("time between 22:00 and 06:00")
    for old, new in (asked, timed), (timed, asked):
        [example] = (c.example for c in diff(old, new) if c.direction == "downgrade")
        at = local(example.at or "2026-01-05T12:00")
        before = lookup(Matrix(old), "ALPHA", example.facts, at=at)
        assert (
            "Engine" in before.summary
            and "Engine" not in lookup(Matrix(new), "ALPHA", at=at).summary
        )


def test_a_contingency_is_off_until_it_is_on():
    matrix = Matrix(ruled('not during "Storm"'))
    assert lookup(matrix, "26-A-1").summary == "1 Ambulance + 1 Engine"
    answer = lookup(matrix, "26-A-1", during=["surge 2", "storm"])
    assert (answer.summary, answer.contingencies) == ("1 Ambulance", ("Storm", "Surge 2"))
    with pytest.raises(BadQuery, match="Only one can be on"):
        lookup(matrix, "26-A-1", during=["Surge 1", "Surge 2"])


def test_what_was_declared_under_another_revision_is_warned_of():
    matrix = Matrix(stormy_county())
    on = in_effect(matrix, ["Flood", "Surge 1"], ["Surge 2"])
    assert on.names == ("Surge 2",) and [text.split()[0] for text in on.warnings] == ["Flood"]


@pytest.mark.parametrize(
    ("was", "now", "words"),
    [
        (
            "time between 22:00 and 06:00",
            "time between 23:00 and 06:00",
            "time is between 22:00 and 23:00",
        ),
        (
            'time between 22:00 and 06:00 and during "Surge 2"',
            "",
            "time is between 22:00 and 06:00 and during Surge 2",
        ),
        ("day in (Fri, Sat, Sun)", "day = Fri", "day is Sat or Sun"),
        (
            "date between Nov 1 and Mar 31",
            "date between Nov 1 and Nov 30",
            "date is between Dec 1 and Mar 31",
        ),
    ],
)
def test_the_diff_says_when(was, now, words):
    [change] = (
        c
        for c in diff(ruled(was), ruled(now) if now else county(contingencies=CONTINGENCIES))
        if c.kind == "response"
    )
    assert change.reasons == (f"When {words}: Loses 1 Engine",)


def test_the_same_hours_written_another_way_change_nothing():
    def rows(when, then, otherwise):
        return county(rows=(Row("ALPHA", when, then), Row("ALPHA", "", otherwise)))

    changes = diff(
        rows("time between 22:00 and 06:00", "ALS", "BLS"),
        rows("time between 06:00 and 22:00", "BLS", "ALS"),
    )
    assert [change.reasons for change in changes] == [("Sends the same, with other rows",)]
    both = ruled('during "Surge 1" and during "Surge 2"')
    assert [c.kind for c in diff(both, county(contingencies=CONTINGENCIES))] == ["rule"]


def test_a_unit_moved_to_a_later_alarm_or_lost_there_is_a_downgrade():
    def downgrade(plan):
        changes = diff(county(), county({"CRASH": plan}))
        [change] = (c for c in changes if c.kind == "response")
        assert change.direction == "downgrade"
        return change.reasons[0], change.example.alarm or 1

    later = "2 Ambulance (alarm 2) + Supervisor (alarm 2)"
    assert downgrade(f"Engine + Truck (alarm 2) + Ambulance + {later}") == ("Loses 1 Truck", 1)
    assert downgrade("Engine + Truck + Ambulance + 2 Ambulance (alarm 2)") == (
        "At alarm 2: Loses 1 Supervisor",
        2,
    )


def test_a_contingency_is_compared_with_normal_service_or_with_another_step():
    def told(before, after):
        return {(c.code, c.direction, c.cause) for c in diff_during(stormy_county(), before, after)}

    assert told([], ["Storm"]) == {("ALPHA", "upgrade", "contingency Storm")}
    assert told(["Storm", "Surge 1"], ["Storm"]) == set()
    assert {change[:2] for change in told(["Surge 1"], ["Surge 2"])} == {
        ("DELTA", "downgrade"),
        ("29-D-1", "downgrade"),
    }
    assert lookup(Matrix(stormy_county(), ["Surge 2"]), "10-D-1").summary == "1 Ambulance"


TERMS = [
    "time between 22:00 and 06:00", "time between 05:00 and 12:00", "day in (Sat, Sun)",
    "day between Fri and Sat", 'during "Storm"', 'during "Surge 1"', 'during "Surge 2"',
    'zone = "Box 10"',
]  # fmt: skip


def test_the_diff_finds_a_loss_just_where_some_lookup_has_one_and_its_example_shows_it():
    chance = random.Random(2)
    moments = [
        local(f"2026-01-{day:02}T{hour:02}:00")
        for day in (5, 9, 10, 11)
        for hour in (0, 5, 6, 12, 22)
    ]
    ons = [
        [*storm, *surge] for storm in ([], ["Storm"]) for surge in ([], ["Surge 1"], ["Surge 2"])
    ]
    zones = [{}, {"zone": "Box 10"}, {"zone": "Box 20"}]

    def condition():
        terms = (
            chance.choice(["", "not "]) + term
            for term in chance.sample(TERMS, chance.randint(1, 3))
        )
        return chance.choice([" and ", " or "]).join(terms)

    def loses(facts, at, during):
        was, now = (
            "Engine" in lookup(m, "ALPHA", facts, at=at, during=during).summary for m in matrices
        )
        return was and not now

    for _ in range(40):
        documents = ruled(condition()), ruled(condition())
        matrices = [Matrix(document) for document in documents]
        found = [
            c.example
            for c in diff(*documents)
            if c.direction == "downgrade" and c.kind == "response"
        ]
        assert bool(found) == any(loses(z, at, on) for z in zones for at in moments for on in ons)
        for example in found:
            assert loses(
                example.facts, local(example.at or "2026-01-05T12:00"), example.during or ()
            )
