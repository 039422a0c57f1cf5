"""The contingencies that a revision defines."""

from collections import defaultdict
from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from agencies.admin.editing import fields
from agencies.admin.editing.optional_parts import NamedForm, OptionalPartAdmin
from agencies.admin.in_hand import in_hand
from agencies.matrix.checks.finding import some
from agencies.matrix.document.conditions import DURING, spell_value
from agencies.models import Contingency
from agencies.revisions.drafts.draft_conditions import rename_contingency, testers, tests_of
from protocols.text import fold


class ContingencyForm(NamedForm):
    class Meta:
        field_classes = {"instructions": fields.ListField}

    def clean_name(self) -> str:
        return self.unique_name()


@admin.register(Contingency)
class ContingencyAdmin(OptionalPartAdmin):
    form = ContingencyForm
    fields = ("name", "group", "review_hours", "instructions", "position")
    list_display = ("name", "position", "group", "review_after", "tested_by")
    list_editable = ("position",)
    search_fields = ("name", "group")

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"position": self.next_position(request)}

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        parts: dict[str, dict[str, None]] = defaultdict(dict)
        for part, test in tests_of(in_hand(request)):
            parts[fold(test.fact)][part] = None
        for one in changelist.result_list:
            one.testers = list(parts[fold(DURING + one.name)])
        return changelist

    def carry_over(self, request: HttpRequest, old: str, new: str) -> dict[str, int]:
        return {"condition": rename_contingency(in_hand(request), old, new)}

    def users(self, request: HttpRequest, parts: list[Any]) -> list[str]:
        keys = {fold(DURING + one.name) for one in parts}
        return testers(in_hand(request), lambda test: fold(test.fact) in keys)

    @admin.display(ordering="review_hours")
    def review_after(self, one: Contingency) -> str:
        return f"{spell_value(one.review_hours)} h" if one.review_hours else ""

    def tested_by(self, one: Any) -> str:
        return some(one.testers) or "⚠ Nothing, so it changes no response"
