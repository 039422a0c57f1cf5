"""Markup that a large matrix repeats thousands of times, where a template's loop takes seconds."""

from collections.abc import Iterable
from functools import lru_cache
from html import escape

from django import template
from django.utils.safestring import SafeString

from agencies.matrix.checks import Finding
from agencies.matrix.diff.response_map import Chip

register = template.Library()

_CODES_NAMED = 40


@register.filter
def as_chips(chips: Iterable[Chip]) -> SafeString:
    return SafeString("".join(map(_chip, chips)))


@register.filter
def as_items(findings: Iterable[Finding]) -> SafeString:
    return SafeString("".join(f"<li>{escape(finding.message)}</li>" for finding in findings))


def _chip(chip: Chip) -> str:
    start, words = _around_codes(chip.label, chip.tier, chip.direction)
    count = f"<small>×{len(chip.codes)}</small>" if len(chip.codes) > 1 else ""
    return f"{start}{escape(', '.join(chip.codes[:_CODES_NAMED]))}{words}{count}</span> "


@lru_cache(maxsize=1024)
def _around_codes(label: str, tier: str, direction: str | None) -> tuple[str, str]:
    """A chip's codes are the end of its title."""
    label, tier = escape(label), escape(tier)
    if not direction:
        return f'<span class="chip" data-tier="{tier}" title="{tier}: ', f'">{label}'
    way = escape(direction)
    return (
        f'<span class="chip" data-tier="{tier}" data-direction="{way}" title="{tier}, {way}: ',
        f'"><span class="visually-hidden">{way}: </span>{label}',
    )
