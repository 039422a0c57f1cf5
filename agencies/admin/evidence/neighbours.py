"""Compare the agencies that a person may see."""

from datetime import datetime, time
from typing import Any
from zoneinfo import ZoneInfo

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from agencies import live
from agencies.access import visible_agencies
from agencies.admin.review.views import show
from agencies.evidence import neighbours
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.resolve import MAX_QUERY

MOST_AGENCIES = 8


def _in_force(slug: str) -> Matrix | None:
    agency = live.find_agency(slug)
    release = agency.in_force() if agency else None
    return live.compiled(release) if release else None


def _wall_time(text: str, zone: ZoneInfo) -> tuple[datetime, bool]:
    """Noon today, unless the text names a time, and whether it is unreadable."""
    try:
        return datetime.fromisoformat(text).replace(tzinfo=None), False
    except ValueError:
        return datetime.combine(timezone.localdate(timezone=zone), time(12)), bool(text)


@require_safe
def compare(request: HttpRequest) -> HttpResponse:
    visible = {agency.slug: agency for agency in visible_agencies(request.user)}
    first, others = request.GET.get("agency", ""), request.GET.getlist("with")
    code = request.GET.get("code", "").strip()[:MAX_QUERY]
    chosen = [slug for slug in dict.fromkeys([first, *others]) if slug in visible]
    matrices = {slug: matrix for slug in chosen[:MOST_AGENCIES] if (matrix := _in_force(slug))}
    context: dict[str, Any] = {
        "visible": visible.values(),
        "first": first,
        "others": others,
        "code": code,
        "left_out": [visible[slug] for slug in chosen if slug not in matrices],
        "most": MOST_AGENCIES,
    }
    if first in matrices and len(matrices) > 1:
        compared = list(matrices.values())
        at, unreadable = _wall_time(request.GET.get("at", ""), visible[first].zone)
        lines = (
            [neighbours.compare_code(compared, code, at)]
            if code
            else neighbours.compare_matrices(compared, at)
        )
        agencies = [visible[slug] for slug in matrices]
        context |= {
            "columns": [(visible[slug], matrix.outline) for slug, matrix in matrices.items()],
            "lines": lines,
            "compared": agencies,
            "at": at.isoformat(timespec="minutes") if any(m.clock for m in compared) else "",
            "at_unreadable": unreadable,
            "has_more": any(m.contingencies or m.last_alarm > 1 for m in compared),
            "verdicts": list(neighbours.Verdict),
            "tallies": [(a, neighbours.tally(lines, n)) for n, a in enumerate(agencies) if n],
            "editions_differ": neighbours.editions_differ(compared),
        }
    return show(
        request, "admin/evidence/neighbours.html", title="Compare with neighbours", **context
    )
