"""Changes to the parts of a document that are not one code's response: rules, facts and so on."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import msgspec

from agencies.matrix.document import SETTINGS, Fact, FactKind, Part, Plan, Row, Rule
from agencies.matrix.document.names import spell_named_number
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.words import rule_words


class PartChange(NamedTuple):
    kind: str
    name: str
    before: str | None
    after: str | None


def value_words(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {item}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(value_words, value))
    return "yes" if value is True else str(value)


def part_words(part: Part, *skip: str) -> str:
    """A part's fields that are set, in one line."""
    fields = ((k, v) for k, v in msgspec.to_builtins(part).items() if k not in skip)
    return "; ".join(f"{key.replace('_', ' ')}: {value_words(value)}" for key, value in fields)


def describe(matrix: Matrix, part: Part) -> str:
    """All that a part says, in one line. `matrix` supplies the names of apparatus types."""
    if isinstance(part, Rule):
        return rule_words(matrix, part)
    if isinstance(part, Plan | Row):
        units = PlanSpelling(matrix.apparatus.values()).spell(part.units)
        rest = part_words(part, "code", "name", "units")
        return "; ".join(filter(None, (units, rest))) or "No response"
    return part_words(part)


def _fact_words(fact: Fact) -> str:
    kind = "yes or no" if fact.kind is FactKind.YES_NO else fact.kind
    names = ", ".join(map(spell_named_number, fact.names))
    rest = "; ".join(filter(None, (part_words(fact, "key", "kind", "prompt", "names"), names)))
    return f"{fact.prompt} ({kind}; {rest})" if rest else f"{fact.prompt} ({kind})"


def _ranking(plan: Plan) -> str:
    care = plan.care and f"care: {plan.care.label}"
    return "; ".join(filter(None, (care, f"rank: {plan.rank}" if plan.rank else "")))


def _parts(matrix: Matrix) -> dict[tuple[str, str], str]:
    outline = matrix.outline
    parts = {("rule", f"Rule “{r.name}”"): rule_words(matrix, r) for r in outline.rules}
    parts |= {("fact", f"Fact {f.key}"): _fact_words(f) for f in outline.facts}
    parts |= {
        ("apparatus", f"Apparatus {a.slug}"): part_words(a, "slug") for a in outline.apparatus
    }
    parts |= {("title", f"Title of {t.code}"): part_words(t, "code") for t in outline.titles}
    parts |= {("note", f"Standing note “{n.title}”"): n.text for n in outline.notes}
    parts |= {
        ("description", f"Description of {plan.name}"): plan.description
        for plan in outline.dispatch_codes
    }
    parts |= {("ranking", f"Ranking of {p.name}"): _ranking(p) for p in outline.dispatch_codes}
    for setting in SETTINGS:
        value = getattr(outline, setting)
        parts["setting", setting.replace("_", " ").capitalize()] = (
            "yes" if value is True else value or ""
        )
    return parts


def part_changes(old: Matrix, new: Matrix) -> Iterator[PartChange]:
    before, after = _parts(old), _parts(new)
    for key in before | after:
        was, now = before.get(key) or None, after.get(key) or None
        if was != now:
            yield PartChange(*key, was, now)
    for name in (name for name in new.plans if name in old.plans):
        one, other = old.plans[name].units, new.plans[name].units
        if one != other and Counter(one) == Counter(other):
            texts = (
                PlanSpelling(m.apparatus.values()).spell(m.plans[name].units) for m in (old, new)
            )
            yield PartChange("order", f"Order of units in {name}", *texts)
    shared = {rule.name for rule in old.rules} & {rule.name for rule in new.rules}
    was, now = (", ".join(r.name for r in m.rules if r.name in shared) for m in (old, new))
    if was != now:
        yield PartChange("rule", "Order of rules", was, now)
