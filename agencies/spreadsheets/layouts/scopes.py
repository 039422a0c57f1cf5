"""Which calls a row of a table is about, whether one column says so or several."""

import re

from agencies.matrix.engine.matrix import is_a_protocol
from agencies.spreadsheets.layouts.entries import Entries
from agencies.spreadsheets.layouts.leftovers import flag_footnote, flag_unused, levels_in
from agencies.spreadsheets.layouts.split_codes import SplitCodes
from agencies.spreadsheets.layouts.titles import note_heading, note_title
from agencies.spreadsheets.options import Role
from agencies.spreadsheets.problems import CellError, shown
from agencies.spreadsheets.reading import Number
from agencies.spreadsheets.spelling.cells import DITTOS, Literal
from agencies.spreadsheets.spelling.codes import (
    Codes,
    is_code,
    is_of_another_system,
    read_codes,
    read_level_codes,
    read_protocols,
)
from agencies.spreadsheets.spelling.echo_numbers import echo_codes_behind
from agencies.spreadsheets.tables.headers import level_of
from agencies.spreadsheets.tables.table import Table
from protocols.codes import Scope, parse_code

_NOT_A_CALL = re.compile(
    r"[*†‡¹²³]+ ?\w|(?:foot)?notes? ?[0-9]*[:.]|(?:source|revised|updated|exported|printed)\b"
    r"|(?:grand )?totals?:?$|page [0-9]|.{90}",
    re.IGNORECASE,
)


