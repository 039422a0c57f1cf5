"""Facts and rules."""

import re
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Max, QuerySet
from django.http import HttpRequest
from msgspec.structs import replace

from agencies.admin.editing import fields
from agencies.admin.editing.draft_forms import DraftForm, WholeForm, outline_of
from agencies.admin.editing.optional_parts import shortened
from agencies.admin.editing.part import PartAdmin, PartInline
from agencies.admin.in_hand import in_hand
from agencies.matrix.checks.finding import some
from agencies.matrix.document import EFFECT_FIELDS
from agencies.matrix.document.canonical import effect_problem, fact_problem
from agencies.matrix.document.canonical_cards import card_problems
from agencies.matrix.document.given_facts import CLOCK
from agencies.matrix.engine.facts import misfits
from agencies.matrix.engine.words import rule_words
from agencies.models import Fact, Rule, RuleEffect
from agencies.revisions.draft_conditions import testers


class FactForm(WholeForm):
    class Meta:
        field_classes = {
            "choices": fields.NamesField,
            "prompt": fields.LineField,
            "names": fields.NamedNumbersField,
        }

    def clean_key(self) -> str:
        key = self.cleaned_data["key"]
        if not re.fullmatch(r"[a-z][a-z0-9_]*", key):
            raise forms.ValidationError("Use lower-case letters, digits and _, like on_highway.")
        if key in CLOCK and not self.draft.facts.filter(key=key).exists():
            users = testers(self.draft, lambda test: test.fact == key and not misfits(CLOCK, test))
            if users:
                raise forms.ValidationError(
                    f"“{key}” reads the clock in {some(users)}, and would mean this fact instead. "
                    "Choose another key."
                )
        return key

    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        if self.errors:
            return
        fact = self.instance.as_part()
        beside_cards = replace(outline_of(self.draft).outline, facts=(fact,))
        if problem := fact_problem(fact):
            self.add_error(None, problem)
        elif any(card_problems(beside_cards)):
            self.add_error(
                None, "Beside run cards, the fact zone must be a choice, the same for every code."
            )


@admin.register(Fact)
class FactAdmin(PartAdmin):
    form = FactForm
    fields = (
        "key",
        "kind",
        "prompt",
        "choices",
        "per_code",
        "minimum",
        "maximum",
        "whole",
        "names",
    )
    fixed_fields = ("key",)
    list_display = ("key", "kind", "prompt")
    search_fields = ("key", "prompt")

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Without its fact, a test of `day` would read the clock, and no check would say so."""
        deleted, counts, permissions, _ = super().get_deleted_objects(objs, request)
        keys = CLOCK.keys() & {fact.key for fact in objs}
        users = testers(in_hand(request), lambda test: test.fact in keys)
        return deleted, counts, permissions, shortened(users)


class EffectForm(DraftForm):
    apparatus = forms.ChoiceField(required=False)
    dispatch_code = forms.ChoiceField(required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        kinds = outline_of(self.draft).apparatus.values()
        self.offer("apparatus", {kind.slug: kind.name for kind in kinds})
        self.offer(
            "dispatch_code", {code.name: code.name for code in self.draft.dispatch_codes.all()}
        )
        for name, field in self.fields.items():
            actions = [action for action, used in EFFECT_FIELDS.items() if name in used]
            if actions:
                field.widget.attrs["data-actions"] = " ".join(actions)

    def offer(self, name: str, choices: dict[str, str]) -> None:
        if (current := self.initial.get(name)) and current not in choices:
            choices[current] = f"{current} (missing)"
        self.fields[name].choices = [("", "---------"), *choices.items()]  # type: ignore[attr-defined]

    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        if not self.errors and (problem := effect_problem(self.instance.as_part())):
            self.add_error(None, problem)


class EffectInline(PartInline):
    model = RuleEffect
    form = EffectForm
    template = "admin/edit_inline/stacked.html"
    fields = (
        "action", "count", "apparatus", "category", "dispatch_code", "mode", "mode_word", "kind",
        "text",
    )  # fmt: skip

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj else 1


class RuleForm(WholeForm):
    class Meta:
        field_classes = {
            "scopes": fields.ScopesField,
            "excluded": fields.ScopesField,
            "when": fields.ConditionField,
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "when" in self.fields:
            facts = ", ".join(outline_of(self.draft).asked) or "none yet. Add one under Facts"
            self.fields["when"].suggest_tests()  # type: ignore[attr-defined]
            self.fields["when"].help_text += f" Facts: {facts}."


@admin.register(Rule)
class RuleAdmin(PartAdmin):
    form = RuleForm
    fields = ("name", "position", "scopes", "excluded", "when")
    inlines = (EffectInline,)
    list_display = ("name", "position", "says")
    list_editable = ("position",)
    search_fields = ("name", "when")

    class Media:
        js = ("agencies/effects.js",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).prefetch_related("effects")

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        last = in_hand(request).rules.aggregate(last=Max("position"))["last"]
        return {"position": (last or 0) + 10}

    def says(self, rule: Rule) -> str:
        return rule_words(outline_of(rule.revision), rule.as_part())
