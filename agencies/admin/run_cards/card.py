"""Run cards."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join
from msgspec.structs import replace

from agencies.admin.editing.draft_forms import WholeForm, outline_of
from agencies.admin.editing.optional_parts import OptionalPartAdmin
from agencies.admin.in_hand import in_hand
from agencies.admin.run_cards.due_order import DueOrderField
from agencies.admin.run_cards.grid import Grid, matching
from agencies.matrix.document.canonical_cards import card_problems
from agencies.matrix.document.given_facts import ZONE, facts_of
from agencies.models import RunCard
from agencies.revisions.drafts.draft_conditions import broken_by, rename_zone
from protocols.text import fold

_EVERY_TYPE = "Every type without its own card"


class RunCardForm(WholeForm):
    apparatus = forms.ChoiceField(required=False)

    class Meta:
        field_classes = {"due": DueOrderField}
        help_texts = {"due": "Stations or call signs, first due first: one a line, or with commas."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "due" not in self.fields:
            return
        kinds = {kind.slug: kind.name for kind in outline_of(self.draft).apparatus.values()}
        if (slug := self.instance.apparatus) and slug not in kinds:
            kinds[slug] = f"{slug} (missing)"
        self.fields["apparatus"].choices = [("", _EVERY_TYPE), *kinds.items()]  # type: ignore[attr-defined]
        self.fields["due"].offer(  # type: ignore[attr-defined]
            list(self.draft.stations.values_list("name", flat=True)),
            list(self.draft.units.values_list("call_sign", flat=True)),
        )
        if self.instance.pk:
            self.fields["zone"].help_text = (
                "A new name renames the zone on all its cards and in conditions. "
                "To copy this order to another zone, name that and choose Save as new."
            )

    def clean_zone(self) -> str:
        zone, outline = self.cleaned_data["zone"], outline_of(self.draft).outline
        with_a_card = replace(outline, run_cards=(*outline.run_cards, self.instance.as_part()))
        if any(card_problems(with_a_card)):
            raise forms.ValidationError(
                "Run cards make “zone” a choice among their zones, but this draft's own fact zone "
                "is not a plain choice. Under Facts, make it one or delete it."
            )
        known = {fold(one): one for one in facts_of(with_a_card)[ZONE].choices}.get(fold(zone))
        if not self.instance.pk:
            return known or zone
        if known and fold(zone) != fold(self.instance.zone):
            raise forms.ValidationError(
                f"This draft already has the zone “{known}”, so {self.instance.zone} cannot take "
                "that name. To give it this order, choose Save as new."
            )
        return zone

    def clean(self) -> dict[str, Any] | None:
        data = super().clean() or {}
        if "zone" in data and "apparatus" in data:
            zone = self.instance.zone or data["zone"]
            others = self.draft.run_cards.filter(apparatus=data["apparatus"])
            if fold(zone) in map(
                fold, others.exclude(pk=self.instance.pk).values_list("zone", flat=True)
            ):
                kind = outline_of(self.draft).name_of(data["apparatus"]) or _EVERY_TYPE.lower()
                self.add_error("apparatus", f"{zone} already has a card for {kind}.")
        return data


@admin.register(RunCard)
class RunCardAdmin(OptionalPartAdmin):
    form = RunCardForm
    name_field = "zone"
    fields = ("zone", "apparatus", "due")
    list_display = ("zone", "for_type")
    list_per_page = 50
    sortable_by = ()
    search_fields = ("zone",)
    search_help_text = "A zone, an apparatus type, a station or a call sign."
    save_as = True

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[Grid]:
        return Grid

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        return matching(in_hand(request), queryset, search_term) if search_term else queryset, False

    def carry_over(self, request: HttpRequest, old: str, new: str) -> dict[str, int]:
        draft = in_hand(request)
        cards = draft.run_cards.values_list("pk", "zone")
        others = [pk for pk, zone in cards if zone != new and fold(zone) == fold(old)]
        counts = {"other card": draft.run_cards.filter(pk__in=others).update(zone=new)}
        for fact in draft.facts.filter(key=ZONE):
            choices = [new if fold(one) == fold(old) else one for one in fact.choices]
            if choices != fact.choices:
                counts["fact"] = draft.facts.filter(pk=fact.pk).update(choices=choices)
        return counts | {"condition": rename_zone(draft, old, new)}

    def users(self, request: HttpRequest, parts: list[Any]) -> list[str]:
        """A zone lasts as long as one of its cards."""
        draft, going = in_hand(request), {card.pk for card in parts}
        outline = outline_of(draft).outline
        kept = tuple(card.as_part() for card in draft.run_cards.all() if card.pk not in going)
        return broken_by(draft, facts_of(outline), facts_of(replace(outline, run_cards=kept)))

    @admin.display(description="apparatus")
    def for_type(self, card: RunCard) -> str:
        outline = outline_of(card.revision)
        if card.apparatus and card.apparatus not in outline.apparatus:
            return f"⚠ {card.apparatus}"
        return outline.name_of(card.apparatus) or "Any"

    @admin.display(description="due order")
    def reads(self, obj: Any) -> str:
        entries = format_html_join("", "<li>{}</li>", ((name,) for name in obj.due))
        return format_html('<ol class="due-list">{}</ol>', entries) if obj.due else "Nobody"
