"""What the preview page of an import shows."""

from typing import Any

from django.core.paginator import Paginator

from agencies.matrix.checks import Finding, FindingGroup, group_findings
from agencies.matrix.diff import group_changes
from agencies.models import PendingImport
from agencies.spreadsheets.preview import Preview

_MOST = 300
_PAGES_AT_ONCE = 10


def preview_context(waiting: PendingImport, preview: Preview, pages: str = "") -> dict[str, Any]:
    """Long lists are cut, with their counts. The draft's review page has them whole."""
    changes = group_changes(preview.changes)
    return {
        "title": f"Preview of an import for {waiting.agency}",
        "waiting": waiting,
        "preview": preview,
        "compared": waiting.base if preview.behind else waiting.source,
        "errors": sum(finding.blocks for finding in preview.checks),
        "change_groups": changes[:_MOST],
        "more_changes": sum(len(group.changes) for group in changes[_MOST:]),
        "finding_groups": [_cut(group) for group in group_findings(preview.checks)],
        "notices": [notice for notice in preview.notices if notice.kind != "unknown_word"],
        "proposed_words": [word for word in preview.words if word.proposed],
        "open_offers": sum(not offer.accepted for offer in preview.offers),
        "printed": Paginator(preview.pages, _PAGES_AT_ONCE).get_page(pages),
        "vanishing": preview.vanishing[:_MOST],
        "recut": preview.recut,
        "any_unlisted": any(row.code not in preview.recut for row in preview.vanishing),
        "more_vanishing": max(len(preview.vanishing) - _MOST, 0),
    }


def _cut(group: FindingGroup) -> FindingGroup:
    if (more := len(group.findings) - _MOST) <= 0:
        return group
    rest = Finding("more", group.severity, "", f"And {more:,} more.")
    return group._replace(findings=[*group.findings[:_MOST], rest])
