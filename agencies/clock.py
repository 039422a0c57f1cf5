"""Times as an agency's people write them."""

import re
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from django.utils import timezone

from agencies.refusal import Refusal

# In a URL, an offset's unescaped plus sign arrives as a space.
_LOST_PLUS = re.compile(r"(?<=\d)([T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?) (\d\d:?\d\d)$")


def read_time(text: str, zone: ZoneInfo) -> datetime:
    """An ISO time. Without an offset it is local, and must be a time that the clock shows once."""
    try:
        moment = datetime.fromisoformat(_LOST_PLUS.sub(r"\1+\2", text.strip()))
        return moment.astimezone(UTC) if moment.tzinfo else from_wall_clock(moment, zone)
    except (ValueError, OverflowError):
        example = "2026-03-01T08:00 or 2026-03-01T08:00-05:00"
        raise Refusal(f"“{text[:60]}” is not a time. Write it like {example}.") from None


def from_wall_clock(moment: datetime, zone: ZoneInfo) -> datetime:
    first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return first.astimezone(UTC)
    shown = f"{moment:%Y-%m-%d %H:%M}"
    if first.astimezone(UTC) > second.astimezone(UTC):
        raise Refusal(f"{shown} does not exist in {zone}: the clocks skip it. Choose another time.")
    offsets = " or ".join(one.isoformat(timespec="minutes") for one in (first, second))
    raise Refusal(f"{shown} happens twice in {zone}. Choose another time, or write {offsets}.")


def time_words(moment: datetime, zone: ZoneInfo) -> str:
    local = moment.astimezone(zone)
    return f"{local.day} {local:%B %Y, %H:%M %Z}"


def now_words(zone: ZoneInfo) -> str:
    return f"{time_words(timezone.now(), zone)} ({zone.key})"
