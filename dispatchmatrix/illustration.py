"""The demo's pending revision, and the synthetic calls that are replayed on it."""

import io
import tomllib

from django.conf import settings
from django.utils import timezone
from msgspec.structs import replace

from agencies.access import Actor
from agencies.evidence.call_sets import add_calls, policies_of
from agencies.evidence.calls.reading import read_calls
from agencies.matrix.document import Acknowledgement, Row
from agencies.matrix.document.canonical import canonical
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.models import Agency
from agencies.revisions.drafts.start_draft import create_draft
from agencies.revisions.store import document_of
from agencies.revisions.submit import submit
from agencies.revisions.timeline import latest_approved
from agencies.spreadsheets.export.writing import write_csv
from dispatchmatrix.synthetic_calls import HEADER, generate_calls

_CALLS = 30_000


def propose(editor: Actor) -> None:
    """Submit the illustration, unless its agency has moved on from the published policy."""
    edits = tomllib.loads((settings.FIXTURES_FOLDER / "illustration.toml").read_text("utf-8"))
    agency = Agency.objects.get(slug=edits["agency"])
    base = latest_approved(agency)
    if base is None or not base.from_published_policy:
        return
    published = document_of(base)
    read = PlanSpelling(published.apparatus).read
    document = replace(
        published,
        rows=(
            *(row for row in published.rows if row.code not in edits["rows"]),
            *(Row(code, dispatch_code=name) for code, name in edits["rows"].items()),
        ),
        dispatch_codes=tuple(
            replace(plan, units=read(edits["plans"][plan.name]))
            if plan.name in edits["plans"]
            else plan
            for plan in published.dispatch_codes
        ),
        acknowledgements=tuple(
            Acknowledgement("undefined_dispatch_code", name, reason)
            for name, reason in edits["acknowledged"].items()
        ),
    )
    draft = create_draft(editor, agency, canonical(document), base, "an illustration")
    draft.is_illustration = True
    draft.save(update_fields=["is_illustration"])
    submit(editor, draft, summary=edits["summary"])
    rows = generate_calls(published, _CALLS, timezone.now().year - 1)
    file = io.BufferedReader(io.BytesIO(write_csv(HEADER, rows)))
    calls = read_calls(file, "Generated calls", policies_of(agency))
    add_calls(editor, agency, "A generated year", calls, alone=True, synthetic=True)
