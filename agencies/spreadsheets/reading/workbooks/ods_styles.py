"""OpenDocument's styles, each of which says only how it differs from what it is in or from."""

from functools import lru_cache
from typing import Any

from agencies.spreadsheets.reading.runs import Height
from agencies.spreadsheets.reading.workbooks.package import Attributes
from agencies.spreadsheets.reading.workbooks.styles import Font

_MOST_PARENTS = 20
_Key = tuple[str, str]


class Styles:
    """Give it the tags of the styles. A name is a style's only within its family."""

    def __init__(self) -> None:
        self.hidden_tables: set[str] = set()
        self._parents: dict[_Key, str] = {}
        self._changes: dict[_Key, dict[str, Any]] = {}
        self._open: _Key | None = None
        self.font = lru_cache(maxsize=1024)(self._font)

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "style:style":
            self._open = attributes.get("style:family", ""), attributes.get("style:name", "")
            self._parents[self._open] = attributes.get("style:parent-style-name", "")
        elif self._open and tag == "style:text-properties":
            if changes := _font_changes(attributes):
                self._changes[self._open] = changes
        elif self._open and attributes.get("table:display") == "false":
            self.hidden_tables.add(self._open[1])

    def end(self, tag: str) -> None:
        if tag == "style:style":
            self._open = None
            self.font.cache_clear()

    def _font(self, family: str, name: str, around: Font) -> Font:
        changes: dict[str, Any] = {}
        for _ in range(_MOST_PARENTS):
            changes = self._changes.get((family, name), {}) | changes
            if not (name := self._parents.get((family, name), "")):
                break
        return around._replace(**changes) if changes else around


def _font_changes(attributes: Attributes) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    lines = [attributes.get(f"style:text-line-through-{part}") for part in ("style", "type")]
    if any(lines):
        changes["struck"] = (lines[0] or lines[1]) != "none"
    if position := attributes.get("style:text-position", "").partition(" ")[0]:
        lowered, level = position.startswith(("sub", "-")), not position.strip("0.%")
        changes["height"] = Height.LOWERED if lowered else Height.LEVEL if level else Height.RAISED
    return changes
