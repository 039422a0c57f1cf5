"""The time of day that follows a date, with its AM or PM and its zone."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

_CLOCK = re.compile(
    r"(?:[T ,:@_]|- |at )+(?P<h>\d\d?)"
    r"(?:[:.h]?(?P<m>[0-5]\d)(?:[:.]?(?P<s>[0-5]\d)(?:[.,:]\d+)?)?)?(?![\d:])"
    r" ?(?:(?P<half>[ap])(?:\.? ?m)?\.?(?![a-z/])|(?:hrs|hours|uhr|h)\b\.?)? ?(?P<zone>.*)",
    re.ASCII | re.IGNORECASE,
)
# A name after an offset adds nothing: -0800 (PST).
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(\d\d?)(?::?([0-5]\d))?(?: ?[(\[A-Z].*)?", re.ASCII)
_REGION = re.compile(r"[A-Z][A-Za-z]{1,12}(?:/[A-Za-z_-]{1,20}){1,2}")
_UNIVERSAL = ("Z", "UT", "UTC", "GMT")
# A region, its standard offset in hours, and its names in winter, in summer and all year.
_FAMILIES = (
    ("America/St_Johns", -3.5, "NST NDT NT"),
    ("America/Halifax", -4, "AST ADT AT"),
    ("America/New_York", -5, "EST EDT ET"),
    ("America/Chicago", -6, "CST CDT CT"),
    ("America/Denver", -7, "MST MDT MT"),
    ("America/Los_Angeles", -8, "PST PDT PT"),
    ("America/Anchorage", -9, "AKST AKDT AKT"),
    ("Pacific/Honolulu", -10, "HST HDT HT"),
    ("Europe/London", 0, "GMT BST"),
    ("Europe/Lisbon", 0, "WET WEST"),
    ("Europe/Berlin", 1, "CET CEST"),
    ("Europe/Berlin", 1, "MEZ MESZ"),
    ("Europe/Athens", 2, "EET EEST"),
    ("Australia/Perth", 8, "AWST"),
    ("Australia/Adelaide", 9.5, "ACST ACDT"),
    ("Australia/Sydney", 10, "AEST AEDT AET"),
    ("Pacific/Auckland", 12, "NZST NZDT NZT"),
)
_NAMES = {
    name: (region, hours + season if season < 2 else None)
    for region, hours, names in _FAMILIES
    for season, name in enumerate(names.split())
}


class Clock(NamedTuple):
    """`second` counts from midnight. `zone` is whatever follows the time."""

    second: int
    zone: str


def read_clock(text: str) -> Clock | None:
    """None if the text after a date is no time, or contradicts itself like 13:00 AM."""
    found = _CLOCK.fullmatch(text)
    if not found or not (found["m"] or found["half"]):
        return None
    hour, half = int(found["h"]), (found["half"] or "").lower()
    if (half == "a" and hour > 12) or (half == "p" and hour in (0, 24)):
        return None
    hour = hour % 12 + 12 * (half == "p") if half and hour < 24 else hour
    second = 3600 * hour + 60 * int(found["m"] or 0) + int(found["s"] or 0)
    return Clock(second, found["zone"]) if second <= 86_400 else None


def instants(day: date, clock: Clock, home: ZoneInfo) -> list[datetime]:
    """Each moment that the time may mean, in UTC. There is none if its zone is not known."""
    wall = datetime.combine(day, time()) + timedelta(seconds=clock.second)
    name = clock.zone.strip("()[] ")
    zones = _zones(name, wall, home)
    moments = [wall.replace(tzinfo=zone, fold=fold) for zone in zones for fold in (0, 1)]
    # The name tells apart the two halves of the hour in which clocks go back.
    named = [moment for moment in moments if moment.tzname() == name.upper()]
    return [moment.astimezone(UTC) for moment in named or moments]


def _zones(name: str, wall: datetime, home: ZoneInfo) -> list[tzinfo]:
    word = name.upper()
    if word in _UNIVERSAL:
        return [UTC]
    if offset := _OFFSET.fullmatch(word):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return [timezone(-size if offset[1] == "-" else size)] if int(offset[2]) <= 14 else []
    # Several regions share a name such as CST or IST. The agency's own comes first.
    if not word or word in (wall.replace(tzinfo=home, fold=fold).tzname() for fold in (0, 1)):
        return [home]
    for month in (1, 7):
        other = datetime(wall.year, month, 1, tzinfo=home)
        if other.tzname() == word:
            # Some systems write EST all year, and some keep to it all year.
            return [home, timezone(other.utcoffset() or timedelta())]
    region, hours = _NAMES.get(word, (name, None))
    try:
        zones: list[tzinfo] = [ZoneInfo(region)] if _REGION.fullmatch(region) else []
    except (ZoneInfoNotFoundError, OSError):
        return []
    return zones if hours is None else [*zones, timezone(timedelta(hours=hours))]
