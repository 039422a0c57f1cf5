"""Stations."""

from collections import defaultdict
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from agencies.admin.editing.optional_parts import NamedForm
from agencies.admin.in_hand import in_hand
from agencies.admin.run_cards.entry import CardEntryAdmin
from agencies.matrix.checks.finding import some
from agencies.models import Station
from agencies.revisions.drafts.draft_cards import cards_naming, standing_for_units
from protocols.text import fold


class StationForm(NamedForm):
    class Meta:
        labels = {"agency": "Mutual aid from"}

    def clean_name(self) -> str:
        name = self.unique_name()
        signs = self.draft.units.values_list("call_sign", flat=True)
        hidden = standing_for_units(self.draft, [s for s in signs if fold(s) == fold(name)])
        if cards := cards_naming(self.draft, hidden):
            raise forms.ValidationError(
                f"The run cards of {some(list(map(str, cards)))} name the unit “{hidden[0]}”, "
                "and would mean this station instead. Choose another name."
            )
        return name


@admin.register(Station)
class StationAdmin(CardEntryAdmin):
    form = StationForm
    fields = ("name", "crews", "agency")
    list_display = ("name", "crew_limit", "neighbour", "its_units")
    search_fields = ("name", "agency")

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        signs = defaultdict(list)
        for station, sign in in_hand(request).units.values_list("station", "call_sign"):
            signs[station].append(sign)
        for one in changelist.result_list:
            one.call_signs = signs[one.name]
        return changelist

    def carry_over(self, request: HttpRequest, old: str, new: str) -> dict[str, int]:
        units = in_hand(request).units.filter(station=old).update(station=new)
        return {"unit": units} | super().carry_over(request, old, new)

    def users(self, request: HttpRequest, parts: list[Any]) -> list[str]:
        units = in_hand(request).units.filter(station__in=[station.name for station in parts])
        return [f"Unit {unit}" for unit in units] + super().users(request, parts)

    @admin.display(description="crews", ordering="crews")
    def crew_limit(self, station: Station) -> str:
        return "No limit" if station.crews is None else str(station.crews)

    @admin.display(description="mutual aid from", ordering="agency")
    def neighbour(self, station: Station) -> str:
        return station.agency

    @admin.display(description="units")
    def its_units(self, station: Any) -> str:
        return some(station.call_signs, 12)
