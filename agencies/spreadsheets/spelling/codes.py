"""A cell of codes: one code in any spelling, a range, a list, a level or a call type."""

import re
from typing import NamedTuple

from agencies.matrix.document import MAX_NAME
from agencies.spreadsheets.problems import CellError, shown
from agencies.spreadsheets.spelling.cells import is_date, is_exact, read_exactly, split_footnote
from agencies.spreadsheets.spelling.echo_numbers import echo_codes_behind
from agencies.spreadsheets.spelling.levels import read_levels
from protocols.codes import (
    MEDICAL_PROTOCOLS,
    Scope,
    find_codes,
    parse_code,
    parse_scope,
    read_scope,
)
from protocols.text import plain, tidy

TURNED_TO_DATE = "{} looks like something that Excel turned into a date or a time."
RETYPE = "Format the column as text and retype it."
_CANONICAL = re.compile(r"[1-9][0-9]{0,2}-[A-EO]-[1-9]?[0-9][A-Za-z]?")
_TO = r" ?(?:-|\.\.\.?|to|through|thru) ?"
_BRACKETED = re.compile(r"(.{2,14}?)[ -]*\(([0-9, -]{1,80}|[0-9]{1,2} to [0-9]{1,2})\)")
_SPAN = re.compile(rf"([0-9]{{1,2}})(?:{_TO}([0-9]{{1,2}}))?")
_RANGE = re.compile(
    rf"([0-9]{{1,3}}[ -]*[a-z]{{1,7}}[ -]*[0-9]{{1,2}}){_TO}([0-9].{{0,15}})", re.IGNORECASE
)
_LIST = re.compile(r" ?(?:[,;/&]|\band\b|\bor\b) ?")
# What begins like a code is a mistyped code, never a call type.
_LIKE_A_CODE = re.compile(
    r"[0-9][0-9OIl]{0,3}[ _.-]*(?:[A-Za-z]{1,2}|(?i:echo|delta|charlie|bravo|alpha|omega))"
    r"[ _.(-]*[0-9]|[0-9]{1,3}-[A-Za-z]+-[0-9]|[0-9]{1,3}-[A-Za-z](?:-|$)"
    r"|[0-9]{4}-[0-9]{2}-[0-9]{2}"
)
_LEADING_CODE = re.compile(r"([0-9]\S{2,14})(?: ?[:-] | )(\(?[^\W\d]{2}.*)")
_PROTOCOL = re.compile(
    r"(?:(?:protocol|card) ?#? ?)?0*([1-9][0-9]{0,2})(?:\.0+)?(?: ?[-–—.:)] ?| |$)(.*)",
    re.IGNORECASE,
)
_PROTOCOLS = re.compile(
    rf"(?:(?:protocol|card)s? ?#? ?)?([0-9]{{1,3}}(?:(?:{_TO}| ?[–,;/&+] ?|,? (?:and|or) )"
    r"[0-9]{1,3}){1,60})(?:$| ?[-–—:] | (?=[^\W\d]))(.*)",
    re.IGNORECASE,
)
_STEP = re.compile(rf"({_TO}| ?– ?)?([0-9]+)", re.IGNORECASE)
_WITH_LEVELS = re.compile(r"0{0,2}([1-9][0-9]{0,2})[ _.-]*([A-Za-z].{2,80})")
# Other systems have letters that are no levels. O, I and l are what a mistyped 0 or 1 looks like.
_OTHER_SYSTEM = re.compile(r"[0-9]{1,3}[F-HJ-NP-Z][0-9]{1,3}[A-Z]?", re.IGNORECASE)
_ANY_SYSTEM = re.compile(r"[0-9]{1,4}[ ._-]?[A-Z]{1,4}[ ._-]?[0-9]{1,4}[A-Z]{0,2}", re.IGNORECASE)


class Codes(NamedTuple):
    """`rest` is the text after a code, and `footnote` a mark that was set aside."""

    scopes: tuple[Scope, ...]
    footnote: str = ""
    rest: str = ""


def read_codes(
    text: str, *, was_number: bool = False, numbered: bool = False, other_system: bool = False
) -> Codes:
    """`was_number`: Excel may have made it. `numbered`: this column lists plain numbers anyway.

    `other_system`: its codes are not protocol, level and number, so none is a mistyped one.
    """
    if _CANONICAL.fullmatch(text):
        return Codes((read_scope(text),))
    if is_exact(text):
        return Codes((parse_scope(read_exactly(text, str)),))
    scope = parse_code(text)
    if scope and scope.level:
        return Codes((scope,))
    if "\n" in text and all(is_code(line) for line in text.split("\n") if line.strip()):
        text = ", ".join(filter(None, (line.strip(" ,;") for line in text.split("\n"))))
    text, footnote = split_footnote(tidy(text))
    if not numbered or "E" in text.upper():
        _refuse_echo_number(text, was_number)
    if scope := parse_code(text):
        return Codes((scope,), footnote)
    spelling = plain(text)
    if spelling[:1].isdigit() and len(spelling) < 2000:
        if scopes := _several(spelling):
            return Codes(scopes, footnote)
        if (led := _LEADING_CODE.fullmatch(text)) and (scope := parse_code(led[1])):
            found = find_codes(text)
            if found.certain and found.codes == (scope,):
                return Codes((scope,), footnote, led[2])
        if is_date(spelling) and _LIKE_A_CODE.match(spelling):
            raise CellError(TURNED_TO_DATE.format(shown(text)), RETYPE)
        foreign = (_ANY_SYSTEM if other_system else _OTHER_SYSTEM).fullmatch(spelling)
        if _LIKE_A_CODE.match(spelling) and not foreign:
            raise CellError(
                f"{shown(text)} looks like a code, but is not one.",
                "Write a code like 10-D-2, or a range like 26-A(2-11).",
            )
    if len(text) > MAX_NAME:
        raise CellError(f"A call type has at most {MAX_NAME} characters.", "Shorten it.")
    return Codes((parse_scope(text),), footnote)


