"""A revision's whole replay, as a page or a workbook."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from agencies.admin.review.views import find, show, to_review
from agencies.admin.revision_bar import RevisionBar
from agencies.evidence.kept import evidence_of, read_evidence
from agencies.evidence.report import Replay
from agencies.evidence.totals import SentReport
from agencies.evidence.workbook import replay_workbook
from agencies.refusal import Refusal
from agencies.spreadsheets.export.writing import XLSX_TYPE


def download(replay: Replay, name: str, sent: SentReport | None = None) -> HttpResponse:
    name += "-synthetic.xlsx" if replay.synthetic else ".xlsx"
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(replay_workbook(replay, sent), XLSX_TYPE, headers=headers)


@require_safe
def evidence(request: HttpRequest, pk: int) -> HttpResponse:
    """`?kept=<hash>` shows the evidence that one signer saw."""
    revision, digest = find(request, pk), request.GET.get("kept", "")
    kept = next((one for one in revision.evidence.defer("report") if one.sha256 == digest), None)
    if digest and not kept:
        raise Http404("No such evidence was kept.")
    try:
        replay = read_evidence(kept) if kept else evidence_of(revision)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        replay = None
    if replay is None:
        return to_review(revision, "#evidence")
    if "xlsx" in request.GET:
        return download(replay, f"{revision.agency.slug}-revision-{revision.number}-replay")
    context: dict[str, Any] = {
        "revision": revision,
        "replay": replay,
        "bar": RevisionBar(request, revision),
    }
    return show(
        request, "admin/evidence/replay.html", title="Past calls, replayed", kept=kept, **context
    )
