"""The text of an .xlsx: plain or in runs, shared or in its cell."""

import re
from xml.etree.ElementTree import Element
from xml.sax.saxutils import unescape

from agencies.spreadsheets.reading.runs import Height
from agencies.spreadsheets.reading.sheet import too_large
from agencies.spreadsheets.reading.workbooks.package import LOCAL, Package
from agencies.spreadsheets.reading.workbooks.styles import Font, Piece
from agencies.spreadsheets.reading.workbooks.trees import Plain, elements_or_text

TRUE = ("1", "true")
_HEIGHTS = {"superscript": Height.RAISED, "subscript": Height.LOWERED}
_ESCAPED = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")
_PLAIN = Plain(
    b"</si>",
    re.compile(
        rb'(?:<si><t(?: xml:space="preserve")?>'
        rb"(?:[^<&\0-\x08\x0b-\x1f]++|&(?:amp|lt|gt|quot|apos);)*+</t></si>)++"
    ),
)
_PLAIN_TEXT = re.compile("<si><t[^>]*+>([^<]*+)")
_QUOTES = {"&quot;": '"', "&apos;": "'"}

Text = str | list[Piece]


def unescaped(text: str) -> str:
    return _ESCAPED.sub(_characters, text) if "_x" in text else text


def _characters(codes: re.Match[str]) -> str:
    units = bytes.fromhex(codes[0].replace("_x", "").replace("_", ""))
    return units.decode("utf-16-be", "replace")


def read_font(element: Element) -> Font:
    struck, height = Font()
    for child in element:
        if LOCAL[child.tag] == "strike":
            struck = child.get("val", "1") in TRUE
        elif LOCAL[child.tag] == "vertAlign":
            height = _HEIGHTS.get(child.get("val", ""), Height.LEVEL)
    return Font(struck, height)


def read_text(element: Element) -> Text:
    """Guides to pronunciation stand beside the runs, and are not text."""
    if len(element) == 1 and LOCAL[(only := element[0]).tag] == "t":
        return unescaped(only.text or "")
    pieces: list[Piece] = []
    for child in element:
        if LOCAL[child.tag] == "t":
            pieces.append((unescaped(child.text or ""), None))
        elif LOCAL[child.tag] == "r":
            font = next((read_font(part) for part in child if LOCAL[part.tag] == "rPr"), None)
            texts = (part.text or "" for part in child if LOCAL[part.tag] == "t")
            pieces.append((unescaped("".join(texts)), font))
    return pieces if any(font for _, font in pieces) else "".join(text for text, _ in pieces)


def read_strings(package: Package, path: str) -> list[Text]:
    strings: list[Text] = []
    size = 0
    for found in elements_or_text(package, path, ("si",), _PLAIN) if path in package else ():
        if isinstance(found, str):
            texts = _PLAIN_TEXT.findall(found)
            if "&" in found or "_x" in found:
                texts = [unescaped(unescape(t, _QUOTES) if "&" in t else t) for t in texts]
        else:
            texts = list(map(read_text, found))
            size += sum(len(text) for text in texts if isinstance(text, list))
        strings += texts
        size += len(texts)
        if size > package.limits.cells:
            raise too_large(package.place, f"{package.limits.cells:,} cells")
    return strings
