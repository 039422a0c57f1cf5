"""What a check reports."""

from enum import StrEnum

from msgspec import Struct


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"


KINDS: dict[str, tuple[Severity, str]] = {
    "conflicting_rows": (Severity.ERROR, "Conflicting rows"),
    "undefined_dispatch_code": (Severity.ERROR, "Dispatch codes with no plan"),
    "no_response": (Severity.ERROR, "Rows with no response"),
    "missing_reference": (Severity.ERROR, "Parts that name something missing"),
    "alias_is_code": (Severity.ERROR, "Aliases that read as a code"),
    "edition_change": (Severity.WARNING, "Change of edition"),
    "weak_echo": (Severity.WARNING, "Echo calls that run cold or get no response"),
    "zone_short": (Severity.WARNING, "Zones that cannot fill a plan"),
    "level_inversion": (Severity.WARNING, "Calls that get less than a lower level"),
    "numbering_gap": (Severity.WARNING, "Gaps in numbering"),
    "contradicting_rules": (Severity.WARNING, "Rules that can contradict each other"),
    "dead_rule": (Severity.WARNING, "Rules and rows that can never apply"),
    "uncounted_plan": (Severity.WARNING, "Plans with instructions but no units"),
    "unused_dispatch_code": (Severity.WARNING, "Dispatch codes that no row uses"),
    "unused_station": (Severity.WARNING, "Stations on no run card"),
    "unused_contingency": (Severity.WARNING, "Contingencies that nothing tests"),
    "similar_apparatus": (Severity.WARNING, "Apparatus names that look alike"),
    "ambiguous_name": (Severity.WARNING, "Names with two meanings"),
}


class Finding(Struct, frozen=True):
    """`acknowledged` is the editor's reason why the finding is true to policy, if one was given."""

    kind: str
    severity: Severity
    subject: str
    message: str
    acknowledged: str | None = None

    @property
    def can_be_acknowledged(self) -> bool:
        return self.kind != "conflicting_rows"

    @property
    def blocks(self) -> bool:
        return self.severity is Severity.ERROR and not self.acknowledged


def found(kind: str, subject: str, message: str) -> Finding:
    return Finding(kind, KINDS[kind][0], subject, message)


def some(items: list[str], most: int = 6) -> str:
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
