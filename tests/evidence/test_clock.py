"""Calls are replayed at their own times. The agency is in New York."""

import io
import random
from collections import Counter
from datetime import UTC, date, datetime, time, timedelta, timezone

import msgspec
import openpyxl
import pytest

from agencies.evidence.calls import reading
from agencies.evidence.handling import Handler
from agencies.evidence.policies import Spell
from agencies.evidence.replay import Source, replay
from agencies.evidence.report import Replay
from agencies.evidence.sent import FACTS_MISSING, LATER_ALARM, NO_CLOCK
from agencies.evidence.totals import NOT_KEPT, Calls, unpacked
from agencies.evidence.workbook import replay_workbook
from agencies.matrix.document import Fact, FactKind, Row, RunCard
from agencies.refusal import Refusal
from tests.county import CARDS, county, rule, stormy_county
from tests.evidence.calls import ZONE, read, replayed

PLAIN, STORMY = county(), stormy_county()


def shown(minute):
    return "" if minute is None else f"{minute // 60:02}:{minute % 60:02}"


def kept(calls):
    """Each row's day and time, as they are stored."""
    return sorted(
        " ".join(filter(None, (day.day and str(day.day), shown(minute))))
        for day in (calls.times.days if calls.times else ())
        for minute in unpacked("H", day.minutes) or [None] * len(unpacked("I", day.kinds))
    )


def times_of(header, *rows, **options):
    """The same, whether or not the file numbers its incidents."""
    plain, numbered = (
        kept(
            read(
                "\n".join(
                    [
                        f"Code,{header},{extra}",
                        *(f"26A1,{row},{n}" for n, row in enumerate(rows, 1)),
                    ]
                ),
                PLAIN,
                **options,
            )
        )
        for extra in ("Other", "Incident")
    )
    assert plain == numbered
    return plain


def unit(result, name):
    return next(((u.before, u.after) for u in result.units if u.name == name), (0, 0))


@pytest.mark.parametrize(
    ("cell", "local"),
    [
        ("2025-01-15 22:15:59", "2025-01-15 22:15"),
        ("1/15/2025 10:15:59 PM", "2025-01-15 22:15"),
        ("15 Jan 2025 2215", "2025-01-15 22:15"),
        ("45672.75", "2025-01-15 18:00"),
        ("2025-01-15 24:00", "2025-01-16 00:00"),
        ("2026-01-01T03:15:00.123Z", "2025-12-31 22:15"),
        ("2025-01-15 21:30 PST", "2025-01-16 00:30"),
        ("2025-03-09T06:59:00Z", "2025-03-09 01:59"),
        ("2025-03-09T07:00:00Z", "2025-03-09 03:00"),
        ("2025-11-02T05:30:00Z", "2025-11-02 01:30"),
        ("2025-11-02T06:30:00Z", "2025-11-02 01:30"),
        ("2025-11-02 01:30", "2025-11-02 01:30"),
        ("2025-03-09 12:29+05:30", "2025-03-09 01:59"),
        ("2025-03-09 12:30+05:30", "2025-03-09 03:00"),
        ("2025-01-15", "2025-01-15"),
        ("2025-01-15 13:00 AM", "2025-01-15"),
        ("2025-01-15 25:00:00", "2025-01-15"),
        ("2025-01-15 22:61:00", "2025-01-15"),
        ("2025-07-15 08:00 PST", "2025-07-15"),
        ("01/02/2025 22:15", "22:15"),
        ("22:15", "22:15"),
        ("2025-01-15 08:00 XYZ", None),
        ("2025-01", None),
        ("2025-02-30 22:15:00", None),
        ("01/02/2025", None),
        ("", None),
    ],
)
def test_a_cell_gives_the_agencys_own_day_and_minute_or_what_is_certain_of_them(cell, local):
    assert times_of("Date", cell) == ([local] if local else [])


def test_a_later_row_shows_the_order_of_an_earlier_one():
    rows = ["01/07/2025 03:30Z", *["05/05/2025"] * 300, "13/07/2025 08:00"]
    assert set(times_of("Date", *rows)) == {"2025-06-30 23:30", "2025-05-05", "2025-07-13 08:00"}


