"""Changes, as links and as counts."""

from collections import Counter
from collections.abc import Iterable, Sequence
from urllib.parse import urlencode

from django import template

from agencies.matrix.checks.finding import some
from agencies.matrix.diff import Change, Example
from agencies.matrix.diff.grouping import count_changes
from agencies.matrix.engine.words import listing

register = template.Library()

# Any other kind of change is called by its own name.
_NOUNS = {
    "response": "code",
    "run_card": "zone",
    "apparatus": "apparatus type",
    "note": "standing note",
    "order": "unit order",
}
_PLURALS = {"alias": "aliases", "contingency": "contingencies"}
_VERBS = {"downgrade": "downgraded", "upgrade": "upgraded"}


@register.filter
def as_query(example: Example) -> str:
    """The query string that asks for this lookup."""
    facts = [(f"fact.{key}", value) for key, value in example.facts.items()]
    unavailable = [("unavailable", slug) for slug in example.unavailable]
    during = [("during", name) for name in example.during or ()]
    more = [(name, value) for name in ("at", "alarm") if (value := getattr(example, name))]
    return urlencode([("code", example.code), *facts, *unavailable, *during, *more])


@register.filter
def counted(changes: Sequence[Change]) -> str:
    """Like “12 codes and 1 rule”."""
    nouns = Counter(
        "alias" if one.is_alias else _NOUNS.get(one.kind, one.kind.replace("_", " "))
        for one in changes
    )
    return listing(
        [
            f"{count:,} {noun if count == 1 else _PLURALS.get(noun, noun + 's')}"
            for noun, count in nouns.items()
        ]
    )


@register.filter
def tally(changes: Sequence[Change]) -> list[tuple[str, str]]:
    """Each label, the gravest first, with words like “12 codes downgraded”."""
    return [
        (label, f"{counted([c for c in changes if c.label == label])} {_VERBS.get(label, label)}")
        for label, _ in count_changes(changes)
    ]


@register.filter
def first_codes(changes: Sequence[Change]) -> str:
    return some([change.code for change in changes], 3)


@register.filter
def by_level(cells: Iterable[object], levels: Iterable[str]) -> list[tuple[str, object]]:
    return list(zip(levels, cells, strict=True))


register.filter("first_few", some)
