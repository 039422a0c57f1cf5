import pytest
from django.db import connection

from agencies import live
from agencies.revisions.verify import verify
from tests.matrices import build

ENTRY = "agencies_auditentry"
TAMPERINGS = {
    "UPDATE agencies_revision SET document = replace(document, 'ALS', 'BLS')": "match its hash",
    "UPDATE agencies_revision SET sha256 = 'ab'": "not the one approved",
    "UPDATE agencies_revision SET effective_at = '2999-01-01 00:00:00'": "not the one approved",
    "UPDATE agencies_revision SET summary = 'Other'": "not the one submitted",
    "UPDATE agencies_revision SET state = 'cancelled'": "does not bear out",
    "UPDATE agencies_assignment SET wording = 'Other'": "differ from its document",
    "UPDATE agencies_signature SET name = 'Other'": "signatures are not the ones",
    "DELETE FROM agencies_signature WHERE seat = 'Chief'": "signatures are not the ones",
    f"UPDATE {ENTRY} SET actor = 'Other' WHERE sequence = 3": "entry 3: it was altered",
    f"UPDATE {ENTRY} SET detail = 'x' WHERE sequence = 4": "entry 4: it was altered",
    f"DELETE FROM {ENTRY} WHERE sequence = 1": "entry 2: the entry before it",
    f"DELETE FROM {ENTRY} WHERE sequence = 6": "not the last one written",
}


def tamper(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)


@pytest.mark.parametrize("sql", TAMPERINGS)
def test_tampering_is_reported(live_team, sql):
    assert verify(live_team.agency) == []
    tamper(sql)
    assert TAMPERINGS[sql] in " ".join(verify(live_team.agency))


def test_an_altered_document_is_not_served(team):
    team.publish(build({"77-A-7": "ALS"}))
    tamper("UPDATE agencies_revision SET document = replace(document, 'Medic', 'Nobody')")
    with pytest.raises(live.Tampered):
        live.compiled(live.find_agency("county").in_force())
