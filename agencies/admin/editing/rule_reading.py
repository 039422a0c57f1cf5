"""What is shown beside a rule's form while it is filled in."""

from typing import Any

from msgspec.structs import replace

from agencies.admin.editing.draft_forms import document_in_hand, matrix_of
from agencies.admin.editing.reach import reach
from agencies.admin.editing.scopes import doubts_about
from agencies.evidence.rule_calls import rule_calls
from agencies.matrix.checks.finding import some
from agencies.matrix.document import Effect, Rule
from agencies.matrix.document.conditions import Join, parse_condition, spell_condition
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.words import facts_words, rule_words
from agencies.models import Revision

_SENTENCE = ("scopes", "excluded", "when")
_MOST_EFFECTS = 100


def rule_reading(draft: Revision, form: Any, formset: Any) -> dict[str, Any]:
    """The forms are bound to what was typed. A rule needs no name or effect to be counted."""
    saved_as = form.instance.name if form.instance.pk else None
    problems = [
        f"{form[name].label}: {error}" for name in _SENTENCE for error in form.errors.get(name, ())
    ]
    data, whole = form.cleaned_data, matrix_of(draft)
    context: dict[str, Any] = {"problems": problems}
    if "when" in data:
        context["clauses"] = _clauses(data["when"])
    if problems:
        return context
    effects, unfinished = _effects(formset)
    rule = Rule("This rule", tuple(data["scopes"]), tuple(data["excluded"]), data["when"], effects)
    others = [one for one in whole.rules if one.name != saved_as]
    index = _place(draft, form.instance.pk, data.get("position"))
    matrix = Matrix(
        replace(document_in_hand(draft), rules=(*others[:index], rule, *others[index:]))
    )
    found = reach(matrix, index)
    assumed = {key: (found.facts or {}).get(key, False) for key in matrix.undeclared}
    return context | {
        "sentence": rule_words(matrix, rule),
        "has_effects": bool(effects),
        "doubts": [*doubts_about(whole, (*rule.scopes, *rule.excluded)), *unfinished],
        "reach": found,
        "covered": some(found.covered),
        "through": some(found.through),
        "tried": len(found.covered) + len(found.through),
        "facts": facts_words(found.facts or {}),
        "example_facts": facts_words(found.example.facts) if found.example else "",
        "has_condition": bool(rule.when),
        "past": rule_calls(draft.agency, matrix, index, assumed),
        "assumed": facts_words({key: True for key, value in assumed.items() if value}),
    }


def _effects(formset: Any) -> tuple[tuple[Effect, ...], list[str]]:
    effects, unfinished = [], []
    for number, form in enumerate(formset.forms[:_MOST_EFFECTS], 1):
        if form["DELETE"].value() or not form["action"].value():
            continue
        if form.is_valid():
            effects.append(form.instance.as_part())
        else:
            errors = " ".join(error for errors in form.errors.values() for error in errors)
            unfinished.append(f"Effect {number} is left out. {errors}")
    return tuple(effects), unfinished


def _place(draft: Revision, pk: int | None, position: int | None) -> int:
    """How many other rules come first. With no position, all do."""
    others = draft.rules.exclude(pk=pk or 0).values_list("position", "pk")
    if position is None:
        return len(others)
    return sum(other < (position, pk or float("inf")) for other in others)


def _clauses(when: str) -> dict[str, Any]:
    """The condition's outermost parts, which the pickers add to and take from."""
    condition = parse_condition(when)
    word, terms = (
        (condition.word, condition.terms) if isinstance(condition, Join) else ("", (condition,))
    )
    texts = [
        f"({spell_condition(term)})" if isinstance(term, Join) else spell_condition(term)
        for term in terms
    ]
    return {"word": word, "texts": texts}
