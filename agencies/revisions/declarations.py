"""An agency's declarations, as signing and the audit trail know them."""

from collections.abc import Iterable

from agencies import audit
from agencies.matrix.document import Contingency, Document
from agencies.matrix.document.names import Names
from agencies.models import Agency, Declaration

DECLARED, STOOD_DOWN = "declared", "stood_down"


def still_on(agency: Agency) -> list[Declaration]:
    """Oldest first."""
    return list(agency.declarations.filter(ended_at=None))


def marker_of(declarations: Iterable[Declaration]) -> str:
    """What a form carries, to say which declarations its page showed."""
    return ",".join(str(one.pk) for one in declarations)


def definition_of(document: Document, name: str) -> Contingency | None:
    """The contingency that a lookup takes this name for."""
    defined = {one.name: one for one in document.contingencies}
    found = {name} if name in defined else Names((n, n) for n in defined).find(name)
    return defined[next(iter(found))] if len(found) == 1 else None


def start_detail(declaration: Declaration) -> dict[str, object]:
    """What the audit trail holds of a declaration, and `verify` compares."""
    return {
        "name": declaration.name,
        "reason": declaration.reason,
        "declared_by": declaration.declared_by,
        "declared_at": audit.instant(declaration.declared_at),
    }


def end_detail(declaration: Declaration) -> dict[str, object]:
    return {
        "name": declaration.name,
        "declared_at": audit.instant(declaration.declared_at),
        "reason": declaration.end_reason,
        "ended_by": declaration.ended_by,
        "ended_at": audit.instant(declaration.ended_at),
    }
