"""The code grammar: every spelling of a determinant code, and the scopes that rows cover."""

import itertools
import re
import sys
from functools import lru_cache
from typing import NamedTuple

from protocols.levels import LEVEL_LETTERS, LEVEL_NAMES, LEVEL_ORDER
from protocols.text import fold, fold_loosely, plain, tidy

EVERYTHING = "*"
MEDICAL_PROTOCOLS = range(1, 51)
FIRE_PROTOCOLS = range(51, 84)
POLICE_PROTOCOLS = range(101, 137)
# Formatting numbers would be most of the cost of sorting a matrix.
_three_digits = lru_cache(maxsize=1000)("{:03}".format)
_LEVEL_DIGITS = {level: str(order) for level, order in LEVEL_ORDER.items()}


class Scope(NamedTuple):
    """What a row, a rule or a query covers. With no part set, it covers everything."""

    protocol: int | None = None
    level: str = ""
    number: int | None = None
    suffix: str = ""
    call_type: str = ""

    def __str__(self) -> str:
        protocol, level, number, suffix, call_type = self
        if call_type:
            return call_type
        if protocol is None:
            return LEVEL_NAMES[level] if level else EVERYTHING
        if number is not None:
            return f"{protocol}-{level}-{number}{suffix}"
        return "-".join(part for part in (str(protocol), level, suffix) if part)

    @property
    def sort_key(self) -> str:
        """Text that sorts in natural order: 2 before 10, Echo first, call types after codes."""
        protocol, level, number, suffix, call_type = self
        if protocol is not None:
            place = _three_digits(0 if number is None else number + 1)
            order = _LEVEL_DIGITS.get(level, "0")
            return f"0{_three_digits(protocol)}{order}{place}{suffix.lower()}0{suffix}"
        if call_type:
            return "1" + re.sub(r"[0-9]+", lambda run: run[0].zfill(4), fold(call_type))
        return f"2{_LEVEL_DIGITS[level]}" if level in _LEVEL_DIGITS else "3"

    def in_every_case(self) -> list["Scope"]:
        """With its suffix in each letter case, its own first."""
        cases = itertools.product(*((char, char.swapcase()) for char in self.suffix))
        return [Scope(*self[:3], "".join(letters), self.call_type) for letters in cases]

    def covers(self, other: "Scope") -> bool:
        """Whether every call in `other` is also in this scope."""
        if self.call_type:
            return self.call_type.casefold() == other.call_type.casefold()
        return (
            self.protocol in (None, other.protocol)
            and self.level in ("", other.level)
            and self.number in (None, other.number)
            and self.suffix.lower() in ("", other.suffix.lower())
        )


_GAP = r"[ _.-]*"
_PROTOCOL = r"(?P<protocol>0{0,2}[1-9][0-9]{0,2})"
_LEVEL = r"(?P<level>echo|delta|charlie|bravo|alpha|omega|[a-eo]|(?<=[ -])0(?=[ -]))"
_STEM = rf"{_PROTOCOL}{_GAP}{_LEVEL}{_GAP}(?P<number>0?[0-9]{{1,2}})"
_FLAGS = re.ASCII | re.IGNORECASE
_CODE = re.compile(rf"{_STEM}(?:(?P<joined>[a-z]{{1,2}})|[ _.-]+(?P<apart>[a-z]))?", _FLAGS)
_PROTOCOL_LEVEL = re.compile(rf"{_PROTOCOL}{_GAP}{_LEVEL}(?:[ _.-]+(?P<apart>[a-z]))?", _FLAGS)
_PROTOCOL_ALONE = re.compile(_PROTOCOL)
_CODE_IN_TEXT = re.compile(
    rf"(?<![a-z0-9]){_STEM}"
    r"(?:(?P<joined>[a-z]{1,2})|-(?P<apart>[a-z])|(?P<loose>[ _.-]+[a-z]))?(?![a-z0-9])",
    _FLAGS,
)
# It looks ahead, so that "room 5 a 10-D-2" cannot hide a code by using up its first number.
_MENTION = re.compile(rf"(?<![0-9]-[a-eo]-)(?={_CODE_IN_TEXT.pattern})", _FLAGS)
# A stray digit beside a code may be part of it ("2 6-A-1"), or a second code ("10-D-2/3").
_DIGIT_BEFORE = re.compile(r"(?:^|[^0-9:/.])[0-9][ ._-]+$")
_DIGIT_AFTER = re.compile(r"[/,.+-][0-9]| [0-9]\b| ?(?:or|to|and|[&/,-]) ?[0-9]{1,2}$", _FLAGS)
_LABELS = ("code", "determinant", "emd", "mpds", "nature", "proqa")
_CLOCK_TIME = re.compile(r"^[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})? ")
_SIGNS = re.compile(r'[*#=|"\[\]]')
_SET_OFF = re.compile(r" ?[-:(\[|/]")
_SECOND_THOUGHTS = re.compile(
    r"\b(?:(?:upgrad|downgrad|cancel|chang|recod|reclass|correct|escalat|replac|incorrect|overrid"
    r"|disregard|ignor|mistak)"
    r"|(?:echo|delta|charlie|bravo|alpha|omega|not|no|never|isn|wasn|don|out|now|was|but|then"
    r"|instead|actually|maybe|wrong|error|void|apt|apartment|room|suite|unit)\b)",
    re.ASCII,
)
_CANONICAL = re.compile(
    r"([1-9][0-9]{0,2})(?:-([A-EO])(?:-([1-9]?[0-9])([A-Za-z]{0,2})|-([A-Za-z]))?)?"
)
_WORDS_FOR_EVERYTHING = frozenset({EVERYTHING, "default", "everything"})


