"""What stations and units share: run cards name them."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from agencies.admin.editing.optional_parts import OptionalPartAdmin
from agencies.admin.in_hand import history, in_hand
from agencies.matrix.engine.words import listing
from agencies.revisions.drafts.draft_cards import cards_naming, replace_on_cards


class CardEntryAdmin(OptionalPartAdmin):
    actions = ("take_off_cards",)
    delete_confirmation_template = "admin/run_cards/entry_in_use.html"

    def entries(self, request: HttpRequest, names: list[str]) -> list[str]:
        """Those of the names that mean this kind of part when they stand on a card."""
        return names

    def carry_over(self, request: HttpRequest, old: str, new: str) -> dict[str, int]:
        return {"run card": replace_on_cards(in_hand(request), self.entries(request, [old]), new)}

    def users(self, request: HttpRequest, parts: list[Any]) -> list[str]:
        cards = cards_naming(in_hand(request), self.entries(request, list(map(str, parts))))
        return [f"Run card {card}" for card in cards]

    @admin.action(
        description="Take selected %(verbose_name_plural)s off every run card",
        permissions=["change"],
    )
    def take_off_cards(self, request: HttpRequest, parts: QuerySet[Any]) -> None:
        names = self.entries(request, list(map(str, parts)))
        if count := replace_on_cards(in_hand(request), names, None):
            line = f"Took {listing(names)} off {count:,} run card{'s' * (count > 1)}."
            history(request).append(line)
            self.message_user(request, line)
        else:
            self.message_user(request, "No run card names them, so nothing was changed.")
