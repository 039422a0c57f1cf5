"""The first release's reader of a row's codes. Its own steps give one code for a row."""

from agencies.spreadsheets.layouts.scopes import CodeReader
from agencies.spreadsheets.layouts.titles import note_title
from agencies.spreadsheets.spelling.codes import Codes
from protocols.codes import Scope


class ScopeReader(CodeReader):
    def check(self, number: int, cells: list[str], text: str, codes: Codes) -> None:
        self.flag_doubts(number, text, codes)
        self.read_beside(number, cells, codes)

    def joined(self, cells: list[str]) -> str:
        return ", ".join(self.split.read(0, cells))

    def read_protocol(self, cells: list[str]) -> int:
        return self.split.protocols(0, cells)[0]

    def note_title(self, protocol: int | None, title: str) -> None:
        if protocol:
            note_title(self.entries, self.table.place(), [Scope(protocol)], title)
