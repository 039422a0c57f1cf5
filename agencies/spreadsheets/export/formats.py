"""The formats that a revision is exported in."""

from typing import Any, NamedTuple

from import_export.formats.base_formats import Format
from tablib import Dataset

from agencies.matrix.document import Document
from agencies.matrix.document.given_facts import facts_of, is_clock
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.matrix.document.serialize import readable
from agencies.spreadsheets.export.writing import XLSX_TYPE, Page, write_csv, write_workbook
from agencies.spreadsheets.reading.about import HOW_TO_EDIT
from agencies.spreadsheets.spelling import widgets
from agencies.spreadsheets.spelling.card_resources import CONTINGENCIES, WHO_GOES
from agencies.spreadsheets.spelling.cells import spell_exactly
from agencies.spreadsheets.spelling.resources import (
    PLAIN_SHEETS,
    PLANS,
    ROWS,
    SETTING_COLUMNS,
    PartResource,
)
from protocols.codes import read_scope

FOR_REFERENCE = "(for reference)"
_SPARE_PLANS = 200


class Export(NamedTuple):
    """`about` is the rows that say where the document comes from."""

    document: Document
    about: list[tuple[str, str]]


class MatrixFormat(Format):
    extension = content_type = ""

    def get_title(self) -> str:
        return self.extension

    def get_extension(self) -> str:
        return self.extension

    def get_content_type(self) -> str:
        return self.content_type

    def can_export(self) -> bool:
        return True


class Workbook(MatrixFormat):
    extension, content_type = "xlsx", XLSX_TYPE

    def export_data(self, dataset: Export, **kwargs: Any) -> bytes:
        document = dataset.document
        names = _names(document)
        plans = f"={PLANS.sheet}!$A$2:$A${len(document.dispatch_codes) + _SPARE_PLANS}"
        pages = [_page(ROWS, _matrix(document), {"Dispatch code": plans})]
        in_use = [*WHO_GOES] if document.stations or document.run_cards else []
        in_use += [CONTINGENCIES] * bool(document.contingencies)
        for resource in (PLANS, *PLAIN_SHEETS, *in_use):
            table = resource.dataset(getattr(document, resource.part), names)
            pages.append(_page(resource, table, {}))
        settings = [(c.column_name, c.export(document, names=names)) for c in SETTING_COLUMNS]
        about = [*dataset.about, *settings, ("", ""), *HOW_TO_EDIT]
        return write_workbook([*pages, Page("About", ("Item", "Value"), about, filters=False)])


class MatrixCsv(MatrixFormat):
    extension, content_type = "csv", "text/csv; charset=utf-8"

    def export_data(self, dataset: Export, **kwargs: Any) -> bytes:
        table = _matrix(dataset.document)
        return write_csv(table.headers, table)


class JsonDocument(MatrixFormat):
    extension, content_type = "json", "application/json"

    def export_data(self, dataset: Export, **kwargs: Any) -> bytes:
        return readable(dataset.document).encode()


FORMATS = {kind.extension: kind() for kind in (Workbook, MatrixCsv, JsonDocument)}


def _names(document: Document) -> widgets.Names:
    keys = {key for key, fact in facts_of(document).items() if not is_clock(fact)}
    return widgets.Names(PlanSpelling(document.apparatus), keys)


def _matrix(document: Document) -> Dataset:
    rows = document.rows
    table = ROWS.dataset(rows, _names(document))
    for place in range(1, len(rows)):
        # A row typed twice is read once, unless it says otherwise.
        if rows[place] == rows[place - 1]:
            table[place] = (spell_exactly(rows[place].code), *table[place][1:])
    titles = {title.code: " ".join(title.title.split()) for title in document.titles}
    protocols = [titles.get(str(read_scope(row.code).protocol), "") for row in rows]
    if any(protocols):
        table.insert_col(1, protocols, header=f"Protocol {FOR_REFERENCE}")
    return table


def _page(resource: PartResource, table: Dataset, choices: dict[str, Any]) -> Page:
    columns = resource.get_export_fields()
    for column in columns:
        if isinstance(column.widget, widgets.OneOf):
            choices[column.column_name] = list(column.widget.labels.values())
        elif isinstance(column.widget, widgets.YesNo):
            choices[column.column_name] = ["yes", "no"]
    hints = {column.column_name: column.hint for column in columns}
    return Page(resource.sheet, table.headers, list(table), choices, hints=hints)
