"""A matrix row as the text of its cells, which is the text of its form's fields."""

from collections.abc import Iterable
from typing import NamedTuple

from agencies.admin.editing import fields
from agencies.matrix.document import Row
from agencies.matrix.document.plan_text import PlanSpelling

_LIST, _LABELS = fields.ListField(), fields.LabelsField()


class Cells(NamedTuple):
    code: str = ""
    dispatch_code: str = ""
    when: str = ""
    units: str = ""
    wording: str = ""
    aliases: str = ""
    labels: str = ""
    notes: str = ""
    warnings: str = ""

    @classmethod
    def of(cls, row: Row, spelling: PlanSpelling) -> "Cells":
        if not (row.units or row.aliases or row.labels or row.notes or row.warnings):
            return cls(row.code, row.dispatch_code, row.when, "", row.wording)
        return cls(
            row.code,
            row.dispatch_code,
            row.when,
            spelling.spell(row.units),
            row.wording,
            _LIST.write(row.aliases),
            _LABELS.write(dict(sorted(row.labels.items()))),
            _LIST.write(row.notes),
            _LIST.write(row.warnings),
        )


def packed(cells: Iterable[str]) -> list[str]:
    """Without the empty cells that end most rows."""
    texts = list(cells)
    while texts and not texts[-1]:
        texts.pop()
    return texts
