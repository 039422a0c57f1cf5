"""What a web page's tags and style sheets do to the look of its text."""

import re
from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from selectolax.lexbor import LexborHTMLParser, LexborNode, SelectolaxError

from agencies.spreadsheets.reading.runs import Height

_HEIGHTS = {"sup": Height.RAISED, "super": Height.RAISED, "sub": Height.LOWERED}
_INLINE = ("span", "a", "small", "font", "i", "b", "em", "strong")
_DECLARATION = re.compile(
    r"(?<![\w-])(display|visibility|opacity|text-decoration|vertical-align|white-space|top"
    r"|font-size|font-family)(?:-line)?\s*:\s*([^;!]*)(!)?",
    re.IGNORECASE,
)
_NOT_FOR_THE_SCREEN = re.compile(
    r"/\*.*?\*/|<!--|-->|@(?:import|charset)[^;]*;"
    r"|@media(?! screen\s*\{| all\s*\{)[^{]*\{(?:[^{}]*\{[^{}]*\})*\s*\}",
    re.DOTALL,
)
_RULE = re.compile(r"(?<![^{}])([^{}]+)\{([^{}]*)\}")
_SELECTOR = re.compile(r"(?:[^,(]|\([^)]*\))+")
_WEIGHTS = (re.compile("#"), re.compile(r"[.\[:]"), re.compile(r"(?:^|[\s>+~])[a-zA-Z]"))
_LENGTH = re.compile(r"\d*\.?\d*[1-9]|[1-9]")


class Look(NamedTuple):
    """What is `hidden` is left out. What `is_gone` does not even take room."""

    height: Height = Height.LEVEL
    struck: bool = False
    keeps_lines: bool = False
    font: str = ""
    hidden: bool = False
    is_gone: bool = False


class Styles:
    def __init__(self, tree: LexborHTMLParser) -> None:
        self.given: dict[int, dict[str, str]] = defaultdict(dict)
        sheets = (node for node in tree.css("style") if node.attributes.get("media") != "print")
        text = _NOT_FOR_THE_SCREEN.sub("", "".join(node.text() for node in sheets))
        rules = [
            (selector.strip(), declared)
            for selectors, body in _RULE.findall(text)
            if (declared := _declarations(body))
            for selector in _SELECTOR.findall(selectors)
        ]
        rules.sort(key=lambda rule: [len(weight.findall(rule[0])) for weight in _WEIGHTS])
        for selector, declared in rules:
            with suppress(SelectolaxError):
                for node in tree.css(selector):
                    self.given[node.mem_id].update(declared)

    def look(self, node: LexborNode, around: Look) -> Look:
        """`hidden` is not handed down: whoever meets it decides what becomes of the content."""
        tag, attributes = node.tag or "", node.attributes
        style = self.given.get(node.mem_id, {}) | _declarations(attributes.get("style") or "")
        style |= {name[1:]: value for name, value in style.items() if name[0] == "!"}
        is_gone = style.get("display") == "none" or "hidden" in attributes
        is_clear = style.get("visibility") in ("hidden", "collapse") or style.get("opacity") == "0"
        font = style.get("font-family") or attributes.get("face") or around.font
        return Look(
            _height(tag, style) or around.height,
            around.struck
            or tag in ("s", "strike")
            or "line-through" in style.get("text-decoration", ""),
            around.keeps_lines or tag == "pre" or style.get("white-space", "").startswith("pre"),
            font.partition(",")[0].strip("\"' "),
            is_gone or is_clear,
            is_gone,
        )


def _declarations(text: str) -> dict[str, str]:
    """The name of one that is important begins with an exclamation mark."""
    found = _DECLARATION.findall(text)
    return {mark + name.lower(): value.strip().lower() for name, value, mark in found}


def _height(tag: str, style: dict[str, str]) -> Height | None:
    align = style.get("vertical-align", "")
    is_lifted = align in ("top", "text-top") or _LENGTH.match(align)
    is_small = "font-size" in style or tag == "small"
    if tag in _INLINE and is_small and (is_lifted or style.get("top", "").startswith("-")):
        return Height.RAISED
    return _HEIGHTS.get(align) or _HEIGHTS.get(tag)
