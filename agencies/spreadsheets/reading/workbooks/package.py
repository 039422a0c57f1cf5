"""A workbook's XML, parsed as it is unpacked so that nothing expands unchecked."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import NamedTuple, NoReturn
from urllib.parse import unquote
from xml.parsers import expat

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.sheet import SAVE_AGAIN, Limits, megabytes, too_large

Attributes = dict[str, str]

_BLOCK = 256 * 1024
_DEEPEST = 20_000
_TAGS_A_CELL = 6
_DAMAGE = (
    expat.ExpatError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError,
    LookupError, ArithmeticError,
)  # fmt: skip


class LocalNames(dict[str, str]):
    """Tags without their prefixes, which programs choose freely."""

    def __missing__(self, tag: str) -> str:
        name = tag.rpartition(":")[2]
        if len(self) < 1000:
            self[tag] = name
        return name


class Relation(NamedTuple):
    kind: str
    path: str


class Package:
    def __init__(self, archive: zipfile.ZipFile, place: Place, limits: Limits) -> None:
        self.archive, self.place, self.limits = archive, place, limits
        self.members = {m.filename.replace("\\", "/").lower(): m for m in archive.infolist()}
        self.tags = 0
        # zipfile stops at a member's stated size, so a false one cannot unpack to more.
        if sum(member.file_size for member in archive.infolist()) > limits.unpacked_bytes:
            raise too_large(place, f"{megabytes(limits.unpacked_bytes)} unpacked")

    @classmethod
    def of_one_part(cls, name: str, content: bytes, place: Place, limits: Limits) -> "Package":
        """For a workbook that is one file of XML."""
        archive = zipfile.ZipFile(io.BytesIO(), "w")
        archive.writestr(name, content)
        return cls(archive, place, limits)

    def __contains__(self, name: str) -> bool:
        return name.lower() in self.members

    def media_type(self) -> str:
        try:
            with self.archive.open("mimetype") as member:
                return member.read(100).decode("ascii", "replace")
        except _DAMAGE:
            return ""

    def relations(self, name: str = "") -> dict[str, Relation]:
        """The parts that a part refers to, or else that the package begins with, by their id."""
        folder, own = posixpath.split(name)
        found = {}

        def visit(tag: str, attributes: Attributes) -> None:
            if tag == "Relationship" and attributes.get("TargetMode") != "External":
                target = posixpath.join("/", folder, attributes["Target"].replace("\\", "/"))
                path = posixpath.normpath(target).lstrip("/")
                kind = attributes["Type"].rpartition("/")[2]
                found[attributes["Id"]] = Relation(kind, path if path in self else unquote(path))

        self.scan(posixpath.join(folder, "_rels", f"{own}.rels"), visit)
        return found

    def root(self, name: str) -> str:
        """The name of a part's outermost tag."""
        tags: list[str] = []
        next(self.parse(name, lambda tag, _: tags.append(tag)))
        return "".join(tags[:1]).rpartition(":")[2]

    def search(self, name: str, tag: re.Pattern[bytes]) -> Iterator[re.Match[bytes]]:
        """Find a tag without parsing the part, which is far quicker."""
        rest = b""
        try:
            with self.archive.open(self.members[name.lower()]) as member:
                while block := member.read(_BLOCK):
                    whole, _, rest = (rest[-1000:] + block).rpartition(b">")
                    yield from tag.finditer(whole)
        except _DAMAGE as error:
            raise self.place.unreadable("It is damaged.", SAVE_AGAIN) from error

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
