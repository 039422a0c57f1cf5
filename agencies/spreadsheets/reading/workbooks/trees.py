"""The elements of a large part, a few at a time, with no call into Python for each tag."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from agencies.spreadsheets.reading.sheet import megabytes, too_large
from agencies.spreadsheets.reading.workbooks.package import LOCAL, Package

_DEEPEST = 100
_LONGEST_ELEMENT = 4 * 1024 * 1024
_OTHER_ENCODING = re.compile(rb"[^>]*encoding\s*=\s*.(?!utf-8)", re.IGNORECASE)


class Plain(NamedTuple):
    """Elements so regular that they need no parser: their closing tag, and a stretch of them."""

    end: bytes
    stretch: re.Pattern[bytes]


def elements(package: Package, name: str, *wanted: str) -> Iterator[Element]:
    """Those named `tag` or `parent/tag`, if the part is there. The rest is dropped."""
    if name in package:
        for found in elements_or_text(package, name, wanted, None):
            assert not isinstance(found, str)
            yield from found


def elements_or_text(
    package: Package, name: str, wanted: tuple[str, ...], plain: Plain | None
) -> Iterator[list[Element] | str]:
    """A block's elements, or its own text where all of it is plain, which is thrice as quick."""
    package.root(name)  # This parser would accept a document type.
    builder = TreeBuilder()
    top, parser = builder.start("", {}), XMLParser(target=builder)
    waiting, last = 0, top
    with package.refusing_damage():
        for block, is_plain in _cut(package.blocks(name), plain):
            # An empty element shows whether the parser has caught up, and stands between tags.
            parser.feed(b"<_/>" if is_plain else block)
            found: list[Element] = []
            before, last = last, _take(top, wanted, found, is_open=True)
            yield found
            if is_plain and last is not before and LOCAL[last.tag] == "_":
                yield block.decode()
            elif is_plain:
                parser.feed(block)
                last = _take(top, wanted, found := [], is_open=True)
                yield found
            waiting = waiting + len(block) if last is before else 0
            if waiting > _LONGEST_ELEMENT:
                raise too_large(package.place, f"{megabytes(_LONGEST_ELEMENT)} a row")
        parser.close()
        _take(top, wanted, found := [], is_open=False)
        yield found


def _cut(blocks: Iterable[bytes], plain: Plain | None) -> Iterator[tuple[bytes, bool]]:
    rest = b""
    for count, block in enumerate(blocks):
        if not count and _OTHER_ENCODING.match(block):
            plain = None
        if plain and plain.end in block:
            whole, end, rest = (rest + block).rpartition(plain.end)
            yield whole + end, bool(plain.stretch.fullmatch(whole + end))
        else:
            yield rest + block, False
            rest = b""
    yield rest, False


def _take(
    parent: Element, wanted: tuple[str, ...], found: list[Element], is_open: bool, depth: int = 0
) -> Element:
    """Move out what is finished. Returns the last element, which the parser may still be in."""
    if depth > _DEEPEST:
        raise ValueError("No spreadsheet program writes this.")
    reached, last = parent, parent[-1] if is_open and len(parent) else None
    for child in parent:
        tag = LOCAL[child.tag]
        if tag not in wanted and f"{LOCAL[parent.tag]}/{tag}" not in wanted:
            reached = _take(child, wanted, found, child is last, depth + 1)
        elif child is last:
            reached = child
        else:
            found.append(child)
    del parent[: len(parent) - is_open]
    return reached
