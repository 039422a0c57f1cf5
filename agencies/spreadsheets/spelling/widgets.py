"""How each kind of value is written in a cell and read back.

A widget tests its own spelling as it writes. A value that would not come back the same is written
in the `exactly:` form instead, and so no round trip loses anything.
"""

import math
import re
from collections.abc import Collection
from enum import StrEnum
from typing import Any, NamedTuple

from import_export.widgets import Widget

from agencies.matrix.document import Effect, Instruction, InstructionKind, Line, NamedNumber, Timer
from agencies.matrix.document.conditions import (
    canonical_condition,
    parse_condition,
    spell_value,
    tests_in,
)
from agencies.matrix.document.names import read_named_number, spell_named_number
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.spreadsheets.problems import CellError, shown
from agencies.spreadsheets.spelling import cells
from agencies.spreadsheets.spelling.codes import read_codes
from agencies.spreadsheets.spelling.effects import read_effect, spell_effect
from protocols.text import fold_loosely, tidy

YES = frozenset({"yes", "y", "true", "1", "x", "✓", "✔"})
NO = frozenset({"no", "n", "false", "0", *cells.DASHES})
_INSTRUCTION = re.compile(rf"({'|'.join(InstructionKind)}) ?: ?(.+)", re.IGNORECASE | re.DOTALL)
_TIMER = re.compile(
    r"(?:after )?([0-9]{1,6}) ?(s|secs?|seconds?|mins?|minutes?) ?: ?(.+)",
    re.IGNORECASE | re.DOTALL,
)
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+|,[0-9]{1,2})?(?:[eE][+-]?[0-9]+)?")


class Names(NamedTuple):
    """The names in a document that its cells refer to."""

    spelling: PlanSpelling
    fact_keys: Collection[str] = ()


class Spelled(Widget):
    """Text, on as many lines as it takes. Subclasses give other values a `spell` and a `read`."""

    kind: Any = str
    empty: Any = ""

    def spell(self, value: Any, names: Names) -> str:
        return value

    def read(self, text: str, names: Names) -> Any:
        return text

    def clean(self, value: str, row: object = None, *, names: Names, **kwargs: Any) -> Any:
        if not value:
            return self.empty
        if cells.is_exact(value):
            return cells.read_exactly(value, self.kind)
        return self.read(str(value), names)

    def render(self, value: Any, obj: object = None, *, names: Names, **kwargs: Any) -> str:
        if value == self.empty:
            return ""
        text = cells.clean(self.spell(value, names))
        try:
            special = text in cells.DITTOS or text in cells.EXCEL_ERRORS or cells.is_exact(text)
            if not special and self.clean(text, names=names) == value:
                return text
        except ValueError:
            pass
        return cells.spell_exactly(value)


class Name(Spelled):
    def read(self, text: str, names: Names) -> Any:
        return tidy(text)


class DispatchCode(Name):
    def read(self, text: str, names: Names) -> Any:
        return "" if text in cells.DASHES else tidy(text)


class Key(Spelled):
    def read(self, text: str, names: Names) -> Any:
        return tidy(text).lower()


class Code(Spelled):
    def read(self, text: str, names: Names) -> Any:
        first, *others = read_codes(text).scopes
        if others:
            raise CellError(f"{shown(text)} is several codes.", "Give one.")
        return str(first)


class Condition(Spelled):
    def read(self, text: str, names: Names) -> Any:
        return canonical_condition(text)


class RowCondition(Condition):
    """On a row, text that names no fact of the matrix would be read as a case to pick."""

    def read(self, text: str, names: Names) -> Any:
        known = all(test.fact in names.fact_keys for test in tests_in(parse_condition(text)))
        return canonical_condition(text) if known else None


class Units(Spelled):
    kind, empty = tuple[Line, ...], ()

    def spell(self, value: Any, names: Names) -> str:
        # On several lines, a plan would be read as prose.
        return tidy(names.spelling.spell(value))

    def read(self, text: str, names: Names) -> Any:
        return names.spelling.read(text)


class YesNo(Spelled):
    kind, empty = bool, False

    def spell(self, value: Any, names: Names) -> str:
        return "yes"

    def read(self, text: str, names: Names) -> Any:
        if text.lower() not in YES | NO:
            raise CellError(f"{shown(text)} is neither yes nor no.", "Write one of them.")
        return text.lower() in YES


