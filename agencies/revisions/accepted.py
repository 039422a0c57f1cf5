"""Who accepted each of a revision's errors. The document holds the reason, and the trail who."""

import json
from collections.abc import Iterable

from agencies.matrix.checks import Finding
from agencies.models import AuditEntry, Revision


def acceptances(revision: Revision, findings: Iterable[Finding]) -> dict[Finding, AuditEntry]:
    """A reason carries into later drafts. One that came with an import has no entry."""
    wanted = [finding for finding in findings if finding.acknowledged]
    if not wanted:
        return {}
    entries = revision.agency.audit_entries.filter(
        action="edited", revision_number__lte=revision.number, message__startswith="Acknowledged “"
    )
    if revision.submitted_at:
        entries = entries.filter(at__lte=revision.submitted_at)
    bases = dict(revision.agency.revisions.values_list("number", "base__number"))
    line, number = [], revision.number
    while number and number not in line:
        line.append(number)
        number = bases[number]
    # Its own come first, then those of what it builds on, then any that it may be a copy of.
    ranked = sorted(entries, key=lambda e: (e.revision_number not in line, -e.sequence))
    ranked.sort(key=lambda entry: entry.revision_number != revision.number)
    found = {f: next((entry for entry in ranked if _accepts(entry, f)), None) for f in wanted}
    return {finding: entry for finding, entry in found.items() if entry}


def _accepts(entry: AuditEntry, finding: Finding) -> bool:
    if not entry.message.endswith(f"” because: {finding.acknowledged}"):
        return False
    if named := json.loads(entry.detail).get("accepted"):
        return bool(named == [finding.kind, finding.subject])
    # Older entries hold only the message, whose first sentence does not list who uses the part.
    return entry.message.startswith(f"Acknowledged “{finding.message.partition('. ')[0]}")
