"""Where a CAD's own code table differs from the matrix in force. Nothing is stored."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from agencies.matrix.checks import Finding
from agencies.matrix.diff import Change, diff
from agencies.matrix.document import Document
from agencies.models import Agency
from agencies.refusal import Refusal
from agencies.revisions.store import document_of
from agencies.revisions.timeline import in_force
from agencies.spreadsheets.importing import remembered_columns
from agencies.spreadsheets.options import Options, Role, Upload
from agencies.spreadsheets.preview import preview
from agencies.spreadsheets.problems import Unreadable
from agencies.spreadsheets.readings import Reading


class Drift(Struct, frozen=True):
    """In each change, `before` is the approved matrix and `after` the CAD."""

    revision: int
    rows: int
    changes: list[Change]
    findings: list[Finding]
    tables: list[Reading]


def find_drift(agency: Agency, uploads: Sequence[Upload], columns: dict[str, Role]) -> Drift:
    revision = in_force(agency)
    if revision is None:
        raise Refusal(f"{agency} has no revision in force to compare with.")
    if not uploads:
        raise Refusal("Choose the file that holds the CAD's code table.")
    approved = document_of(revision)
    table = preview(uploads, approved, Options(columns, remembered_columns(agency)))
    if table.document is None:
        raise Unreadable(table.problems)
    changes = diff(approved, _described_as(table.document, approved))
    conflicts = [finding for finding in table.checks if not finding.can_be_acknowledged]
    in_responses = [change for change in changes if change.kind == "response"]
    findings = conflicts + table.notices
    return Drift(revision.number, table.rows, in_responses, findings, table.readings)


def _described_as(table: Document, approved: Document) -> Document:
    """A CAD words its rows in its own way, and that is no drift."""
    own = {(row.code, row.when): row for row in approved.rows}
    rows = tuple(
        replace(row, wording=same.wording, aliases=same.aliases, labels=same.labels)
        if (same := own.get((row.code, row.when)))
        else row
        for row in table.rows
    )
    return replace(table, rows=rows)
