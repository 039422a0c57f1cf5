"""The About sheet: where a workbook came from, the revision's settings, and how to edit it."""

from typing import NamedTuple

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.sheet import NumberedRow
from protocols.text import fold

FORMAT = ("Workbook format", "dispatchmatrix 1")
HOW_TO_EDIT = (
    (
        "How to edit",
        "Change any sheet, save the file, and import it on the Revisions page. You see every "
        "change before it becomes a draft, and nothing is live until it is signed.",
    ),
    (
        "Rows",
        "A row that you delete is removed, and a cell that you empty is cleared. A whole sheet "
        "or column that you delete is left as it is in the portal.",
    ),
    (
        "Codes",
        "Write 10-D-2, a level of a protocol (9-O), a protocol (9), a level (DELTA), a call type, "
        "a range such as 26-A(2-11), or * for every call. Keep the dashes: Excel turns 9E01 into "
        "a number.",
    ),
    (
        "Plans",
        "Write 1 Engine + 1 Ambulance + 1 Medic or MICU, or No EMS response. After a unit you "
        "can add (optional), (hot), (cold: Code 1), (substitute: Medic) or (if age > 45).",
    ),
    (
        "Conditions",
        "Use the keys on the Facts sheet: age > 45 and not conscious. On the Matrix sheet, any "
        "other text becomes a case that the dispatcher picks.",
    ),
    ("Lists", "Give one item a line: Alt+Enter starts a line. Inside an item, ¶ is a line break."),
    (
        "This sheet",
        "Keep it. With it, the import keeps whatever was approved after this export.",
    ),
)


class Origin(NamedTuple):
    """The revision that was exported. `based_on` is the approved one that it is or builds on."""

    agency: str
    revision: int | None
    sha256: str
    based_on: int | None


class About(NamedTuple):
    """`values` holds each item's cell by its folded label."""

    place: Place
    values: dict[str, tuple[Place, str]]

    def text(self, label: str) -> str:
        return self.values.get(fold(label), (self.place, ""))[1]

    def number(self, label: str) -> int | None:
        text = self.text(label)
        return int(text) if text.isdecimal() and len(text) < 10 else None

    @property
    def origin(self) -> Origin:
        revision, based_on = self.number("Revision"), self.number("Builds on approved revision")
        return Origin(self.text("Agency"), revision, self.text("SHA-256"), based_on)


def origin_rows(origin: Origin, agency_name: str, state: str) -> list[tuple[str, str]]:
    return [
        FORMAT,
        ("Agency", origin.agency),
        ("Agency's name", agency_name),
        ("Revision", str(origin.revision)),
        ("State when exported", state),
        ("Builds on approved revision", str(origin.based_on or "none")),
        ("SHA-256", origin.sha256),
    ]


def read_about(place: Place, rows: list[NumberedRow]) -> About | None:
    values = {}
    for number, cells in rows[:100]:
        column = next(column for column, cell in enumerate(cells) if cell)
        value = "".join(cells[column + 1 : column + 2])
        values[fold(cells[column][:50])] = (place._replace(row=number, column=column + 1), value)
    about = About(place, values)
    return about if fold(about.text(FORMAT[0])) == FORMAT[1] else None
