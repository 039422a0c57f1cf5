"""Read small call files against small matrices."""

import io
from datetime import datetime
from zoneinfo import ZoneInfo

from agencies.evidence.calls.reading import CallOptions, read_calls
from agencies.evidence.handling import Handler
from agencies.evidence.policies import Approved, Policies
from agencies.evidence.replay import Source, replay
from agencies.matrix.engine.matrix import Matrix

ZONE = ZoneInfo("America/New_York")


def read(content, *documents, starts=("2020-01-01",), declared=(), **options):
    """Each document is an approved revision, from its start on."""
    approved = tuple(
        Approved(number, datetime.fromisoformat(start).replace(tzinfo=ZONE), Matrix(document))
        for number, (start, document) in enumerate(zip(starts, documents, strict=True), 1)
    )
    file = io.BufferedReader(io.BytesIO(content.encode() if isinstance(content, str) else content))
    return read_calls(
        file, "calls.csv", Policies(ZONE, approved, (), declared), CallOptions(**options)
    )


def by(calls, field="code"):
    counts = {}
    for total in calls.totals:
        counts[getattr(total, field)] = counts.get(getattr(total, field), 0) + total.calls
    return counts


def replayed(content, old, new=None, thresholds=None):
    before = Handler(1, old)
    after = Handler(2, new) if new else before
    calls = read(content, old)
    return replay([Source("calls", calls.totals, times=calls.times)], before, after, thresholds)