def parse_level(text: str) -> str | None:
    """The letter for a level's name, letter or symbol."""
    word = plain(text).upper()
    return word if word in LEVEL_NAMES else LEVEL_LETTERS.get(word)


def parse_code(text: str) -> Scope | None:
    """Read text that is wholly a code or the start of one: 10D02, 9-Omega, 24 or DELTA."""
    spelling = plain(text)
    if found := _CODE.fullmatch(spelling) or _PROTOCOL_LEVEL.fullmatch(spelling):
        return _scope_from(found)
    if _PROTOCOL_ALONE.fullmatch(spelling):
        return Scope(int(spelling))
    if letter := LEVEL_LETTERS.get(spelling.upper()):
        return Scope(level=letter)
    return Scope(level="O") if tidy(text) in ("Ω", "ω") else None


class CodesInText(NamedTuple):
    codes: tuple[Scope, ...]
    certain: bool


def find_codes(text: str) -> CodesInText:
    """The full codes inside pasted text. Certain only if the text can mean just one."""
    spelling = plain(text)
    codes: list[Scope] = []
    doubt = False
    for found in _CODE_IN_TEXT.finditer(spelling):
        code = _scope_from(found)
        codes.append(code)
        if found["loose"]:
            codes.append(code._replace(suffix=found["loose"][-1]))
        before, after = spelling[: found.start()], spelling[found.end() :]
        doubt = doubt or bool(_DIGIT_BEFORE.search(before) or _DIGIT_AFTER.match(after))
    distinct = tuple(dict.fromkeys(codes))
    return CodesInText(distinct, len(distinct) == 1 and not doubt)


def codes_mentioned(text: str) -> set[Scope]:
    """Every full code in prose of any length. A capital set apart may be a suffix, or may not."""
    codes = set()
    for found in _MENTION.finditer(plain(text)):
        codes.add(code := _scope_from(found))
        if (found["loose"] or "").isupper():
            codes.add(code._replace(suffix=found["loose"][-1]))
    return codes


def only_describes(text: str, title: str) -> bool:
    """Whether the words around the first code in a text leave no doubt that it is the call's.

    They must be labels or words of its `title`. A description that is set off after the code, as a
    CAD does it, may have others too, if it shares a word with the title and has no second thoughts.
    """
    spelling = _CLOCK_TIME.sub(" ", plain(text))
    found = _CODE_IN_TEXT.search(spelling)
    if not found or "?" in spelling:
        return False
    subject = {word.removesuffix("s") for word in _words(title)}
    known = {*_LABELS, *subject, LEVEL_NAMES[_scope_from(found).level].lower()}
    after = spelling[found.end() :]
    before, rest = (
        [word for word in _words(part) if known.isdisjoint((word, word.removesuffix("s")))]
        for part in (spelling[: found.start()], after)
    )
    is_set_off = " " not in found[0] and bool(_SET_OFF.match(after))
    agrees = any(len(word) > 3 and word.removesuffix("s") in subject for word in _words(after))
    describes = is_set_off and agrees and not _SECOND_THOUGHTS.search(" ".join(rest))
    return not before and (not rest or describes)


def _words(text: str) -> list[str]:
    return fold_loosely(_SIGNS.sub(" ", text)).split()


def _scope_from(found: re.Match[str]) -> Scope:
    parts = found.groupdict()
    level = "O" if parts["level"] == "0" else parts["level"][0].upper()
    number = parts.get("number")
    suffix = parts.get("joined") or parts.get("apart") or ""
    return Scope(int(parts["protocol"]), level, None if number is None else int(number), suffix)


def parse_scope(text: str) -> Scope:
    """Read a scope as a person writes it. What is not a code is a call type."""
    name = tidy(text)
    if not name:
        raise ValueError("Give a code, a level, a call type, or * for every call.")
    if name.casefold() in _WORDS_FOR_EVERYTHING:
        return Scope()
    return parse_code(name) or Scope(call_type=name)


@lru_cache(maxsize=1 << 17)  # Room for the largest matrix, or each pass over it would start cold.
def read_scope(canonical: str) -> Scope:
    """The inverse of `str(scope)`.

    Stored documents are read with this, so a more tolerant grammar cannot change their meaning.
    """
    if found := _CANONICAL.fullmatch(canonical):
        protocol, level, number, joined, apart = found.groups()
        suffix = joined or apart or ""
        return Scope(int(protocol), level or "", int(number) if number else None, suffix)
    if canonical in LEVEL_LETTERS:
        return Scope(level=LEVEL_LETTERS[canonical])
    return Scope() if canonical == EVERYTHING else Scope(call_type=canonical)


def canonical_scope(text: str) -> str:
    """The canonical spelling of a scope."""
    return sys.intern(text if _CANONICAL.fullmatch(text) else str(parse_scope(text)))


def code_key(code: str) -> str:
    """A call type is one name in any letter case. A suffix is not."""
    return fold(code) if not code[0].isdigit() or read_scope(code).call_type else code
