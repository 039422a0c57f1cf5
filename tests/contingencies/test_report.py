import csv
import random
import re
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone

from agencies.contingencies.report import by_month
from agencies.matrix.document import Contingency
from agencies.models import Declaration
from tests.admin.pages import signed_in
from tests.contingencies.storms import declare, page_of, stand_down
from tests.county import stormy_county

NEW_YORK = ZoneInfo("America/New_York")
QUARTER = timedelta(minutes=15)


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=NEW_YORK)


def rows(*spells, now="2027-01-01"):
    made = [
        Declaration(name=n, declared_at=local(a), ended_at=b and local(b)) for n, a, b in spells
    ]
    months = by_month(made, NEW_YORK, local(now)).months
    return [(f"{m:%Y-%m}", name, t.declarations, t.hours, t.still_on) for m, name, t in months]


def test_a_spell_is_split_at_local_midnight_and_counted_where_it_began():
    assert rows(("Storm", "2025-12-31T21:00", "2026-01-01T01:30")) == [
        ("2026-01", "Storm", 0, 1.5, False),
        ("2025-12", "Storm", 1, 3, False),
    ]


@pytest.mark.parametrize(("month", "hours"), [(2, 28 * 24), (3, 31 * 24 - 1), (11, 30 * 24 + 1)])
def test_a_whole_month_has_the_hours_that_passed_and_none_in_the_next(month, hours):
    spell = "Storm", f"2026-{month:02}-01", f"2026-{month + 1:02}-01"
    assert rows(spell) == [(f"2026-{month:02}", "Storm", 1, hours, False)]


def test_one_still_on_counts_until_now_and_a_respelt_name_is_one_contingency():
    spells = ("Storm", "2026-06-02T10:00", "2026-06-02T10:00"), ("STORM", "2026-06-30T22:00", None)
    assert rows(*spells, now="2026-07-01T00:45") == [
        ("2026-07", "STORM", 0, 0.75, True),
        ("2026-06", "STORM", 2, 2, False),
    ]
    assert rows(spells[1], now="2026-06-30T21:59") == [("2026-06", "STORM", 1, 0, True)]


# On the first of a month, Asunción skipped midnight in 2023, and Havana repeated it in 2020.
@pytest.mark.parametrize(
    ("name", "around"),
    [
        ("America/Asuncion", date(2023, 10, 1)),
        ("America/Havana", date(2020, 11, 1)),
        ("Australia/Lord_Howe", date(2023, 10, 1)),
        ("Asia/Kathmandu", date(2024, 3, 1)),
    ],
)
def test_it_agrees_with_counting_every_quarter_of_an_hour(name, around):
    zone, chance = ZoneInfo(name), random.Random(name)
    middle = datetime(around.year, around.month, 1, tzinfo=UTC)
    spells, hours, begun = [], Counter(), Counter()
    for reach in [60] * 40 + [4000] * 5:
        first, last = sorted(chance.sample(range(-reach, reach), 2))
        start, end = middle + first * QUARTER, middle + last * QUARTER
        spells.append(Declaration(name="Storm", declared_at=start, ended_at=end))
        begun[start.astimezone(zone).date().replace(day=1)] += 1
        for step in range(first, last):
            hours[(middle + step * QUARTER).astimezone(zone).date().replace(day=1)] += 0.25
    report = by_month(spells, zone, middle)
    assert {month: (t.declarations, t.hours) for month, _, t in report.months} == {
        month: (begun[month], hours[month]) for month in hours
    }
    assert [(t.declarations, t.hours) for _, t in report.totals] == [(45, hours.total())]


def test_the_page_and_the_file_give_the_same_figures_and_a_name_stays_text(county, set_clock):
    year, name = timezone.now().year + 2, "=1+1 <b>"
    county.publish(stormy_county(contingencies=(Contingency(name), Contingency("Flood")), rules=()))
    set_clock(local(f"{year}-01-31T22:00"))
    declare(county, name)
    set_clock(local(f"{year}-02-01T00:20"))
    stand_down(county, name)
    declare(county, name)
    set_clock(local(f"{year}-02-01T01:20"))
    client = signed_in(county.dispatcher)
    text = " ".join(re.sub("<[^>]*>", " ", client.get(page_of("report")).text).split())
    shown = "=1+1 &lt;b&gt;"
    assert f"{shown} still on 2 3.33 Flood 0 0.00" in text
    assert f"January {year} Contingency Declarations Hours {shown} 1 2.00" in text
    lines = client.get(page_of("report") + "?csv").content.decode("utf-8-sig").splitlines()
    assert list(csv.reader(lines)) == [
        ["Month", "Contingency", "Declarations", "Hours", "Still on"],
        [f"{year}-02", f"'{name}", "1", "1.33", "yes"],
        [f"{year}-01", f"'{name}", "1", "2.0", "no"],
    ]
