"""The time, the weekday and the date, as conditions name them: 22:00, Sat and Nov 1."""

import re
from datetime import date, datetime, timedelta

TIME, DAY, DATE = "time", "day", "date"
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September",
    "October", "November", "December",
)  # fmt: skip
_LEAP_YEAR = (date(2024, 1, 1) + timedelta(days) for days in range(366))
# Every value of each, in the order in which they come round.
CYCLES: dict[str, tuple[str, ...]] = {
    TIME: tuple(f"{minute // 60:02}:{minute % 60:02}" for minute in range(1440)),
    DAY: tuple(name[:3] for name in _DAYS),
    DATE: tuple(f"{MONTHS[day.month - 1][:3]} {day.day}" for day in _LEAP_YEAR),
}
PLACES = {key: {value: n for n, value in enumerate(cycle)} for key, cycle in CYCLES.items()}
EXAMPLES = {TIME: "22:00", DAY: "Sat", DATE: "Nov 1"}
_TIME = re.compile(r"([0-9]{1,2})(?::([0-5][0-9]))? ?(am|pm)?")
_DATE = re.compile(r"([a-z]{3,9})\.? ?0?([0-9]{1,2})(?:st|nd|rd|th)?|0?([0-9]{1,2}) ([a-z]{3,9})")


def read_clock(key: str, text: str) -> str | None:
    """The value in its one spelling, if the text is one."""
    text = text.lower()
    if key == DAY:
        return _shortened(text.removesuffix("s") if len(text) > 6 else text, _DAYS)
    if key == DATE:
        found = _DATE.fullmatch(text)
        value = found and f"{_shortened(found[1] or found[4], MONTHS)} {found[2] or found[3]}"
        return value if value in PLACES[DATE] else None
    if not (found := _TIME.fullmatch(text)) or not (found[2] or found[3]):
        return None
    hour, minute = int(found[1]), found[2] or "00"
    if found[3]:
        hour = hour % 12 + 12 * (found[3] == "pm") if 1 <= hour <= 12 else 99
    value = "00:00" if (hour, minute) == (24, "00") else f"{hour:02}:{minute}"
    return value if value in PLACES[TIME] else None


def _shortened(text: str, names: tuple[str, ...]) -> str | None:
    return next((n[:3] for n in names if len(text) > 2 and n.lower().startswith(text)), None)


def is_between(key: str, value: str, first: str, last: str) -> bool | None:
    """A span may cross midnight or the new year. It includes its last day, not its last time."""
    places = PLACES[key]
    if value not in places:
        return None
    gone, length = ((places[one] - places[first]) % len(places) for one in (value, last))
    return gone < length + (key != TIME)


def after(key: str, value: str, steps: int = 1) -> str:
    return CYCLES[key][(PLACES[key][value] + steps) % len(CYCLES[key])]


def clock_values(moment: datetime) -> dict[str, str]:
    """What the wall clock shows, in whatever zone `moment` is in."""
    return {
        TIME: CYCLES[TIME][moment.hour * 60 + moment.minute],
        DAY: CYCLES[DAY][moment.weekday()],
        DATE: f"{MONTHS[moment.month - 1][:3]} {moment.day}",
    }
