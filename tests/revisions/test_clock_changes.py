from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from agencies import live
from agencies.clock import read_time
from agencies.refusal import Refusal
from tests.matrices import build

NEW_YORK = ZoneInfo("America/New_York")


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("2027-03-14T01:59", utc(2027, 3, 14, 6, 59)),
        ("2027-03-14T03:00", utc(2027, 3, 14, 7)),
        ("2027-11-07 00:59", utc(2027, 11, 7, 4, 59)),
        ("2027-11-07T02:00", utc(2027, 11, 7, 7)),
        ("2027-11-07T01:30-04:00", utc(2027, 11, 7, 5, 30)),
        ("2027-11-07T01:30-05:00", utc(2027, 11, 7, 6, 30)),
        ("2027-07-01T12:00:00 02:00", utc(2027, 7, 1, 10)),
        ("2027-07-01", utc(2027, 7, 1, 4)),
    ],
)
def test_a_time_is_read_in_the_agencys_zone(text, moment):
    assert read_time(text, NEW_YORK) == moment


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2027-03-14T02:30", "does not exist"),
        ("2027-11-07T01:30", "happens twice"),
        ("tomorrow", "is not a time"),
        ("9999-12-31T23:59", "is not a time"),
    ],
)
def test_a_time_that_the_clock_skips_or_repeats_is_refused(text, cause):
    with pytest.raises(Refusal, match=cause):
        read_time(text, NEW_YORK)


def test_a_start_in_the_repeated_hour_waits_for_the_right_one(team, set_clock):
    set_clock(utc(2027, 11, 1))
    team.publish(build({"1-A-1": "BLS"}))
    team.publish(build({"1-A-1": "ALS"}), read_time("2027-11-07T01:30-05:00", NEW_YORK))
    first_pass = utc(2027, 11, 7, 5, 45)
    for moment, number in ((first_pass, 1), (first_pass + timedelta(hours=1), 2)):
        set_clock(moment)
        assert live.find_agency("county").in_force().number == number
        assert live.find_agency("county").in_force(moment.astimezone(NEW_YORK)).number == number
