"""Which calls a row of a table is about, whether one column says so or several."""

import re

from agencies.matrix.document import MAX_NAME
from agencies.spreadsheets.layouts.entries import Entries
from agencies.spreadsheets.layouts.legend import flag_footnote
from agencies.spreadsheets.options import Role
from agencies.spreadsheets.problems import CellError, shown
from agencies.spreadsheets.reading import Number
from agencies.spreadsheets.spelling.cells import DASHES, DITTOS, Literal, split_footnote
from agencies.spreadsheets.spelling.codes import Codes, is_code, read_codes, read_protocol
from agencies.spreadsheets.tables.headers import level_of
from agencies.spreadsheets.tables.table import Table
from protocols.codes import Scope
from protocols.text import fold_loosely, tidy

_ALL = frozenset({"", "all", "any", "*", *DASHES})
_NOT_A_CALL = re.compile(
    r"[*†‡¹²³]+ ?\w|(?:foot)?notes? ?[0-9]*[:.]|(?:source|revised|updated|exported|printed)\b"
    r"|(?:grand )?totals?:?$|page [0-9]|.{90}",
    re.IGNORECASE,
)


class ScopeReader:
    """Reads row after row, since an empty cell may stand for the one above."""

    def __init__(self, table: Table, entries: Entries) -> None:
        self.table, self.entries, self.ours = table, entries, table.ours
        self.code, self.when = table.column(Role.CODE), table.column(Role.WHEN)
        self.protocol, self.title = table.column(Role.PROTOCOL), table.column(Role.TITLE)
        self.level, self.number = table.column(Role.LEVEL), table.column(Role.NUMBER)
        self.suffix = table.column(Role.SUFFIX)
        self.column = next(n for n in (self.code, self.protocol, self.level) if n is not None)
        full = (cells for _, cells in table.rows[:200] if len(cells) - cells.count("") > 1)
        samples = [text for cells in full for text in cells[self.column : self.column + 1] if text]
        codes = sum(map(is_code, samples))
        self.coded = self.code is None or codes * 2 > len(samples)
        # Where other rows are plain numbers too, 20 is not a damaged 2-E-1.
        self.numbered = not codes and any(c.isdecimal() and c[-1] != "0" for c in samples)
        self.from_text = not table.grid.sheet.place.sheet
        self.above: Codes | None = None
        self.protocol_above: int | None = None
        self.level_above = ""

    def is_aside(self, number: int, cells: list[str], has_more: bool) -> bool:
        """Whether this is a heading, a footnote or a total. `has_more`: it has a response."""
        text = cells[self.column]
        if self.ours:
            return not has_more and not text
        if has_more and text.lower().rstrip("s:") not in ("total", "grand total"):
            return False
        parts = (self.level, self.number) if self.code is None else ()
        if is_code(text) or any(n is not None and n != self.column and cells[n] for n in parts):
            return False
        if self.code is not None and self.coded and (text.isdecimal() or text[:1].isdigit()):
            protocol, title = read_protocol(text)
            if not protocol or not title or any(map(str.isdigit, title[:3])):
                return False
        if text and not self.coded and not _NOT_A_CALL.match(text):
            return False
        if self.code is None and self.protocol is None and level_of(text):
            return False
        heading = text or (cells[self.protocol] if self.protocol is not None else "")
        protocol, title = read_protocol(heading)
        if protocol:
            self.protocol_above, self.level_above = protocol, ""
            self.note_title(
                protocol, title or (cells[self.title] if self.title is not None else "")
            )
        else:
            words = shown(" ".join(filter(None, cells)))
            message = f"{words} is no row of the matrix. It is left out."
            self.entries.notices.flag("skipped_text", self.table.place(number), message)
        self.above = None
        return True

    def read(self, number: int, cells: list[str]) -> Codes:
        """Raises `ValueError`."""
        above, self.above = self.above, None
        text = cells[self.column] if self.code is not None else self.joined(cells)
        if text in DITTOS or (not text and self.when is not None and cells[self.when]):
            self.above = above
        elif text:
            was_number = isinstance(text, Number) or (self.from_text and type(text) is not Literal)
            numbered = self.numbered or self.code is None
            self.above = read_codes(text, was_number=was_number, numbered=numbered)
            self.check(number, cells, text, self.above)
        if self.above is None:
            raise CellError("This row has no code.", "Give it one, or delete the row.")
        return self.above

    def check(self, number: int, cells: list[str], text: str, codes: Codes) -> None:
        scope = codes.scopes[0]
        if scope.call_type and self.code is None:
            raise CellError(f"Its columns give {shown(text)}, which is no code.", "Correct them.")
        if codes.rest:
            message = f"{shown(text)} is read as {scope}. The words after it are no condition."
            self.entries.notices.flag(
                "text_after_code", self.table.place(number, self.column), message
            )
        if codes.footnote:
            flag_footnote(self.entries, self.table.place(number, self.column), text)
        if self.coded and self.code is not None and not self.ours and not scope.level:
            what = f"all of protocol {scope}" if scope.protocol else "a call type"
            if scope != Scope():
                message = f"{shown(text)} stands among full codes, and is read as {what}."
                self.entries.notices.flag(
                    "unusual_code", self.table.place(number, self.column), message
                )
        if self.code is not None and self.protocol is not None and cells[self.protocol]:
            protocol, title = read_protocol(cells[self.protocol])
            if protocol and scope.protocol and protocol != scope.protocol:
                message = f"{scope} stands beside protocol {protocol}. The code is taken as it is."
                self.entries.notices.flag(
                    "unusual_code", self.table.place(number, self.column), message
                )
            self.note_title(protocol or scope.protocol, title)
        if self.title is not None:
            self.note_title(scope.protocol, cells[self.title])

    def joined(self, cells: list[str]) -> str:
        level, number, suffix = (
            "" if n is None or cells[n].lower() in _ALL else cells[n]
            for n in (self.level, self.number, self.suffix)
        )
        if level and level not in DITTOS:
            if not (letter := level_of(level)):
                raise CellError(f"{shown(level)} is not a level.", "Write Echo to Alpha, or Omega.")
            level = letter
        if self.protocol is None:
            return str(Scope(level=level)) if level and level not in DITTOS else level
        if not (cells[self.protocol] or level or number):
            return ""
        protocol = self.read_protocol(cells)
        if level in DITTOS or (number and not level):
            level = self.level_above
        self.level_above = level
        if number[:1].isdigit() and not level:
            raise CellError("This row has a number, but no level.", "Give its level.")
        if not number[:1].isdigit() and number:
            level = ""
        return "-".join(filter(None, (str(protocol), level, number, suffix)))

    def read_protocol(self, cells: list[str]) -> int:
        """The row's protocol, by its number, its title, or the row above."""
        text = cells[self.column]
        if text and text not in DITTOS:
            if is_code(text):
                raise CellError(
                    f"{shown(text)} is a code.", "Give only its protocol's number here."
                )
            protocol, title = read_protocol(split_footnote(text)[0])
            protocol = protocol or self.entries.known_protocols.get(fold_loosely(title))
            if protocol != self.protocol_above:
                self.protocol_above, self.level_above = protocol, ""
            self.note_title(protocol, cells[self.title] if self.title is not None else title)
        if not self.protocol_above:
            what = f"{shown(text)} is not a protocol." if text else "This row has no protocol."
            raise CellError(what, "Give its number, as in: 10 Chest Pain")
        return self.protocol_above

    def note_title(self, protocol: int | None, title: str) -> None:
        if protocol and title and title not in DITTOS:
            self.entries.protocol_titles.setdefault(protocol, tidy(title)[:MAX_NAME])