@pytest.mark.parametrize(
    ("header", "row", "local"),
    [
        ("Date,Time", "1/15/2025,10:15 PM", "2025-01-15 22:15"),
        ("Call time,Dispatch date", "22:15:07,2025-01-15", "2025-01-15 22:15"),
        ("Response_Date,Time", "2025-01-15 00:00:00,915", "2025-01-15 09:15"),
        ("Date,Time received", "2025-01-15,0.3125", "2025-01-15 07:30"),
        ("Date,Time", "2025-01-15,1899-12-30 22:15:00", "2025-01-15 22:15"),
        ("Date,Call time", "2025-01-15,2025-01-15 22:15", "2025-01-15 22:15"),
        ("Date,Time", "2025-01-15,03:15Z", "2025-01-14 22:15"),
        ("Date,Time", "2025-01-15,NULL", "2025-01-15"),
        ("Date,Time", ",2215", "22:15"),
        ("Time", "2215", "22:15"),
        ("Date,Response time", "2025-01-15,08:30", "2025-01-15"),
        ("Date,Dispatch time", "2025-01-15 23:59,00:01", "2025-01-15 23:59"),
    ],
)
def test_a_date_and_a_time_in_separate_columns_are_joined(header, row, local):
    assert times_of(header, row) == [local]


def test_the_time_column_can_be_named_or_refused():
    assert times_of("Date,Uhr", "2025-01-15,22:15", columns={"time": "Uhr"}) == ["2025-01-15 22:15"]
    assert times_of("Date,Time", "2025-01-15,22:15", columns={"time": "-"}) == ["2025-01-15"]


def test_a_workbooks_dates_and_times_are_joined():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (
        ["Code", "Date", "Time"],
        *(["26A1", date(2025, 1, 15), t] for t in (time(0), time(22, 15), None)),
    ):
        book.active.append(row)
    book.save(file)
    assert kept(read(file.getvalue(), PLAIN)) == [
        "2025-01-15",
        "2025-01-15 00:00",
        "2025-01-15 22:15",
    ]


def test_calls_that_all_came_at_midnight_have_only_dates():
    days = [f"2025-01-{day}" for day in range(10, 22)]
    assert times_of("Date", *(f"{day} 00:00:00" for day in days)) == days


def test_an_incident_has_the_time_of_its_earliest_row():
    content = "Incident,Code,Date\n7,26A1,2025-01-16 00:05\n7,26A1,2025-01-15 23:55\n"
    assert kept(read(content, PLAIN)) == ["2025-01-15 23:55"]


