"""The bar above every page of a revision: which one it is, its parts, and its live checks."""

from functools import cached_property

from django.http import HttpRequest
from django.urls import reverse

from agencies.admin.in_hand import may_edit
from agencies.matrix.checks import Finding, Severity
from agencies.models import Revision
from agencies.revisions.review import findings_of
from agencies.revisions.timeline import in_force, standing

_PARTS = {
    "assignment": "Rows",
    "dispatchcode": "Dispatch codes",
    "rule": "Rules",
    "fact": "Facts",
    "apparatustype": "Apparatus",
    "protocoltitle": "Titles",
    "standingnote": "Notes",
}


class RevisionBar:
    """Worked out when the page is drawn, and so after any edit."""

    def __init__(self, request: HttpRequest, revision: Revision) -> None:
        self.revision = revision
        self.path = request.path
        self.editable = may_edit(request, revision)

    def standing(self) -> str:
        current = in_force(self.revision.agency)
        return standing(self.revision, current.pk if current else None)

    def tabs(self) -> list[tuple[str, str, bool]]:
        """Each tab's label, address, and whether it is the current one."""
        pk = self.revision.pk
        tabs = [("Review", reverse("admin:agencies_revision_review", args=[pk]), "")]
        tabs += [
            (label, reverse(f"admin:agencies_{model}_changelist"), f"?revision={pk}")
            for model, label in _PARTS.items()
        ]
        tabs.append(("Details", reverse("admin:agencies_revision_change", args=[pk]), ""))
        return [(label, path + query, self.path.startswith(path)) for label, path, query in tabs]

    @cached_property
    def findings(self) -> list[Finding]:
        return findings_of(self.revision) if self.revision.is_draft else []

    def errors(self) -> int:
        return sum(finding.blocks for finding in self.findings)

    def warnings(self) -> int:
        return sum(finding.severity is Severity.WARNING for finding in self.findings)
