"""The list of run cards, as a grid of zones against due order."""

from collections.abc import Callable
from functools import cache
from typing import Any

from django.contrib import admin
from django.contrib.admin.views.main import ChangeList
from django.contrib.humanize.templatetags.humanize import ordinal
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html

from agencies.admin.editing.draft_forms import outline_of
from agencies.admin.in_hand import in_hand
from agencies.models import Revision, RunCard
from protocols.codes import Scope
from protocols.text import fold

_MOST_COLUMNS = 10


def matching(revision: Revision, cards: QuerySet[Any], text: str) -> QuerySet[Any]:
    """The cards with this text in their zone, their apparatus type or an entry."""
    wanted, outline = fold(text), outline_of(revision)
    holds = cache(lambda name: wanted in fold(name))
    found = [
        pk
        for pk, zone, slug, due in cards.values_list("pk", "zone", "apparatus", "due")
        if any(map(holds, (zone, outline.name_of(slug), *due)))
    ]
    return cards.filter(pk__in=found)


class Grid(ChangeList):
    """Box 2 comes before Box 10, which the database cannot sort for, so pages are cut here."""

    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        keys = sorted(
            (Scope(call_type=zone).sort_key, zone, slug, pk)
            for zone, slug, pk in self.queryset.values_list("zone", "apparatus", "pk")
        )
        if self.multi_page and not (self.show_all and self.can_show_all):
            keys = keys[(self.page_num - 1) * self.list_per_page :][: self.list_per_page]
        cards = self.queryset.in_bulk([key[-1] for key in keys])
        self.result_list = [cards[key[-1]] for key in keys if key[-1] in cards]
        width = max((len(card.due) for card in cards.values()), default=0)
        cell = _cells(in_hand(request))
        columns = [_column(place, cell) for place in range(min(width, _MOST_COLUMNS))]
        self.list_display = [*self.list_display, *columns, *[then] * (width > _MOST_COLUMNS)]


def _cells(revision: Revision) -> Callable[[str], str]:
    neighbours = {fold(sign): "" for sign in revision.units.values_list("call_sign", flat=True)}
    neighbours |= {fold(n): agency for n, agency in revision.stations.values_list("name", "agency")}

    @cache
    def cell(name: str) -> str:
        if (neighbour := neighbours.get(fold(name))) is None:
            return format_html('⚠ {} <small class="muted">missing</small>', name)
        aid = '{} <small class="muted" title="{}">mutual aid</small>'
        return format_html(aid, name, neighbour) if neighbour else name

    return cell


def _column(place: int, cell: Callable[[str], str]) -> Callable[[RunCard], str]:
    @admin.display(description=f"{ordinal(place + 1)} due")
    def due(card: RunCard) -> str:
        return cell(card.due[place]) if place < len(card.due) else ""

    return due


def then(card: RunCard) -> str:
    more = len(card.due) - _MOST_COLUMNS
    return f"{more} more" if more > 0 else ""