FORMS = {
    "local": lambda at: f"{at.astimezone(ZONE):%Y-%m-%d %H:%M:%S}",
    "UTC": lambda at: f"{at:%Y-%m-%dT%H:%M:%SZ}",
    "own offset": lambda at: at.astimezone(ZONE).isoformat(),
    "India": lambda at: at.astimezone(timezone(timedelta(hours=5.5))).isoformat(),
    "twelve hours": lambda at: f"{at.astimezone(ZONE):%m/%d/%Y %I:%M:%S %p}",
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("shape", ["in order", "shuffled", "numbered"])
def test_stored_calls_answer_conditions_written_later_as_each_call_would(form, shape):
    chance = random.Random(form)
    starts = [datetime(2025, *day, tzinfo=UTC) for day in ((3, 8), (11, 1), (12, 30))]
    moments = sorted(s + timedelta(seconds=chance.randrange(260_000)) for s in starts * 400)
    if shape == "shuffled":
        chance.shuffle(moments)
    rows = [(at, chance.choice(["26A1", "10A1"]), chance.random() < 0.3) for at in moments]
    lines = [f"{FORMS[form](at)},{code},{grave},{n}" for n, (at, code, grave) in enumerate(rows, 1)]
    header = "Date,Code,Outcome," + ("Incident" if shape == "numbered" else "Other")
    stored = msgspec.json.encode(read("\n".join([header, *lines]), PLAIN))
    calls = msgspec.json.decode(stored, type=Calls)
    rules = (
        rule("time between 21:47 and 02:13 and day in (Sat, Sun)", "26", add="engine"),
        rule("date between Dec 31 and Mar 8", add="truck"),
    )
    source = Source("calls", calls.totals, times=calls.times)
    result = replay([source], Handler(1, county(rules=rules)), Handler(2, PLAIN))
    expected = Counter()
    for at, code, grave in rows:
        local = at.astimezone(ZONE)
        night = not time(2, 13) <= local.time() < time(21, 47)
        engine = code == "26A1" and night and local.weekday() >= 5
        truck = not (3, 8) < (local.month, local.day) < (12, 31)
        expected.update(
            Engine=engine + 0,
            Truck=truck + 0,
            graveEngine=engine and grave,
            graveTruck=truck and grave,
        )
    for row in result.units[1:]:
        assert (row.before, row.critical) == (expected[row.name], expected[f"grave{row.name}"])
    assert (len(result.units), result.without_time, result.calls) == (3, 0, 1200)
    assert sum(row.outcome.yes for row in result.by_code) == sum(grave for *_, grave in rows)


def test_a_date_answers_the_day_but_not_the_time_and_the_rest_are_counted():
    new = county(
        rules=(
            rule("day = Sat", add="truck"),
            rule("time between 22:00 and 06:00", "ALPHA", add="engine"),
        )
    )
    content = (
        "Code,Date,Count\n26A1,2025-01-18 23:00,1\n26A1,2025-01-18,20\n26A1,,300\n"
        "10D1,2025-01-18,4000\n"
    )
    result = replayed(content, PLAIN, new)
    assert (unit(result, "Truck"), unit(result, "Engine")) == ((0, 4021), (0, 1))
    assert (result.without_time, result.date_only, result.untimed) == (4320, 4020, 320)
    assert sum(change.perhaps for change in result.changes) == 300
    summary = dict(openpyxl.load_workbook(io.BytesIO(replay_workbook(result)))["Summary"].values)
    assert summary["No time of day"] == 4320


def test_a_matrixs_own_fact_named_time_keeps_its_meaning():
    own = county(
        facts=(Fact("time", FactKind.NUMBER, "Minutes?"),), rules=(rule("time > 5", add="truck"),)
    )
    calls = read("Code,Date,Time\n26A1,2025-01-15 23:00,9\n", own)
    source = Source("calls", calls.totals, times=calls.times)
    result = replay([source], Handler(1, own), Handler(2, STORMY), changes=[])
    assert (unit(result, "Truck"), unit(result, "Engine")) == ((1, 0), (0, 1))


def test_released_totals_and_evidence_have_no_times():
    calls = msgspec.json.decode('{"totals":[["26-A-1",[],"2025-01",7,[0,0],[0,0],0]]}', type=Calls)
    result = replay(
        [Source("old", calls.totals, times=calls.times)], Handler(1, PLAIN), Handler(2, STORMY)
    )
    assert (result.without_time, result.untimed, unit(result, "Engine")) == (7, 7, (0, 0))
    fields = msgspec.to_builtins(result)
    del fields["without_time"]
    assert msgspec.convert(fields, Replay).without_time == 7


def test_times_are_kept_for_all_calls_or_none_and_beside_no_stray_text(monkeypatch):
    content = "Code,Date\n26A1,2025-01-15 23:00\nJo Doe,2025-01-15 23:01\n26A1,2025-01-16 01:00\n"
    assert {kind.code for kind in read(content, PLAIN).times.kinds} == {"26-A-1", NOT_KEPT}
    assert read(content, PLAIN, times=False).times is None
    monkeypatch.setattr(reading, "MOST_TIMES", 2)
    calls = read(content, STORMY)
    assert (calls.count, calls.times, "only their months" in calls.notices[0]) == (3, None, True)
    assert len(kept(read(content, STORMY, private=False))) == 3


def test_the_clock_and_contingencies_are_no_columns_of_facts():
    calls = read(
        "Code,Day,During Storm,Zone\n26A1,Sat,yes,box 10\n",
        stormy_county(rules=(rule("day = Sat", add="truck"),)),
    )
    assert calls.totals[0].facts == (("zone", "Box 10"),)
    with pytest.raises(Refusal, match=r"outcome, fact\.zone, incident"):
        read("Code,Day\n26A1,Sat\n", STORMY, columns={"fact.time": "Day"})


def test_a_zone_counts_only_where_a_condition_tests_it_and_only_the_first_alarm_counts():
    plans = {"CRASH": "Engine + Truck + Ambulance + Supervisor (alarm 2)"}
    cards = (*CARDS[1:], RunCard("Box 10", "", ("Mill", "Hill", "Lake")))
    new = county(plans, run_cards=cards, rules=(rule('zone = "Box 30"', "ALPHA", add="engine"),))
    content = (
        "Code,Zone,Count\n26A1,Box 30,1\n26A1,Box 10,20\n26A1,,300\n29D1,Box 10,4000\n10D1,,50000\n"
    )
    result = replayed(content, PLAIN, new)
    assert (unit(result, "Engine"), unit(result, "Ambulance")) == ((4000, 4001), (54321, 54321))
    assert [(one.code, one.calls) for one in result.unknown_facts] == [("26-A-1", 300)]
    assert sum(change.calls for change in result.changes) == 1
    assert result.left_out == ["later alarms", "which units were free"]


def judged(*rows, document=STORMY, header="Code,Date,Sent", **options):
    """Each row's verdict by itself, with and without an incident column."""

    def verdict(row, extra):
        sent = read(f"{header},{extra}\n{row},1\n", document, **options).sent
        return True if sent.agreed else next(iter(sent.not_compared), False)

    found = [verdict(row, "Other") for row in rows]
    assert found == [verdict(row, "Incident") for row in rows]
    return found


def test_what_was_sent_is_judged_by_the_clock():
    cells = ("2025-01-15 21:59", "2025-01-15 22:00", "2025-01-16T10:59Z", "2025-01-15")
    assert judged(*(f"26A1,{c},Ambulance + Engine" for c in cells)) == [False, True, True, NO_CLOCK]
    assert judged(*(f"26A1,{c},Ambulance" for c in cells)) == [True, False, False, True]


def test_what_was_sent_is_judged_by_the_contingency_that_was_on():
    start = datetime(2025, 1, 15, 12, 10, 30, tzinfo=ZONE)
    spells = (
        Spell("Surge 2", start, start + timedelta(minutes=20)),
        Spell("Surge 2", start + timedelta(days=10), None),
    )
    cells = ("15 12:10:29", "15 12:10:30", "15 12:30:29", "15 12:30:30", "15", "16", "30 09:00")
    bls, als = (
        judged(*(f"10D1,2025-01-{c},{sent}" for c in cells), declared=spells)
        for sent in ("BLS", "ALS")
    )
    assert bls == [False, True, True, False, True, False, True]
    assert als == [True, False, False, True, True, True, False]


def test_a_later_alarm_is_no_disagreement():
    sent = ("Engine + Truck + Ambulance", "Engine + Truck + 3 Ambulance + Supervisor", "Engine")
    assert judged(*(f"29D1,2025-01-15 12:00,{one}" for one in sent)) == [True, LATER_ALARM, False]


def test_one_zone_among_many_may_explain_what_was_sent():
    cards = tuple(RunCard(f"Zone {n:03}", "", ("Mill",)) for n in range(400))
    rows = (Row("ALPHA", 'zone = "Zone 399"', "ALS"), Row("ALPHA", dispatch_code="BLS"))
    lines = (f"26A1,{zone},ALS" for zone in ("Zone 399", "Zone 007", ""))
    found = judged(*lines, document=county(run_cards=cards, rows=rows), header="Code,Zone,Sent")
    assert found == [True, False, FACTS_MISSING]


def test_a_call_sign_gives_its_units_type_unless_it_has_several():
    rows = "1,10D1,Ambulance 1\n1,10D1,EMS 3\n2,10D1,Ambulance 1\n2,10D1,MICU 2\n"
    sent = read(f"Incident,Code,Unit\n{rows}", PLAIN).sent
    assert (sent.agreed, sent.disagreed, sum(sent.not_compared.values())) == (1, 0, 1)


def test_a_change_that_the_replay_cannot_see_is_not_said_to_touch_no_calls():
    plans = {"CRASH": "Engine + Truck + Ambulance + Supervisor (alarm 2)"}
    rules = (rule('during "Storm"', "ALPHA", add="truck"), rule("day = Sat", "ECHO", add="medic"))
    result = replayed("Code\n29D1\n26A1\n", PLAIN, stormy_county(plans=plans, rules=rules))
    assert [(change.code, change.calls) for change in result.changes] == [("ECHO", 0)]
