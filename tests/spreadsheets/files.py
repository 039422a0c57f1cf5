"""Small files, as people make them, and shortcuts for importing them."""

import csv
import io

import openpyxl

from agencies.matrix.document import EMPTY
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.matrix.engine import lookup
from agencies.matrix.engine.matrix import Matrix
from agencies.spreadsheets.export.formats import FORMATS, Export
from agencies.spreadsheets.options import Options, Upload
from agencies.spreadsheets.preview import preview
from agencies.spreadsheets.reading.about import Origin, origin_rows
from tests.matrices import build

BASE = build({})


def workbook(change=None, **sheets):
    """`change` gets the openpyxl workbook before it is saved."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return _saved(book, change)


def edited(content, change):
    return _saved(openpyxl.load_workbook(io.BytesIO(content)), change)


def _saved(book, change):
    if change:
        change(book)
    book.save(content := io.BytesIO())
    return content.getvalue()


def exported(document, extension="xlsx"):
    about = origin_rows(Origin("county", 1, "0" * 64, 1), "County EMS", "approved")
    return FORMATS[extension].export_data(Export(document, about))


def read(*files, base=BASE, **options):
    """Each file is text or bytes."""
    uploads = [
        Upload(f"file{number}", file.encode() if isinstance(file, str) else file)
        for number, file in enumerate(files, 1)
    ]
    return preview(uploads, base, Options(**options))


def imported(*files, base=BASE, **options):
    result = read(*files, base=base, **options)
    assert result.problems == []
    return result.document


def from_nothing(*files, **options):
    return imported(*files, base=EMPTY, **options)


def responses(document):
    """Each row as `code [condition]`, with its dispatch code and its own units."""
    spell = PlanSpelling(document.apparatus).spell
    return {
        row.code + (f" [{row.when}]" if row.when else ""): " + ".join(
            filter(None, (row.dispatch_code, spell(row.units)))
        )
        for row in document.rows
    }


def plan(document, name):
    found = next(plan for plan in document.dispatch_codes if plan.name == name)
    units = PlanSpelling(document.apparatus).spell(found.units)
    return units, [instruction.text for instruction in found.instructions]


def flagged(result, kind):
    return [finding.subject for finding in result.findings if finding.kind == kind]


def refused(result):
    assert result.document is None
    return [(problem.sheet, problem.cell) for problem in result.problems]


def table(*rows):
    """CSV text. A row is its cells with bars between them."""
    csv.writer(text := io.StringIO()).writerows(row.split("|") for row in rows)
    return text.getvalue()


def sent(document, code, **facts):
    """Each unit of the answer, with its mode."""
    answer = lookup(Matrix(document), code, facts)
    return [(unit.name, unit.mode) for unit in answer.units]
