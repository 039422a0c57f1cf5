"""Changes, as links."""

from urllib.parse import urlencode

from django import template

from agencies.matrix.diff import Example

register = template.Library()


@register.filter
def as_query(example: Example) -> str:
    """The query string that asks for this lookup."""
    facts = [(f"fact.{key}", value) for key, value in example.facts.items()]
    unavailable = [("unavailable", slug) for slug in example.unavailable]
    during = [("during", name) for name in example.during or ()]
    more = [(name, value) for name in ("at", "alarm") if (value := getattr(example, name))]
    return urlencode([("code", example.code), *facts, *unavailable, *during, *more])
