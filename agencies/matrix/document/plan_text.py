"""The one-line spelling of a plan's units: `1 Engine + 1 CT/P or ST (hot: Code 3)`.

Remarks in brackets follow a unit: `(optional)`, `(hot)`, `(cold: Code 1)`, `(substitute: CT/P)`,
`(alarm 2)` and `(if age > 45)`. A name with a word or sign of this spelling is in double quotes.
"""

import re
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from agencies.matrix.document.conditions import canonical_condition, quote
from agencies.matrix.document.names import Names
from agencies.matrix.document.parts import MAX_ALARM, MAX_COUNT, Apparatus, Line, Mode
from protocols.text import tidy

_NEEDS_QUOTES = re.compile(r'[+()"]|\bor\b|^/-', re.IGNORECASE)
_COUNT = re.compile(r"([0-9]{1,6}) +(?=\S)")
_ALARM = re.compile(r"alarm ?([0-9]{1,4})|([0-9]{1,4})(?:st|nd|rd|th) alarm")
_MODE = re.compile(r"(hot|cold)(?: *: *(.+))?", re.IGNORECASE)


class PlanError(ValueError):
    pass


class PlanSpelling:
    """Spells and reads plans with one matrix's apparatus types."""

    def __init__(self, apparatus: Iterable[Apparatus]) -> None:
        self._types = {kind.slug: kind for kind in apparatus}
        kinds = self._types.values()
        self._names = Names((kind.name, kind.slug) for kind in kinds)
        self._others = Names((n, kind.slug) for kind in kinds for n in (kind.slug, *kind.aliases))

    def find(self, name: str) -> str | None:
        """The slug of the one apparatus type with this name, slug or alias."""
        slugs = self._names.find(name)
        if name in self._types and len(slugs) != 1:
            return name
        slugs = slugs or self._others.find(name)
        return next(iter(slugs)) if len(slugs) == 1 else None

    def spell(self, lines: Iterable[Line]) -> str:
        return " + ".join(map(self._spell_line, lines))

    def _spell_line(self, line: Line) -> str:
        remarks = ["optional"] if line.optional else []
        if line.mode:
            remarks.append(line.mode + (f": {_quoted(line.mode_word)}" if line.mode_word else ""))
        if line.substitute:
            remarks.append(f"substitute: {self.spell_name(line.substitute)}")
        if line.alarm > 1:
            remarks.append(f"alarm {line.alarm}")
        if line.when:
            remarks.append(f"if {line.when}")
        names = " or ".join(map(self.spell_name, (line.apparatus, *line.alternatives)))
        return f"{line.count} {names}" + "".join(f" ({remark})" for remark in remarks)

    def spell_name(self, slug: str) -> str:
        """The name, or in square brackets the slug where the name would not read back."""
        name = self._types[slug].name if slug in self._types else ""
        return _quoted(name) if self.find(name) == slug and name[:1] != "[" else f"[{slug}]"

    def read(self, text: str) -> tuple[Line, ...]:
        """Raises `PlanError` for anything that is not understood."""
        text = tidy(text)
        return tuple(self.read_line(part) for part in split_outside(text, "+")) if text else ()

    def read_line(self, text: str) -> Line:
        head, remarks = split_remarks(text.strip())
        counted = _COUNT.match(head)
        count = int(counted[1]) if counted else 1
        if not 1 <= count <= MAX_COUNT:
            raise PlanError(f"“{head}”: a count is from 1 to {MAX_COUNT}.")
        names = split_outside(head[counted.end() :] if counted else head, " or ")
        first, *others = map(self.read_name, names)
        line = Line(first, count, tuple(others))
        for remark in remarks:
            line = self.with_remark(line, remark)
        return line

    def read_name(self, text: str) -> str:
        name = text.strip()
        if name[:1] == "[" and name[1:-1] in self._types:
            return name[1:-1]
        if name.startswith("/-"):
            raise PlanError("For “+/-”, write “+” and put (optional) after the unit.")
        if slug := self.find(_unquoted(name)):
            return slug
        if not name:
            raise PlanError("A unit is missing beside a “+” or an “or”.")
        raise PlanError(f"There is no apparatus type “{name}”.")

    def with_remark(self, line: Line, remark: str) -> Line:
        word = remark.lower()
        if word == "optional":
            return replace(line, optional=True)
        if mode := _MODE.fullmatch(remark):
            return replace(line, mode=Mode(mode[1].lower()), mode_word=_unquoted(mode[2] or ""))
        if alarm := _ALARM.fullmatch(word):
            if not 1 <= (number := int(alarm[1] or alarm[2])) <= MAX_ALARM:
                raise PlanError(f"“({remark})”: an alarm is from 1 to {MAX_ALARM}.")
            return replace(line, alarm=number)
        if word.startswith("substitute:"):
            return replace(line, substitute=self.read_name(remark.partition(":")[2]))
        if word.startswith("if "):
            try:
                return replace(line, when=canonical_condition(remark[3:]))
            except ValueError as error:
                raise PlanError(str(error)) from error
        raise PlanError(
            f"Cannot read “({remark})”. Write optional, hot, cold, “alarm 2”, "
            "“substitute: …” or “if …”."
        )


def _quoted(text: str) -> str:
    return quote(text) if _NEEDS_QUOTES.search(text) else text


def _unquoted(text: str) -> str:
    return text[1:-1].replace('""', '"') if len(text) > 1 and text[0] == text[-1] == '"' else text


def _depths(text: str) -> Iterator[tuple[int, str, int]]:
    """Each character outside quotes, with its place and the brackets open around it."""
    depth, quoted = 0, False
    for place, char in enumerate(text):
        if char == '"':
            quoted = not quoted
        elif not quoted:
            depth -= char == ")"
            yield place, char, depth
            depth += char == "("


def split_outside(text: str, separator: str) -> list[str]:
    """Split, in any letter case, wherever the separator is outside quotes and brackets."""
    parts, start = [], 0
    for place, _, depth in _depths(text):
        found = text[place : place + len(separator)].lower() == separator
        if found and depth == 0 and place >= start:
            parts.append(text[start:place].strip())
            start = place + len(separator)
    return [*parts, text[start:].strip()]


def split_remarks(text: str) -> tuple[str, list[str]]:
    """A unit's text, and the bracketed remarks that end it."""
    openings = [place for place, char, depth in _depths(text) if char == "(" and depth == 0]
    closings = [place for place, char, depth in _depths(text) if char == ")" and depth == 0]
    remarks: list[str] = []
    while openings and closings and closings.pop() == len(text) - 1:
        start = openings.pop()
        remarks.insert(0, text[start + 1 : -1].strip())
        text = text[:start].rstrip()
    return text, remarks
