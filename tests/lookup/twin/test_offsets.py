"""The table of offsets that a copy carries, against `zoneinfo` itself."""

import random
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from dispatchmatrix.lookup.twin.offsets import clock_table

HOUR = 3_600_000
# Half an hour of summer time, changes at midnight, Ramadan, a skipped day, and no change at all.
ZONES = [
    *("America/New_York", "America/St_Johns", "Australia/Lord_Howe", "America/Santiago"),
    *("Africa/Casablanca", "Pacific/Apia", "Europe/Dublin", "Pacific/Kiritimati", "UTC"),
]


def at(*parts, zone=UTC):
    return int(datetime(*parts, tzinfo=zone).timestamp() * 1000)


def test_new_york_changes_on_the_second_sunday_of_march_and_the_first_of_november():
    table = clock_table(ZoneInfo("America/New_York"), 2026, 2026)
    assert table["offsets"][1:3] == [
        (at(2026, 3, 8, 7), -4 * HOUR),
        (at(2026, 11, 1, 6), -5 * HOUR),
    ]


@pytest.mark.parametrize("zone", list(map(ZoneInfo, ZONES)), ids=ZONES)
def test_every_offset_is_the_zones_own_from_the_first_year_to_past_the_last(zone):
    table, chance = clock_table(zone, 2010, 2026), random.Random(0)
    first, last = at(2010, 1, 1, zone=zone), table["until"] + 8 * 366 * 24 * HOUR
    assert table["until"] > at(2036, 1, 1)
    moments = [first, last, *(chance.randrange(first, last) for _ in range(3000))]
    moments += [start + step for start, _ in table["offsets"][1:] for step in (-1, 0)]
    for moment in moments:
        ours = [offset for start, offset in table["offsets"] if start <= moment][-1]
        assert (
            ours == datetime.fromtimestamp(moment // 1000, zone).utcoffset().total_seconds() * 1000
        )
