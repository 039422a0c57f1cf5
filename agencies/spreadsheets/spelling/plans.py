"""Plans as people write them: `(2) Engines + (1) Rescue or 3rd Truck + CT/P (+/- ST)`."""

import re
from collections.abc import Collection
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.document import MAX_COUNT, Line
from agencies.matrix.document.plan_text import PlanError, split_outside, split_remarks
from agencies.spreadsheets.problems import CellError, Place, shown
from agencies.spreadsheets.spelling.cells import (
    DASHES,
    is_exact,
    read_exactly,
    split_footnote,
    without_raised,
)
from agencies.spreadsheets.spelling.everyday import kind_of
from agencies.spreadsheets.spelling.modes import read_mode
from agencies.spreadsheets.spelling.resources import NO_EMS
from agencies.spreadsheets.spelling.unit_lists import is_name, split_list
from agencies.spreadsheets.spelling.vocabulary import Vocabulary
from protocols.text import fold_loosely, tidy

_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_COUNT = re.compile(
    rf"\(([0-9]{{1,6}})\) ?(?=\S)|([0-9]{{1,6}})(?: ?[x×] | ?×| )(?=[^\W\d])"
    rf"|({'|'.join(_NUMBERS)}) ",
    re.IGNORECASE,
)
_COUNT_AFTER = re.compile(r"(?:(?: [x×]| ?[:=]) ?([0-9]{1,6})| \(([0-9]{1,6})\))$", re.IGNORECASE)
_VAGUE_COUNT = re.compile(r"\(?[0-9]+(?: ?[-–/.,] ?[0-9]| (?:or|to) )")
_ORDINAL = re.compile(r"(?:[0-9](?:st|nd|rd|th)|second|third|fourth) (?=\S)", re.IGNORECASE)
_OPTIONAL = re.compile(r"(?:\+/-|±) ?")
_UPGRADE = re.compile(
    r"upgrade to (.+?) (?:w/o|without|if no|when no)(?: an?)?(?: available)? (.+?)"
    r"(?: is)?(?: available)?",
    re.IGNORECASE,
)
_INITIALS = ("als", "bls", "micu", "pd", "bc")
_BULLET = re.compile(r"^(?:[•·▪◦] ?|[-–] |[0-9]{1,2}[.)] )(?=\S)")
_HYPHENED = re.compile(r"([0-9]{1,2})-(\D+)")
_RUNNING = re.compile(r"(.+?)(?: -)? (hot|cold)", re.IGNORECASE)
_LONGEST = 4000


class ReadPlan(NamedTuple):
    """`notes` is all that is not a unit. `parts` is the text between the plus signs."""

    units: tuple[Line, ...] = ()
    no_ems: bool = False
    notes: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    has_footnote: bool = False
    doubts: tuple[str, ...] = ()


def looks_like_units(text: str) -> bool:
    return " + " in text or bool(_COUNT.match(text))


def lists_units(text: str, vocabulary: Vocabulary) -> bool:
    """Whether this is two or more units, and so no name of a dispatch code."""
    return bool(unit_list(text, vocabulary))


def unit_list(text: str, vocabulary: Vocabulary, plans: Collection[str] = ()) -> list[str]:
    """Its pieces, if two or more of them are units or among the `plans`."""

    def is_unit(item: str) -> bool:
        return item in plans or _is_unit(vocabulary, item)

    lists = [split_list(line, is_unit) for line in _lines(text) if len(text) <= _LONGEST]
    items = [item for items, rest in lists for item in (*items, rest) if item]
    return items if len(items) > 1 and sum(map(is_unit, items)) > 1 else []


def _lines(text: str) -> list[str]:
    return [_BULLET.sub("", line) for line in map(tidy, text.split("\n")) if line]


def _as_usually_written(vocabulary: Vocabulary, text: str) -> str:
    """`2-Engines`, `Medic hot` and `Engine.`, where what is left is plainly a unit."""
    if vocabulary.known(text):
        return text
    if (found := _HYPHENED.fullmatch(text)) and vocabulary.is_familiar(found[2]):
        return _as_usually_written(vocabulary, f"{found[1]} {found[2]}")
    if (found := _RUNNING.fullmatch(text)) and vocabulary.is_familiar(_COUNT.sub("", found[1])):
        return f"{found[1]} ({found[2]})"
    return text.removesuffix(".") if kind_of(_COUNT.sub("", text)) else text


def _is_unit(vocabulary: Vocabulary, text: str) -> bool:
    text = _COUNT_AFTER.sub("", _as_usually_written(vocabulary, _OPTIONAL.sub("", text)))
    name = split_footnote(split_remarks(text)[0])[0]
    return bool(_COUNT.match(text)) or all(map(vocabulary.is_familiar, split_outside(name, " or ")))


def read_plan(text: str, vocabulary: Vocabulary, place: Place) -> ReadPlan:
    if is_exact(text):
        return ReadPlan(read_exactly(text, tuple[Line, ...]))
    if not text or text in DASHES:
        return ReadPlan()
    if fold_loosely(text) in (NO_EMS.lower(), "no ems"):
        return ReadPlan(no_ems=True)
    try:
        units = vocabulary.spelling.read(text) if "\n" not in text else None
    except PlanError:
        units = None
    if units is not None:
        return ReadPlan(units, parts=tuple(split_outside(tidy(text), "+")))
    if len(text) > _LONGEST:
        raise CellError(f"A plan in prose has at most {_LONGEST:,} characters.", "Shorten it.")
    if (bare := without_raised(text)) != text:
        return read_plan(bare, vocabulary, place)._replace(has_footnote=True)
    return _Reader(vocabulary, place).read(text)


