"""What a Word document's styles and lists add to its text."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

from docx.oxml.ns import qn

from agencies.spreadsheets.reading.runs import Height

_HEIGHTS = {"superscript": Height.RAISED, "subscript": Height.LOWERED}
_DEEPEST_STYLE = 20
_PROPERTIES = {qn(f"w:{n}"): n for n in ("vertAlign", "position", "strike", "dstrike", "vanish")}


def child(element: Any, *names: str) -> Any:
    return None if element is None else element.find("/".join(qn(f"w:{name}") for name in names))


def value(element: Any, *names: str) -> str | None:
    """Empty where the element is there and has none."""
    found = child(element, *names)
    return None if found is None else found.get(qn("w:val"), "")


def number(element: Any, *names: str, default: int = 0) -> int:
    text = value(element, *names) or ""
    return int(text) if re.fullmatch("[0-9]{1,6}", text) else default


class Look(NamedTuple):
    height: Height
    struck: bool
    hidden: bool
    font: str


class Styles:
    def __init__(self, styles: Any, numbering: Any) -> None:
        self.styles = {style.get(qn("w:styleId")): style for style in styles.iter(qn("w:style"))}
        self.lists: dict[str | None, Any] = {}
        self.restarts: dict[tuple[str | None, int], int] = {}
        self.counts: dict[Any, dict[int, int]] = defaultdict(dict)
        self.known: dict[str | None, dict[str, str]] = {}
        if numbering is not None:
            kinds = {n.get(qn("w:abstractNumId")): n for n in numbering.iter(qn("w:abstractNum"))}
            for entry in numbering.iter(qn("w:num")):
                key = entry.get(qn("w:numId"))
                self.lists[key] = kinds.get(value(entry, "abstractNumId"))
                for depth in range(9):
                    override = entry.find(f"{qn('w:lvlOverride')}[@{qn('w:ilvl')}='{depth}']")
                    if value(override, "startOverride"):
                        self.restarts[key, depth] = number(override, "startOverride")

    def chain(self, key: str | None) -> list[Any]:
        """A style and those that it is based on, the nearest first."""
        found: list[Any] = []
        while key and key in self.styles and len(found) < _DEEPEST_STYLE:
            found.append(self.styles[key])
            key = value(found[-1], "basedOn")
        return found

    def of_style(self, key: str | None) -> dict[str, str]:
        if key not in self.known:
            each = (_properties(style) for style in reversed(self.chain(key)))
            self.known[key] = {name: text for own in each for name, text in own.items()}
        return self.known[key]

    def look(self, run: Any, paragraph_style: str | None) -> Look:
        own = self.of_style(value(run, "rPr", "rStyle")) | _properties(run)
        given = self.of_style(paragraph_style) | own
        on = {name for name, text in given.items() if text not in ("0", "false", "off")}
        height = _HEIGHTS.get(given.get("vertAlign", ""), Height.LEVEL)
        # In half points. Text is also nudged by a point or two only to line it up.
        if given.get("position", "").isdecimal() and int(given["position"]) > 4:
            height = Height.RAISED
        return Look(height, bool(on & {"strike", "dstrike"}), "vanish" in on, given.get("font", ""))

    def list_number(self, paragraph: Any) -> str:
        """Ask once for each paragraph, in order. Bullets and Roman numerals give nothing."""
        holders = (paragraph, *self.chain(value(paragraph, "pPr", "pStyle")))
        lists = (child(holder, "pPr", "numPr") for holder in holders)
        own = next((found for found in lists if found is not None), None)
        key, depth = value(own, "numId"), number(own, "ilvl")
        if (kind := self.lists.get(key)) is None:
            return ""
        levels, counts = kind.findall(qn("w:lvl")), self.counts[kind]
        if depth >= len(levels):
            return ""
        start = number(levels[depth], "start", default=1)
        counts[depth] = self.restarts.pop((key, depth), counts.get(depth, start - 1) + 1)
        for deeper in [level for level in counts if level > depth]:
            del counts[deeper]
        text = value(levels[depth], "lvlText") or ""
        for level, entry in enumerate(levels[: depth + 1]):
            count, form = counts.get(level, number(entry, "start")), value(entry, "numFmt")
            letter = chr(ord("a") + (count - 1) % 26)
            spelt = {"decimal": str(count), "decimalZero": f"{count:02}", "lowerLetter": letter}
            spelt["upperLetter"] = letter.upper()
            if form not in spelt and (level == depth or f"%{level + 1}" in text):
                return ""
            text = text.replace(f"%{level + 1}", spelt.get(form or "", ""))
        return text


def _properties(holder: Any) -> dict[str, str]:
    found = {}
    for entry in () if (own := child(holder, "rPr")) is None else own:
        if entry.tag in _PROPERTIES:
            found[_PROPERTIES[entry.tag]] = entry.get(qn("w:val"), "")
        elif entry.tag == qn("w:rFonts") and (font := entry.get(qn("w:ascii"))):
            found["font"] = font
    return found
