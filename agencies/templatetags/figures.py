"""Numbers in reports."""

from django import template

register = template.Library()


@register.filter
def percent(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"


@register.filter
def signed(number: int) -> str:
    return f"{number:+,}".replace("-", "−") if number else "0"


@register.simple_tag
def extent(value: float | None, whole: float) -> str:
    """A bar's length in CSS."""
    return f"{min(1, (value or 0) / (whole or 1)):.2%}"


@register.filter
def peak(units: list[object]) -> int:
    """The longest bar of a chart of apparatus types, which are listed largest first."""
    return max(getattr(units[0], name) for name in ("before", "after")) if units else 1