class _Reader:
    def __init__(self, vocabulary: Vocabulary, place: Place) -> None:
        self.vocabulary, self.place = vocabulary, place
        self.units: list[Line] = []
        self.notes: list[str] = []
        self.remarks: list[str] = []
        self.is_unit = partial(_is_unit, vocabulary)
        self.among_units = self.in_a_list = False

    def read(self, text: str) -> ReadPlan:
        lines = _lines(text)
        joined = " + ".join(lines) if all(map(self.is_unit, lines)) else " ".join(lines)
        # The plus of "+/-" joins nothing.
        pieces = split_outside(re.sub(r"\+/-|(?<=\w )±", "+±", joined), "+")
        lists = [self.listed(piece.replace("+±", "+/-")) for piece in pieces]
        parts = [part for items, rest in lists for part in (*items, rest) if part]
        self.among_units = any(map(self.is_unit, parts))
        doubts = (
            item for items, _ in lists for item in items[1:] if item.upper() in ("ALS", "BLS")
        )
        for items, rest in lists:
            before, self.in_a_list = len(self.units), len(items) > 1
            for part in filter(None, items):
                self.read_part(part)
            if rest:
                # After one unit it is about that unit. After several, it may be about any.
                alone = len(items) == len(self.units) - before == 1
                self.read_remark(rest, before if alone else None)
        notes = tuple(dict.fromkeys(self.notes))
        return ReadPlan(
            tuple(self.units), False, notes, tuple(parts), tuple(self.remarks), doubts=tuple(doubts)
        )

    def listed(self, text: str) -> tuple[list[str], str]:
        name = _COUNT.sub("", split_remarks(text)[0], count=1)
        whole = text[:1] in "*†‡" or _VAGUE_COUNT.match(text) or self.vocabulary.known(name)
        return ([text], "") if whole else split_list(text, self.is_unit)

    def read_part(self, part: str) -> None:
        if part[0] in "*†‡" or _VAGUE_COUNT.match(part):
            self.remark(part)
            return
        if optional := _OPTIONAL.match(part):
            part = part[optional.end() :]
        part = _as_usually_written(self.vocabulary, part)
        after = _COUNT_AFTER.search(part)
        if after and not _COUNT.match(part) and not self.vocabulary.known(part):
            part = f"({after[1] or after[2]}) {part[: after.start()]}"
        head, remarks = split_remarks(part)
        # A name may itself end in brackets.
        if remarks and self.vocabulary.known(_COUNT.sub("", f"{head} ({remarks[0]})", count=1)):
            head = f"{head} ({remarks.pop(0)})"
        line = self.read_unit(head) if head else None
        if head and not line:
            self.notes.append(f"+/- {part}" if optional else part)
            return
        if line:
            self.units.append(replace(line, optional=bool(optional)))
        own = len(self.units) - 1 if line else None
        for remark in filter(None, remarks):
            self.read_remark(remark, own)

    def read_unit(self, text: str) -> Line | None:
        count, rest = _split_count(text)
        whole = self.vocabulary.known(rest)
        slugs: list[str | None] = []
        asides: list[str] = []
        for name in [rest] if whole else split_outside(rest, " or "):
            other, bare = _split_count(name) if slugs else (count, name)
            if other != count and bare != name:
                self.remarks.append(text)
                return None
            if not self.vocabulary.known(bare):
                stripped = _ORDINAL.sub("", split_footnote(bare)[0], count=1).strip('"')
                asides += [bare] if stripped != bare.strip('"') else []
                bare = stripped
            # In "Medic, 2 trucks", the small letter belongs to the sentence and not to the name.
            if self.in_a_list and bare.islower() and kind_of(bare):
                bare = bare.upper() if bare in _INITIALS else bare.capitalize()
            likely = is_name(bare) and (rest != text or (self.among_units and bare[0].isupper()))
            slug = bare and self.vocabulary.resolve(bare, self.place, count > 1, likely=likely)
            slugs.append(slug or None)
        if not all(slugs):
            return None
        for aside in asides:
            self.remark(aside)
        first, *others = filter(None, slugs)
        return Line(first, count, tuple(others))

    def read_remark(self, remark: str, own: int | None) -> None:
        if _OPTIONAL.match(remark):
            self.read_part(remark)
        elif not self.read_upgrade(remark) and (own is None or not self.qualify(own, remark)):
            self.remark(remark)

    def read_upgrade(self, remark: str) -> bool:
        """It names the unit that it is about, wherever it stands in the plan."""
        if not (found := _UPGRADE.fullmatch(remark)):
            return False
        wanted = self.vocabulary.known(found[2])
        places = [place for place, line in enumerate(self.units) if line.apparatus == wanted]
        substitute = self.vocabulary.resolve(found[1], self.place) if places else None
        for place in places if substitute else ():
            self.units[place] = replace(self.units[place], substitute=substitute)
        return bool(substitute)

    def qualify(self, place: int, remark: str) -> bool:
        if remark.lower().startswith("substitute:"):
            self.vocabulary.resolve(remark.partition(":")[2].strip(), self.place)
        if run := read_mode(remark, named_only=True):
            remark = str(run)
        try:
            self.units[place] = self.vocabulary.spelling.with_remark(self.units[place], remark)
        except PlanError:
            return False
        return True

    def remark(self, text: str) -> None:
        self.notes.append(text)
        self.remarks.append(text)


def _split_count(text: str) -> tuple[int, str]:
    if not (found := _COUNT.match(text)):
        return 1, text
    count = _NUMBERS.index(found[3].lower()) + 1 if found[3] else int(found[1] or found[2])
    if not 1 <= count <= MAX_COUNT:
        raise CellError(f"{shown(text)}: a count is from 1 to {MAX_COUNT}.", "Correct it.")
    return count, text[found.end() :]
