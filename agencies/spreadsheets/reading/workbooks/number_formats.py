"""The text that one of Excel's number formats shows for a number, or for text.

openpyxl and xlrd only tell whether a format is a date's, and not always rightly.
"""

import itertools
import operator
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from agencies.spreadsheets.reading.sheet import number_text

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?[0-9]+(?:\.[0-9]+)?)\]")
_COMPARE = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq,
    "<>": operator.ne,
}  # fmt: skip
_FRACTION = re.compile(r"([#0?]+ )?[#0?]+/([#0?]{1,5}|[1-9][0-9]{0,4})")
_ELAPSED = re.compile(r"\[([hms])\1*\]")
_PADDING = {"0": "0", "#": "", "?": " "}
_EXACT = Context(prec=700, rounding=ROUND_HALF_UP)


class Kind(Enum):
    NUMBER = "number"
    SCIENTIFIC = "scientific"
    DATE = "date"
    CLOCK = "clock"


class _Section(NamedTuple):
    tokens: tuple[str, ...]
    condition: tuple[str, float] | None


@lru_cache(maxsize=512)
def _sections(code: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    tests = (next(filter(None, map(_CONDITION.fullmatch, part)), None) for part in parts)
    return [
        _Section(tuple(part), (test[1], float(test[2])) if test else None)
        for part, test in zip(parts, tests, strict=True)
    ]


@lru_cache(maxsize=512)
def kind_of(code: str) -> Kind:
    """Letters in quotes or brackets, or after a backslash, say nothing about it."""
    tokens = (_ELAPSED.sub("h", token.lower()) for token in _sections(code)[0].tokens)
    signs = "".join(token if len(token) == 1 else " " for token in tokens).replace("am/pm", "h")
    if "h" in signs or "s" in signs:
        return Kind.DATE if "d" in signs or "y" in signs else Kind.CLOCK
    if "d" in signs or "m" in signs or "y" in signs:
        return Kind.DATE
    return Kind.SCIENTIFIC if "e+" in signs or "e-" in signs else Kind.NUMBER


def show_text(text: str, code: str) -> str:
    sections = _sections(code)
    last = sections[min(len(sections), 4) - 1].tokens
    if len(sections) < 4 and "@" not in last:
        return text
    return "".join(text if t.lower() in ("@", "general") else _literal(t) for t in last).strip()


def show_number(value: float, code: str) -> str:
    """Without the spaces that only line numbers up."""
    sections = [section for section in _sections(code)[:3] if "@" not in section.tokens]
    if not sections:
        return number_text(value)
    tokens, signed = _choose(sections, value)
    size = Decimal(f"{abs(value):.15g}")
    text = _spell(list(tokens), size).strip()
    shows_something = any(digit in text for digit in "123456789")
    return f"-{text}" if signed and value < 0 and shows_something else text


def _choose(sections: list[_Section], value: float) -> tuple[tuple[str, ...], bool]:
    """A section, and whether it leaves the minus sign to us."""
    if any(section.condition for section in sections):
        for index, (tokens, given) in enumerate(sections):
            # The second of three is for negative numbers, unless it says otherwise.
            test = given or (("<", 0) if (index, len(sections)) == (1, 3) else None)
            if not test or _COMPARE[test[0]](value, test[1]):
                return tokens, not (test and test[0] in ("<", "<=", "=") and test[1] <= 0)
        return ("General",), True
    if value < 0 and len(sections) > 1:
        return sections[1].tokens, False
    return sections[2 if value == 0 and len(sections) > 2 else 0].tokens, True


def _literal(token: str) -> str:
    if token[0] == '"':
        return token.strip('"')
    if token[0] == "[":
        return token[2:-1].partition("-")[0] if token[1:2] == "$" else ""
    return {"\\": token[1:], "_": " ", "*": ""}.get(token[0], token)


def _spell(tokens: list[str], size: Decimal) -> str:
    places = [index for index, token in enumerate(tokens) if token in _PADDING]
    if not places:
        plain = number_text(float(size))
        return "".join(plain if t.lower() == "general" else _literal(t) for t in tokens)
    first, last = places[0], places[-1]
    if "/" in tokens[first:] and (fraction := _fraction(tokens[first:], size)):
        return "".join(map(_literal, tokens[:first])) + fraction
    point = tokens.index(".") if "." in tokens[: last + 2] else last + 1
    size = _EXACT.scaleb(size, 2 * ("%" in tokens))
    while tokens[last + 1 : last + 2] == [","]:
        size = _EXACT.scaleb(size, -3)
        del tokens[last + 1]
    if point < last:
        before = itertools.takewhile(",".__eq__, reversed(tokens[first:point]))
        for index, _ in enumerate(before, 1):
            size, tokens[point - index] = _EXACT.scaleb(size, -3), '""'
    decimals = [index for index in places if index > point]
    whole, _, rest = f"{_EXACT.quantize(size, Decimal(1).scaleb(-len(decimals))):f}".partition(".")
    out = [_literal(token) for token in tokens]
    commas = [index for index in range(first, min(point, last)) if tokens[index] == ","]
    for index in commas:
        out[index] = ""
    digits, rest = whole.lstrip("0"), rest.rstrip("0")
    slots = [index for index in places if index < point]
    if commas:
        digits = digits.zfill(sum(tokens[index] == "0" for index in slots))
        digits = re.sub(r"(?<=[0-9])(?=(?:[0-9]{3})+$)", ",", digits)
    for index in reversed(slots):
        taken = digits if index == slots[0] else digits[-1:]
        out[index], digits = taken or _PADDING[tokens[index]], digits[:-1]
    if not slots:
        out[point] = f"{digits}."
    for order, index in enumerate(decimals):
        out[index] = rest[order : order + 1] or _PADDING[tokens[index]]
    return "".join(out)


def _fraction(tokens: list[str], size: Decimal) -> str:
    if not (found := _FRACTION.match("".join(map(_literal, tokens)))):
        return ""
    whole = int(size) if found[1] else 0
    part = Fraction(size) - whole
    if found[2][0] in "123456789":
        above, below = round(part * int(found[2])), int(found[2])
    else:
        above, below = part.limit_denominator(10 ** len(found[2]) - 1).as_integer_ratio()
    if found[1] and above in (0, below):
        text = str(whole + bool(above))
    else:
        text = f"{whole or ''} {above}/{below}"
    return text + found.string[found.end() :]
