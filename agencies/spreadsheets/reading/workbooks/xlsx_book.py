"""What the sheets of an .xlsx share: their list, the strings and the styles."""

from datetime import datetime
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from agencies.spreadsheets.reading.sheet import SAVE_AGAIN, too_large
from agencies.spreadsheets.reading.workbooks.package import LOCAL, Attributes, Package
from agencies.spreadsheets.reading.workbooks.styles import LOCAL_DATES, PLAIN, Font, Style
from agencies.spreadsheets.reading.workbooks.trees import elements
from agencies.spreadsheets.reading.workbooks.xlsx_text import TRUE, read_font, read_strings

_USUAL_PATH = "xl/workbook.xml"
_MOST_STYLES = 70_000
_STYLE_TAGS = (
    "numFmts/numFmt", "fonts/font", "fonts/AlternateContent", "cellXfs/xf",
    "cellXfs/AlternateContent",
)  # fmt: skip


def main_part(package: Package) -> str:
    """The workbook or the document that an Office file holds, or nothing."""
    named = [path for kind, path in package.relations().values() if kind == "officeDocument"]
    return next((path for path in (*named, _USUAL_PATH) if path in package), "")


class Book:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.epoch: datetime = WINDOWS_EPOCH
        self.is_calculated = True
        self.sheets: list[tuple[str, str, str]] = []
        main = main_part(package)
        self.relations = package.relations(main)
        parts = {"sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}
        parts |= dict(self.relations.values())
        package.scan(main, self._visit)
        if not self.sheets:
            raise package.place.unreadable("It holds no worksheet.", SAVE_AGAIN)
        with package.refusing_damage():
            self.styles = _read_styles(package, parts["styles"])
        self.strings = read_strings(package, parts["sharedStrings"])

    def _visit(self, tag: str, attributes: Attributes) -> None:
        if tag == "workbookPr" and attributes.get("date1904") in TRUE:
            self.epoch = MAC_EPOCH
        elif tag == "calcPr":
            self.is_calculated = attributes.get("fullCalcOnLoad") not in TRUE
        # A module of macros is listed as a sheet with an empty id.
        elif tag == "sheet" and attributes["id"]:
            kind, path = self.relations.pop(attributes["id"])
            if kind == "worksheet":
                self.sheets.append((attributes["name"], attributes.get("state", "visible"), path))


def _read_styles(package: Package, path: str) -> dict[str, Style]:
    """Those that change anything, by the number that cells give."""
    formats = BUILTIN_FORMATS | dict.fromkeys(LOCAL_DATES, "yyyy-mm-dd")
    fonts: list[Font] = []
    uses: list[tuple[int, int]] = []
    for element in map(_usual_form, elements(package, path, *_STYLE_TAGS)):
        if LOCAL[element.tag] == "numFmt":
            formats[int(element.attrib["numFmtId"])] = element.get("formatCode", "")[:300]
        elif LOCAL[element.tag] == "font":
            fonts.append(read_font(element))
        else:
            uses.append((int(element.get("fontId", 0)), int(element.get("numFmtId", 0))))
        if max(len(formats), len(fonts), len(uses)) > _MOST_STYLES:
            raise too_large(package.place, f"{_MOST_STYLES:,} cell styles")
    styles = {}
    for index, (font, code) in enumerate(uses):
        style = Style.of(fonts[font] if font < len(fonts) else Font(), formats.get(code, ""))
        if style != PLAIN:
            styles[str(index)] = style
    if "0" in styles:
        styles[""] = styles["0"]
    return styles


def _usual_form(element: Element) -> Element:
    """Some programs write a style in a form of their own, and then as everyone reads it."""
    return element[-1][0] if LOCAL[element.tag] == "AlternateContent" else element
