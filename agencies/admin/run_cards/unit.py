"""Units: the vehicles that have call signs."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from agencies.admin.editing.draft_forms import outline_of
from agencies.admin.editing.optional_parts import NamedForm
from agencies.admin.in_hand import in_hand
from agencies.admin.run_cards.entry import CardEntryAdmin
from agencies.matrix.checks.finding import some
from agencies.models import Vehicle
from agencies.revisions.drafts.draft_cards import cards_naming, standing_for_units

_MOST_TYPES = 8


class UnitForm(NamedForm):
    name_field = "call_sign"
    station = forms.ChoiceField()
    apparatus = forms.MultipleChoiceField(
        label="Serves as",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one apparatus type."},
    )

    class Meta:
        help_texts = {
            "at_once": "It then fills one place of each type on the same call. "
            "Otherwise it serves as any one of them."
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "station" not in self._meta.fields:  # type: ignore[operator]
            return
        stations = list(self.draft.stations.values_list("name", flat=True))
        kinds = {kind.slug: kind.name for kind in outline_of(self.draft).apparatus.values()}
        kinds |= {s: f"{s} (missing)" for s in self.instance.apparatus if s not in kinds}
        self.offer("station", [("", "---------"), *zip(stations, stations, strict=True)])
        self.offer("apparatus", list(kinds.items()))
        if not stations:
            self.fields["station"].help_text = "There are none yet. Add one under Stations."
        if not kinds:
            self.fields["apparatus"].help_text = "There are none yet. Add one under Apparatus."

    def offer(self, name: str, choices: list[tuple[str, str]]) -> None:
        self.fields[name].choices = choices  # type: ignore[attr-defined]

    def clean_call_sign(self) -> str:
        sign = self.unique_name()
        if self.instance.pk and not standing_for_units(self.draft, [sign]):
            old = standing_for_units(self.draft, [self.instance.call_sign])
            if cards := cards_naming(self.draft, old):
                raise forms.ValidationError(
                    f"The run cards of {some(list(map(str, cards)))} name this unit, and would "
                    f"mean the station “{sign}” instead. Choose another call sign."
                )
        return sign

    def clean_apparatus(self) -> list[str]:
        """Those that it had keep their order, which is part of what was signed."""
        chosen = self.cleaned_data["apparatus"]
        slugs = list(dict.fromkeys([*(s for s in self.instance.apparatus if s in chosen), *chosen]))
        if len(slugs) > _MOST_TYPES:
            raise forms.ValidationError(f"A unit can serve as at most {_MOST_TYPES} types.")
        return slugs

    def clean_at_once(self) -> bool:
        if self.cleaned_data["at_once"] and len(self.cleaned_data.get("apparatus", ())) == 1:
            raise forms.ValidationError("To serve as all at once, it needs two types or more.")
        return self.cleaned_data["at_once"]


@admin.register(Vehicle)
class UnitAdmin(CardEntryAdmin):
    form = UnitForm
    name_field = "call_sign"
    fields = ("call_sign", "station", "apparatus", "at_once", "position")
    list_display = ("call_sign", "station", "serves_as", "position")
    list_editable = ("position",)
    search_fields = ("call_sign", "station", "apparatus")

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"position": self.next_position(request)}

    def entries(self, request: HttpRequest, names: list[str]) -> list[str]:
        return standing_for_units(in_hand(request), names)

    def serves_as(self, unit: Vehicle) -> str:
        outline = outline_of(unit.revision)
        names = [outline.name_of(s) if s in outline.apparatus else f"⚠ {s}" for s in unit.apparatus]
        return f"{' and '.join(names)} at once" if unit.at_once else " or ".join(names)
