"""The zipped XML of .xlsx and .ods, parsed as it is unpacked so that nothing expands unchecked."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import NoReturn
from xml.parsers import expat

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.sheet import SAVE_AGAIN, Limits, megabytes, too_large

Attributes = dict[str, str]

_BLOCK = 256 * 1024
_DEEPEST = 20_000
_TAGS_A_CELL = 6
_DAMAGE = (
    expat.ExpatError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError,
    LookupError, OverflowError,
)  # fmt: skip


class LocalNames(dict[str, str]):
    """Tags without their prefixes, which programs choose freely."""

    def __missing__(self, tag: str) -> str:
        name = tag.rpartition(":")[2]
        if len(self) < 1000:
            self[tag] = name
        return name


class Package:
    def __init__(self, archive: zipfile.ZipFile, place: Place, limits: Limits) -> None:
        self.archive, self.place, self.limits = archive, place, limits
        self.members = {m.filename.replace("\\", "/").lower(): m for m in archive.infolist()}
        self.tags = 0
        # zipfile stops at a member's stated size, so a false one cannot unpack to more.
        if sum(member.file_size for member in archive.infolist()) > limits.unpacked_bytes:
            raise too_large(place, f"{megabytes(limits.unpacked_bytes)} unpacked")

    def __contains__(self, name: str) -> bool:
        return name.lower() in self.members

    def media_type(self) -> str:
        try:
            with self.archive.open("mimetype") as member:
                return member.read(100).decode("ascii", "replace")
        except _DAMAGE:
            return ""

    def parse(
        self,
        name: str,
        start: Callable[[str, Attributes], object],
        end: Callable[[str], object] | None = None,
        text: Callable[[str], object] | None = None,
    ) -> Iterator[None]:
        """Call the handlers, and pause after each block."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        depth = 0
        try:
            with self.archive.open(self.members[name.lower()]) as member:
                while block := member.read(_BLOCK):
                    tags = block.count(b"<")
                    self.tags += tags
                    depth += tags - 2 * block.count(b"</") - block.count(b"/>")
                    if self.tags > self.limits.cells * _TAGS_A_CELL:
                        raise too_large(self.place, f"{self.limits.cells:,} cells")
                    if depth > _DEEPEST or (len(block) == _BLOCK and not tags):
                        raise ValueError("No spreadsheet program writes this.")
                    parser.Parse(block, False)
                    yield
            parser.Parse(b"", True)
        except _DAMAGE as error:
            raise self.place.unreadable("It is damaged.", SAVE_AGAIN) from error
        yield

    def scan(self, name: str, visit: Callable[[str, Attributes], object]) -> None:
        """Visit each tag of a small part, if the part is there. Names lose their prefixes."""
        local = LocalNames()

        def start(tag: str, attributes: Attributes) -> None:
            visit(local[tag], {local[key]: value for key, value in attributes.items()})

        for _ in self.parse(name, start) if name in self else ():
            pass


def _refuse_doctype(*declaration: object) -> NoReturn:
    raise ValueError("A document type could define entities that expand without limit.")