def is_code(text: str) -> bool:
    """Whether a cell holds codes of a triage system, with at least their level."""
    try:
        return text[:1].isdigit() and bool(read_codes(text).scopes[0].level)
    except ValueError:
        return False


def is_of_another_system(text: str) -> bool:
    """Whether it is shaped like a code, as 7M1 and 12-Y-2 are, but is none."""
    return bool(_ANY_SYSTEM.fullmatch(text)) and not parse_code(text)


def read_level_codes(text: str) -> Codes | None:
    """Several levels, of every protocol or of one: `Delta/Echo`, `10-C, D`."""
    text = tidy(text)
    led = _WITH_LEVELS.fullmatch(text)
    levels = read_levels(led[2] if led else text)
    # With no protocol before them, letters such as A&E are a name.
    if len(levels.letters) < 2 or not (led or text[:4].isalpha()) or (led and levels.rest):
        return None
    scopes = tuple(Scope(int(led[1]) if led else None, letter) for letter in levels.letters)
    return Codes(scopes, levels.footnote, levels.rest)


def read_protocols(text: str) -> tuple[tuple[int, ...], str]:
    """The numbers and the title in `9 & 10`, `1-5` or `10 - Chest Pain`."""
    if not (found := _PROTOCOLS.fullmatch(tidy(text))):
        number, title = read_protocol(text)
        return ((number,) if number else ()), title
    numbers: list[int] = []
    for to, digits in _STEP.findall(found[1]):
        if not int(digits) or (to and int(digits) < numbers[-1]):
            raise CellError(f"{shown(text)} is no range of protocols.", "Write it like: 1-5")
        numbers += range(numbers[-1] + 1, int(digits) + 1) if to else [int(digits)]
    return tuple(dict.fromkeys(numbers)), found[2].strip()


def read_protocol(text: str) -> tuple[int | None, str]:
    """The number and the title in `10 - Chest Pain`. Either may be missing."""
    text = tidy(text)
    found = _PROTOCOL.fullmatch(text)
    return (int(found[1]), found[2].strip()) if found else (None, text)


def _refuse_echo_number(text: str, was_number: bool) -> None:
    codes = echo_codes_behind(text)
    is_protocol = text.isdigit() and int(text) in MEDICAL_PROTOCOLS
    if codes and (was_number or not is_protocol):
        protocol, _, number = codes[0].split("-")
        others = "".join(f" or {code}" for code in codes[1:])
        remedy = f"Format the column as text and retype it as {codes[0]}{others}."
        if is_protocol:
            remedy += f" For all of protocol {text}, type '{text} with the apostrophe."
        elif text.isdigit() and len(text) < 5:
            remedy += f" For the call type {text}, type '{text} with the apostrophe."
        typed = f"{protocol}E{int(number):02}"
        raise CellError(f"{text} looks like {typed} turned into a number by Excel.", remedy)


def _several(text: str) -> tuple[Scope, ...]:
    if found := _BRACKETED.fullmatch(text):
        stem = parse_code(found[1])
        spans = [_SPAN.fullmatch(part.strip()) for part in found[2].split(",")]
        if not stem or not stem.level or stem.number is not None or not all(spans):
            return ()
        return tuple(
            scope
            for span in filter(None, spans)
            for scope in _span(stem, int(span[1]), int(span[2] or span[1]))
        )
    if (found := _RANGE.fullmatch(text)) and (first := parse_code(found[1])):
        short = found[2].isdecimal() and len(found[2]) < 3
        last = first._replace(number=int(found[2])) if short else parse_code(found[2])
        if last and last._replace(number=first.number) == first:
            return _span(first, first.number or 0, last.number or 0)
    scopes: list[Scope] = []
    for part in _LIST.split(text):
        scope = _next_in_list(part, scopes[-1]) if scopes else parse_code(part)
        # 10-D-2/3 may as well be an old number and its new one.
        if not (scope and scope.level and scope.protocol) or (part.isdecimal() and "/" in text):
            return ()
        scopes.append(scope)
    return tuple(scopes)


def _next_in_list(part: str, before: Scope) -> Scope | None:
    """A whole code, or only the number or the suffix in which it differs: 10-D-1 & 2, 27-D-1G/S."""
    if before.number is not None and not before.suffix and part.isdecimal() and len(part) < 3:
        return before._replace(number=int(part))
    if before.suffix and len(part) == 1 and part.isascii() and part.isalpha():
        return before._replace(suffix=part)
    return parse_code(part)


def _span(stem: Scope, first: int, last: int) -> tuple[Scope, ...]:
    if last < first:
        raise CellError(f"The range from {first} to {last} runs backwards.", "Correct it.")
    return tuple(stem._replace(number=number) for number in range(first, last + 1))