class CodeReader:
    """Reads row after row, since an empty cell may stand for the one above."""

    def __init__(self, table: Table, entries: Entries) -> None:
        self.table, self.entries, self.ours = table, entries, table.ours
        self.code, self.when = table.column(Role.CODE), table.column(Role.WHEN)
        self.protocol, self.title = table.column(Role.PROTOCOL), table.column(Role.TITLE)
        self.split = SplitCodes(table, entries)
        self.column = next(n for n in (self.code, self.protocol, self.split.level) if n is not None)
        full = (cells for _, cells in table.rows[:200] if len(cells) - cells.count("") > 1)
        samples = [text for cells in full for text in cells[self.column : self.column + 1] if text]
        codes = sum(map(is_code, samples))
        self.coded = self.code is None or codes * 2 > len(samples)
        # Where no other row is such a code, 20 is not a damaged 2-E-1.
        self.numbered = not codes and any(map(_is_other_name, samples))
        self.has_call_numbers = (
            any(c.isdecimal() and len(c) < 9 and not is_a_protocol(int(c)) for c in samples)
            and not self.coded
        )
        others = sum(map(is_of_another_system, samples))
        self.other_system = others > 1 and others * 2 > len(samples)
        self.from_text = not table.grid.sheet.is_typed
        self.above: Codes | None = None

    def is_aside(self, number: int, cells: list[str], has_more: bool) -> bool:
        """Whether this is a heading, a footnote or a total. `has_more`: it has a response."""
        text = cells[self.column]
        if self.ours:
            return not has_more and not text
        if has_more and text.lower().rstrip("s:") not in ("total", "grand total"):
            return False
        parts = (self.split.level, self.split.number) if self.code is None else ()
        if is_code(text) or any(n is not None and n != self.column and cells[n] for n in parts):
            return False
        if self.code is not None and self.coded and text[:1].isdigit():
            protocols, title = _heading(text)
            if not protocols or not title or any(map(str.isdigit, title[:3])):
                return False
        if text and not self.coded and not _NOT_A_CALL.match(text):
            return False
        if self.code is None and self.protocol is None and level_of(text):
            return False
        column = self.column if text or self.protocol is None else self.protocol
        protocols, title = _heading(cells[column])
        if protocols:
            self.split.begin(protocols)
            self.split.note_titles(number, cells, title, column)
        else:
            words = shown(" ".join(filter(None, cells)))
            message = f"{words} is no row of the matrix. It is left out."
            self.entries.notices.flag("skipped_text", self.table.place(number), message)
        self.above = None
        return True

    def read(self, number: int, cells: list[str]) -> Codes:
        """Raises `ValueError`."""
        above, self.above = self.above, None
        texts = [cells[self.column]] if self.code is not None else self.split.read(number, cells)
        text = texts[0]
        if text in DITTOS or (not text and self.when is not None and cells[self.when]):
            self.above = above
        elif text:
            codes = self.read_text(number, text)
            if len(texts) > 1:
                scopes = (scope for one in texts for scope in self.read_text(number, one).scopes)
                codes = codes._replace(scopes=tuple(dict.fromkeys(scopes)))
            self.above = codes
        if self.above is None:
            raise CellError("This row has no code.", "Give it one, or delete the row.")
        if self.code is None:
            if self.protocol is None:
                self.read_beside(number, cells, self.above)
            return self.above
        self.read_beside(number, cells, self.above)
        return self.with_suffix(number, cells, self.above)

    def read_text(self, number: int, text: str) -> Codes:
        was_number = isinstance(text, Number) or (self.from_text and type(text) is not Literal)
        numbered = self.numbered or self.code is None or not was_number
        try:
            codes = read_codes(
                text, was_number=was_number, numbered=numbered, other_system=self.other_system
            )
        except CellError:
            if not (several := read_level_codes(text)):
                raise
            return self.levels(number, text, several)
        scope = codes.scopes[0]
        if scope.suffix == "l" and not (scope.number or self.ours):
            message = (
                f"{shown(text)} is read as having the suffix {scope.suffix}. "
                "If that stands for a number, retype it."
            )
            self.flag("unusual_code", number, message)
        if scope.level and not (codes.rest or codes.footnote):
            return codes
        if scope.call_type and self.code is None:
            raise CellError(f"Its columns give {shown(text)}, which is no code.", "Correct them.")
        if scope.call_type and (several := read_level_codes(text)):
            if not self.ours:
                return self.levels(number, text, several)
            self.flag(
                "unusual_code",
                number,
                f"{shown(text)} is read as a call type. For levels, give each its own row.",
            )
        self.flag_doubts(number, text, codes)
        return codes

    def levels(self, number: int, text: str, codes: Codes) -> Codes:
        levels_in(
            self.entries, self.table.place(number, self.column), text.lstrip("0123456789 _.-")
        )
        return codes._replace(rest="")

    def flag_doubts(self, number: int, text: str, codes: Codes) -> None:
        scope = codes.scopes[0]
        if codes.rest:
            message = f"{shown(text)} is read as {scope}. The words after it are no condition."
            self.flag("text_after_code", number, message)
        if codes.footnote:
            flag_footnote(self.entries, self.table.place(number, self.column), text)
        if self.code is None or self.ours or scope.level or scope == Scope():
            return
        is_protocol = scope.protocol and is_a_protocol(scope.protocol)
        what = f"all of protocol {scope}" if is_protocol else "a call type"
        if not self.numbered and type(text) is not Literal and (echo := echo_codes_behind(text)):
            message = f"{shown(text)} is read as {what}. If Excel made it of {echo[0]}, retype it."
            self.flag("unusual_code", number, message)
        elif is_protocol and self.has_call_numbers:
            self.flag(
                "unusual_code",
                number,
                f"{shown(text)} stands among call types, and is read as {what}.",
            )
        elif self.coded:
            self.flag(
                "unusual_code",
                number,
                f"{shown(text)} stands among full codes, and is read as {what}.",
            )

    def read_beside(self, number: int, cells: list[str], codes: Codes) -> None:
        """The protocol and the title that a row gives beside its whole code."""
        scope = codes.scopes[0]
        if self.title is not None and cells[self.title]:
            place = self.table.place(number, self.title)
            note_title(self.entries, place, codes.scopes, cells[self.title])
        if self.protocol is None or not (text := cells[self.protocol]) or text in DITTOS:
            return
        place, (protocols, title) = self.table.place(number, self.protocol), _heading(text)
        if scope.call_type:
            note_heading(self.entries, place, scope, text)
        elif not scope.protocol:
            flag_unused(self.entries, place, text, f"{scope} is about every protocol")
        else:
            if protocols and scope.protocol not in protocols:
                message = (
                    f"{scope} stands beside protocol {protocols[0]}. The code is taken as it is."
                )
                self.flag("unusual_code", number, message)
            note_title(self.entries, place, [Scope(n) for n in protocols] or codes.scopes, title)

    def with_suffix(self, number: int, cells: list[str], codes: Codes) -> Codes:
        if not (suffix := self.split.part(number, cells, self.split.suffix)):
            return codes
        scopes = []
        for scope in codes.scopes:
            whole = (
                scope
                if scope.suffix
                else parse_code(f"{scope}-{suffix}") or parse_code(f"{scope}{suffix}")
            )
            if not whole or whole.suffix.lower() != suffix.lower():
                raise CellError(
                    f"{scope} does not take the suffix {shown(suffix)}.", "Correct one."
                )
            scopes.append(whole)
        return codes._replace(scopes=tuple(scopes))

    def flag(self, kind: str, number: int, message: str) -> None:
        self.entries.notices.flag(kind, self.table.place(number, self.column), message)


def _heading(text: str) -> tuple[tuple[int, ...], str]:
    try:
        return read_protocols(text)
    except CellError:
        return (), text


def _is_other_name(text: str) -> bool:
    """Whether it is a number or a code that Excel cannot have made of an Echo code."""
    return any(map(str.isdecimal, text)) and not echo_codes_behind(text) and text[-1] != "0"
