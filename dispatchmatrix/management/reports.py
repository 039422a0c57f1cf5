"""Findings and changes as lines for a terminal."""

from collections.abc import Iterable

from agencies.matrix.checks import Finding, group_findings
from agencies.matrix.checks.finding import some
from agencies.matrix.diff import Change, group_changes

_MOST = 20


def finding_lines(findings: Iterable[Finding]) -> list[str]:
    lines = []
    for group in group_findings(findings):
        lines.append(f"{group.severity.title()}: {group.heading} ({len(group.findings)})")
        for finding in group.findings[:_MOST]:
            reason = f" Acknowledged: {finding.acknowledged}" if finding.acknowledged else ""
            lines.append(f"  {finding.message}{reason}")
        if len(group.findings) > _MOST:
            lines.append(f"  And {len(group.findings) - _MOST} more, which --json lists.")
    return lines or ["The checks found nothing."]


def change_lines(
    changes: Iterable[Change], labels: tuple[str, str] = ("Before", "After")
) -> list[str]:
    lines = []
    for group in group_changes(changes):
        codes = some([change.code for change in group.changes], _MOST)
        lines.append(f"{group.label.title()}: {codes}")
        lines += [f"  By the change to {group.cause}"] if group.cause else []
        lines += [f"  {reason}" for reason in group.reasons]
        lines += [f"  {c.code}: {text}" for c in group.detailed[:3] for text in c.details]
        if group.uniform:
            first = group.changes[0]
            versions = zip(labels, (first.before, first.after), strict=True)
            lines += [f"  {label}: {text}" for label, text in versions if text]
    return lines or ["Nothing changes."]
