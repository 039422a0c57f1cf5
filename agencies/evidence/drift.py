"""Where a CAD's own code table differs from the matrix in force. Nothing is stored."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct
from msgspec.structs import replace

from agencies.evidence.policies import without_cards
from agencies.matrix.checks import Finding
from agencies.matrix.diff import FALLBACK_NOTES, Change, diff
from agencies.matrix.diff.strength import Direction
from agencies.matrix.document import Document, Row
from agencies.matrix.engine.matrix import Matrix
from agencies.models import Agency
from agencies.refusal import Refusal
from agencies.revisions.store import document_of
from agencies.revisions.timeline import in_force
from agencies.spreadsheets.importing import remembered_columns
from agencies.spreadsheets.options import Options, Role, Upload
from agencies.spreadsheets.preview import preview
from agencies.spreadsheets.problems import Unreadable
from agencies.spreadsheets.tables.readings import Reading
from protocols.codes import read_scope


class Drift(Struct, frozen=True):
    """In each change, `before` is the approved matrix and `after` the CAD."""

    revision: int
    rows: int
    changes: list[Change]
    findings: list[Finding]
    tables: list[Reading]


def find_drift(
    agency: Agency, uploads: Sequence[Upload], columns: dict[str, Role], flags: tuple[str, ...] = ()
) -> Drift:
    """`flags` are those of the caller's command line, for a remedy to name."""
    revision = in_force(agency)
    if revision is None:
        raise Refusal(f"{agency} has no revision in force to compare with.")
    if not uploads:
        raise Refusal("Choose the file that holds the CAD's code table.")
    approved = without_cards(document_of(revision))
    # The CAD's side gets the approved names and plans, but no row that its own table lacks.
    options = Options(columns, remembered_columns(agency), flags=flags)
    table = preview(uploads, replace(approved, rows=()), options)
    if table.document is None:
        raise Unreadable(table.problems)
    changes = diff(_responses_only(approved), _responses_only(table.document))
    conflicts = [finding for finding in table.checks if not finding.can_be_acknowledged]
    findings = conflicts + table.notices
    drifted = list(_drifted(changes, Matrix(table.document)))
    return Drift(revision.number, table.rows, drifted, findings, table.readings)


def _responses_only(document: Document) -> Document:
    """A code table holds no rules, and words its rows in its own way."""
    rows = tuple(Row(row.code, row.when, row.dispatch_code, row.units) for row in document.rows)
    return replace(document, rows=rows, rules=())


def _drifted(changes: Iterable[Change], cad: Matrix) -> Iterator[Change]:
    """A CAD may list code by code what the matrix says of a whole level, and that is no drift."""
    listed = [read_scope(code) for code in cad.rows]
    for change in changes:
        if change.kind != "response":
            continue
        scope = read_scope(change.code)
        if change.before is None or change.after is None:
            broad = scope.number is None and not scope.call_type
            if change.after or not (broad and any(map(scope.covers, listed))):
                yield change
            continue
        reasons = tuple(text for text in change.reasons if not text.startswith(FALLBACK_NOTES))
        ranked = change.direction in (Direction.DOWNGRADE, Direction.UPGRADE)
        if reasons:
            yield replace(
                change, reasons=reasons, direction=change.direction if ranked else Direction.CHANGED
            )
