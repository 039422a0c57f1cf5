"""The agency is in New York. Revision 2 starts there at noon, which in January is 17:00 UTC."""

import pytest

from tests.evidence.calls import by, read
from tests.matrices import build

OLD, NEW = build({"10-D-2": "ALS"}), build({"10-D-2": "BLS"})
BEFORE, AFTER, EITHER = (True, False), (False, True), (True, True)


def calls_at(cell, sent, start, incident=""):
    content = f'Code,Date,Sent,{incident}\n10D2,"{cell}",{sent},1\n'
    return read(content, OLD, NEW, starts=("2020-01-01", start))


def fits(cell, start="2025-01-15T12:00"):
    """Whether the old response agrees, and whether the new one does."""
    plain, numbered = (
        tuple(calls_at(cell, sent, start, incident).sent.agreed == 1 for sent in ("ALS", "BLS"))
        for incident in ("", "Incident")
    )
    assert plain == numbered
    return plain


TIMES = {
    BEFORE: "08:00 PST|08:00PST|8:59 PT|08:00 (PST)|8:00 a.m. PST|12:59 AST"
    "|11:59 am|12:30 AM|12:30 a|8:00a|11 AM|11:59 EST|16:59 UTC|16:59 GMT|16:59:59.999Z|1159"
    "|17:59 +01:00|17:59 GMT+1|22:29+0530|08:59 -0800 (PST)|17:59 CET|17:59 Europe/Berlin"
    "|11.59|23:00 AEDT|07:59 AKST|at 11:00",
    AFTER: "09:00 PST|12:00 PM|8:00 p|8:00p|8:00 P.M.|8:00 p. m.|8pm|13:00 PM|1:00:00,5 PM|24:00"
    "|17:00 UTC|11:00 CST|9:00 AM PST|13:00 AST|12:00 EST|09:00 -08|18:00 UTC+01:00|12h30"
    "|1200 hrs|09:00-08:00[America/Los_Angeles]|12:00 ET|08:00 AKST",
    EITHER: "13:00 AM|0:30 PM|25:00|08:00 PKT|08:00 approx|12:30 EDT|08:00 Nowhere/Else",
}


@pytest.mark.parametrize(("expected", "times"), TIMES.items())
def test_am_and_pm_are_read_only_where_written_and_a_zone_moves_the_time(expected, times):
    found = {time: fits(f"2025-01-15 {time}") for time in times.split("|")}
    assert found == dict.fromkeys(found, expected)


@pytest.mark.parametrize(
    "form",
    [
        "1/15/2025 0{}:00:00 AM PST",
        "0{}:00 PST 1/15/2025",
        "Wed, 15 Jan 2025 0{}:00:00 -0800",
        "Wed Jan 15 0{}:00:00 PST 2025",
        "15JAN2025:0{}:00:00 PST",
        "20250115T0{}0000-0800",
    ],
)
def test_a_zone_is_read_in_any_form_of_date(form):
    assert (fits(form.format(8)), fits(form.format(9))) == (BEFORE, AFTER)


def test_a_winter_name_in_summer_may_mean_either_offset():
    found = [fits(f"2025-07-15 {t} PST", "2025-07-15T12:00") for t in ("07:59", "08:30", "09:00")]
    assert found == [BEFORE, EITHER, AFTER]


def test_the_name_tells_apart_the_hour_that_comes_twice():
    found = [fits(f"2025-11-02 01:10 {z}", "2025-11-02T01:30") for z in ("EDT", "EST", "")]
    assert found == [BEFORE, AFTER, EITHER]


def test_an_unknown_zone_is_reported_where_it_matters():
    assert "either revision" in calls_at("2025-01-15 08:00 XYZ", "ALS", "2025-01-15").notices[0]
    assert calls_at("2025-03-15 08:00 XYZ", "ALS", "2025-01-15").notices == []


def test_six_figures_are_a_year_and_a_month():
    assert by(read("Code,Month\n10D2,202511\n", OLD), "month") == {"2025-11": 1}