class Quantity(Spelled):
    empty = None

    def __init__(self, kind: type[int] | type[float]) -> None:
        super().__init__()
        self.kind = kind

    def spell(self, value: Any, names: Names) -> str:
        return spell_value(float(value))

    def clean(self, value: str, row: object = None, *, names: Names, **kwargs: Any) -> Any:
        # A format may show a number as "1,000" or "45 years".
        text = value if _NUMBER.fullmatch(value) else getattr(value, "plain", value)
        return super().clean(text, names=names)

    def read(self, text: str, names: Names) -> Any:
        number = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan
        if not math.isfinite(number) or self.kind(number) != number:
            what = "a whole number" if self.kind is int else "a number"
            raise CellError(f"{shown(text)} is not {what}.", f"Write {what}, or leave it empty.")
        return self.kind(number)


class OneOf(Spelled):
    def __init__(self, kind: type[StrEnum], empty: StrEnum | None = None, **labels: str) -> None:
        super().__init__()
        self.kind, self.empty = kind, empty
        self.labels = {member: labels.get(member, member.replace("_", " ")) for member in kind}

    def spell(self, value: Any, names: Names) -> str:
        return self.labels[value]

    def read(self, text: str, names: Names) -> Any:
        for member, label in self.labels.items():
            if fold_loosely(text) in (fold_loosely(member), fold_loosely(label)):
                return member
        options = ", ".join(self.labels.values())
        raise CellError(f"{shown(text)} is not known here.", f"Write one of: {options}.")


class Lines(Spelled):
    """A list, one item a line."""

    kind: Any = tuple[str, ...]
    empty: Any = ()

    def spell_item(self, item: Any, names: Names) -> str:
        return item

    def read_item(self, text: str, names: Names) -> Any:
        return text

    def spell(self, value: Any, names: Names) -> str:
        return "\n".join(self.spell_item(item, names).replace("\n", "¶") for item in value)

    def read(self, text: str, names: Names) -> Any:
        lines = filter(None, map(str.strip, text.split("\n")))
        return tuple(self.read_item(line.replace("¶", "\n"), names) for line in lines)


class Scopes(Lines):
    def read(self, text: str, names: Names) -> Any:
        lines = super().read(text, names)
        return tuple(str(scope) for line in lines for scope in read_codes(line).scopes)


class Labels(Lines):
    kind, empty = dict[str, str], {}

    def spell(self, value: Any, names: Names) -> str:
        return super().spell([f"{key} = {text}" for key, text in value.items()], names)

    def read_item(self, text: str, names: Names) -> Any:
        key, sign, value = text.partition("=")
        if not sign or not key.strip():
            raise CellError(f"{shown(text)} is not a label.", "Write it like: Tier = Tier One")
        return key.strip(), value.strip()

    def read(self, text: str, names: Names) -> Any:
        pairs = super().read(text, names)
        if len(dict(pairs)) < len(set(pairs)):
            raise CellError("One label has two values.", "Keep one.")
        return dict(pairs)


class NamedNumbers(Lines):
    kind = tuple[NamedNumber, ...]

    def spell_item(self, item: Any, names: Names) -> str:
        return spell_named_number(item)

    def read_item(self, text: str, names: Names) -> Any:
        return read_named_number(text)


class Instructions(Lines):
    kind = tuple[Instruction, ...]

    def spell_item(self, item: Any, names: Names) -> str:
        plain_note = item.kind is InstructionKind.NOTE and not _INSTRUCTION.fullmatch(item.text)
        return item.text if plain_note else f"{item.kind}: {item.text}"

    def read_item(self, text: str, names: Names) -> Any:
        found = _INSTRUCTION.fullmatch(text)
        kind, text = (found[1].lower(), found[2]) if found else ("note", text)
        return Instruction(InstructionKind(kind), text)


class Timers(Lines):
    kind = tuple[Timer, ...]

    def spell_item(self, item: Any, names: Names) -> str:
        return f"{item.after_seconds} s: {item.text}"

    def read_item(self, text: str, names: Names) -> Any:
        if not (found := _TIMER.fullmatch(text)):
            raise CellError(f"{shown(text)} is not a timer.", "Write it like: 240 s: Page again.")
        return Timer(int(found[1]) * (60 if found[2][0] in "mM" else 1), found[3])


class Effects(Lines):
    kind = tuple[Effect, ...]

    def spell_item(self, item: Any, names: Names) -> str:
        return spell_effect(item, names.spelling)

    def read_item(self, text: str, names: Names) -> Any:
        return read_effect(text, names.spelling)
