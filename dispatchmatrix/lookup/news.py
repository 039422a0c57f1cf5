"""What one reader has yet to read. A member's confirmations say, or else a stranger's cookie.

The offline copy is shared, so this reaches an open console in a header of the poll's reply.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from agencies.clock import time_words
from agencies.live import LiveAgency, Release, Unavailable, database
from agencies.revisions.reading.unread import confirmed_by, unread
from dispatchmatrix.answering import Viewing

HEADER = "Unread-Revisions"
SEEN_COOKIE = "dispatchmatrix_seen"
_YEAR = 365 * 24 * 3600
_NUMBERS = re.compile(r"[0-9]{1,9}(-[0-9]{1,9}){0,4999}")


class Notice(NamedTuple):
    """`numbers` are spelled as in the header. news.js words a notice in the same way."""

    numbers: str
    lead: str
    link: str


def read_numbers(text: str) -> set[int]:
    """Revision numbers as a form and the cookie spell them: `4-5`. Anything else is none."""
    return set(map(int, text.split("-"))) if _NUMBERS.fullmatch(text) else set()


def spell_numbers(releases: Collection[Release]) -> str:
    return "-".join(str(release.number) for release in releases)


def unread_by(request: HttpRequest, viewing: Viewing) -> list[Release]:
    """Raises `Unavailable` while the database is down, when nobody can be told from a stranger."""
    agency, user = viewing.agency, request.user
    if agency.last_confirmed:
        raise Unavailable
    if viewing.is_member and isinstance(user, User):
        with database.reading():
            return unread(agency, confirmed_by(user, agency.id), user.date_joined)
    return unread(agency, _seen(request, agency) or _newcomer(agency), None)


def notice_for(request: HttpRequest, viewing: Viewing) -> Notice | None:
    if not (news := _news(request, viewing)):
        return None
    agency, numbers = viewing.agency, spell_numbers(news)
    if (current := agency.in_force()) in news:
        return Notice(numbers, f"Revision {current.number} is now in force.", "What changed")
    when = "is scheduled"
    if news[0] == agency.next_scheduled():
        when = f"starts on {time_words(news[0].effective_at, agency.zone)}"
    return Notice(numbers, f"Revision {news[0].number} {when}.", "What will change")


def tell_unread(request: HttpRequest, viewing: Viewing, response: HttpResponse) -> None:
    """For the poll. With no header, a console keeps what it last heard."""
    if (news := _news(request, viewing)) is not None:
        response[HEADER] = spell_numbers(news) or "none"
    note_first_visit(request, viewing, response)


def note_first_visit(request: HttpRequest, viewing: Viewing, response: HttpResponse) -> None:
    """A stranger's news begins with the revision that they first met."""
    agency = viewing.agency
    if not (viewing.is_member or agency.last_confirmed or _seen(request, agency)):
        mark_seen(request, agency, response, _newcomer(agency))


def mark_seen(
    request: HttpRequest, agency: LiveAgency, response: HttpResponse, numbers: set[int]
) -> None:
    """The cookie holds the last one seen that has started, and any that may yet be cancelled."""
    seen, scheduled = numbers | _seen(request, agency), agency.scheduled()
    kept = []
    for release in (release for release in agency.releases if release.number in seen):
        kept.append(release)
        if release not in scheduled:
            break
    if kept:
        response.set_cookie(
            SEEN_COOKIE,
            spell_numbers(kept),
            _YEAR,
            path=reverse("lookup", args=[agency.slug]),
            secure=request.is_secure(),
            httponly=True,
            samesite="Lax",
        )


def _news(request: HttpRequest, viewing: Viewing) -> list[Release] | None:
    """None if it cannot be known. A first revision changes nothing, so it is never news."""
    agency = viewing.agency
    if agency.last_confirmed:
        return None
    if len(agency.releases) < 2 or agency.in_force() is None:
        return []
    try:
        return [one for one in unread_by(request, viewing) if one != agency.releases[-1]]
    except Unavailable:
        return None


def _seen(request: HttpRequest, agency: LiveAgency) -> set[int]:
    numbers = read_numbers(request.COOKIES.get(SEEN_COOKIE, ""))
    return numbers.intersection(release.number for release in agency.releases)


def _newcomer(agency: LiveAgency) -> set[int]:
    return {current.number} if (current := agency.in_force()) else set()
