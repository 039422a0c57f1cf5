"""One contingency of a revision against normal service, with past calls replayed under it."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from agencies.admin.evidence.replays import download
from agencies.admin.review.page import with_calls
from agencies.admin.review.views import find, show, to_review
from agencies.admin.revision_bar import RevisionBar
from agencies.evidence.call_sets import replay_for
from agencies.evidence.contingencies import Contrast, changes_during
from agencies.refusal import Refusal
from agencies.revisions.review import Version


@require_safe
def contingency(request: HttpRequest, pk: int) -> HttpResponse:
    revision, name = find(request, pk), request.GET.get("name", "")
    try:
        version = Version.of(revision)
        found = next((one for one in version.document().contingencies if one.name == name), None)
        if found is None:
            raise Http404("This revision has no such contingency.")
        contrast = Contrast(found, changes_during(revision.agency_id, version, name))
        replay = replay_for(None, revision, during=name)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return to_review(revision)
    if replay and "xlsx" in request.GET:
        stem = f"{revision.agency.slug}-revision-{revision.number}-during-{slugify(name)[:60]}"
        return download(replay, stem)
    return show(
        request,
        "admin/evidence/contingency.html",
        title=f"During {name}",
        revision=revision,
        bar=RevisionBar(request, revision),
        contrast=contrast,
        groups=with_calls(contrast.groups, replay),
        replay=replay,
    )
