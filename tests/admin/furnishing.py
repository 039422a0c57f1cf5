"""Fill a demo until each of the admin's pages has something to show."""

import json

from django.contrib.auth.models import User
from msgspec.structs import replace

from agencies import tokens
from agencies.access import Actor
from agencies.contingencies import declare
from agencies.matrix.document import Fact, FactKind, Note, Row
from agencies.matrix.document.canonical import canonical
from agencies.models import Agency, Revision, State
from agencies.revisions.start_draft import create_draft
from agencies.revisions.store import document_of
from agencies.revisions.timeline import latest_approved
from tests.people import PASSWORD


def furnish():
    for user in User.objects.all():
        user.set_password(PASSWORD)
        user.save()
    actor = Actor.of(User.objects.get(username="administrator"))
    agency = Agency.objects.get(slug="invented")
    base = latest_approved(agency)
    document = document_of(base)
    document = replace(
        document,
        rows=(*document.rows, Row("10-D-2", dispatch_code="BLS cold"), Row("29-D-3")),
        facts=(*document.facts, Fact("trapped", FactKind.YES_NO, "Is anyone trapped?")),
        notes=(*document.notes, Note("Radio", "Give the cross street.")),
    )
    draft = create_draft(actor, agency, canonical(document), base, "an example")
    declare(Actor.of(User.objects.get(username="supervisor")), agency, "Surge 2", "Calls holding")
    tokens.issue(actor, agency, "The CAD")
    submitted = Revision.objects.get(state=State.SUBMITTED)
    print(json.dumps([draft.pk, submitted.pk, base.pk]))
