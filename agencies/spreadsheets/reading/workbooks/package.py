"""A workbook's XML, parsed as it is unpacked so that nothing expands unchecked."""

import codecs
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, NoReturn
from urllib.parse import unquote
from xml.etree.ElementTree import ParseError
from xml.parsers import expat

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.sheet import MEGABYTE, SAVE_AGAIN, Limits, megabytes, too_large

Attributes = dict[str, str]

# Small, so that a block's elements are gone before the garbage collector has to look at them twice.
_BLOCK = 16 * 1024
_DEEPEST = 20_000
_LONGEST_TEXT = MEGABYTE
_TAGS_A_CELL = 6
_DAMAGE = (
    expat.ExpatError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError,
    LookupError, ArithmeticError, ParseError,
)  # fmt: skip


class LocalNames(dict[str, str]):
    """Tags without their prefixes or namespaces, which programs choose freely."""

    def __missing__(self, tag: str) -> str:
        name = tag.rpartition("}")[2].rpartition(":")[2]
        if len(self) > 1000:
            self.clear()
        if len(tag) < 200:
            self[tag] = name
        return name


LOCAL = LocalNames()


class Relation(NamedTuple):
    kind: str
    path: str


class Package:
    def __init__(self, archive: zipfile.ZipFile, place: Place, limits: Limits) -> None:
        self.archive, self.place, self.limits = archive, place, limits
        self.members = {_key(m.filename): m for m in archive.infolist()}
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
        return _key(name) in self.members

    @contextmanager
    def refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            raise self.place.unreadable("It is damaged.", SAVE_AGAIN) from error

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
                found[attributes["Id"]] = Relation(kind, path)

        self.scan(posixpath.join(folder, "_rels", f"{own}.rels"), visit)
        return found

    def root(self, name: str) -> str:
        """The name of a part's outermost tag."""
        tags: list[str] = []
        for _ in self.parse(name, lambda tag, _: tags.append(tag)):
            if tags:
                break
        return LOCAL[tags[0]]

    def search(self, name: str, word: bytes, tag: re.Pattern[bytes]) -> Iterator[re.Match[bytes]]:
        """Find a tag that holds a word without parsing the part, which is far quicker."""
        rest, decoder = b"", None
        with self.refusing_damage(), self.archive.open(self.members[_key(name)]) as member:
            if member.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
                decoder = codecs.getincrementaldecoder("utf-16")()
            member.seek(0)
            while block := member.read(4 * _BLOCK):
                block = decoder.decode(block).encode() if decoder else block
                whole, _, rest = (rest[-1000:] + block).rpartition(b">")
                if word in whole:
                    yield from tag.finditer(whole)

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
        depth = size = 0
        with self.refusing_damage():
            for block in self.blocks(name):
                parser.Parse(block, False)
                # Only roughly, as a block may end inside a tag.
                depth += block.count(b"<") - 2 * block.count(b"</") - block.count(b"/>")
                size += len(block)
                if depth > _DEEPEST or size - parser.CurrentByteIndex > _LONGEST_TEXT:
                    raise ValueError("No spreadsheet program writes this.")
                yield
            parser.Parse(b"", True)
        yield

    def scan(self, name: str, visit: Callable[[str, Attributes], object]) -> None:
        """Visit each tag of a small part, if the part is there. Names lose their prefixes."""

        def start(tag: str, attributes: Attributes) -> None:
            visit(LOCAL[tag], {LOCAL[key]: value for key, value in attributes.items()})

        for _ in self.parse(name, start) if name in self else ():
            pass

    def blocks(self, name: str) -> Iterator[bytes]:
        """A part as it is unpacked, counted against the limits."""
        untagged = 0
        with self.archive.open(self.members[_key(name)]) as member:
            while block := member.read(_BLOCK):
                self.tags += (tags := block.count(b"<"))
                if self.tags > self.limits.cells * _TAGS_A_CELL:
                    raise too_large(self.place, f"{self.limits.cells:,} cells")
                if (untagged := 0 if tags else untagged + len(block)) > _LONGEST_TEXT:
                    raise ValueError("No spreadsheet program writes this.")
                yield block


def _key(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()


def _refuse_doctype(*declaration: object) -> NoReturn:
    raise ValueError("A document type could define entities that expand without limit.")
