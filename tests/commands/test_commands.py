import io
import json
from datetime import datetime

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.utils import timezone

from agencies.models import Agency, Revision, Signature
from agencies.revisions.awaiting.waiting import waiting_for
from dispatchmatrix import demo
from tests.matrices import EXAMPLES, build


def run(*arguments):
    out = io.StringIO()
    call_command(*map(str, arguments), stdout=out)
    return json.loads(out.getvalue()) if "--json" in arguments else out.getvalue()


def test_load_demo_puts_six_examples_in_force_once_with_no_signatures(db):
    before = timezone.now()
    run("load_demo")
    assert "already loaded" in run("load_demo")
    starts = {
        r.agency.slug: r.effective_at for r in Revision.objects.filter(from_published_policy=True)
    }
    assert set(starts) == {*EXAMPLES, "invented"}
    assert starts["loudoun"] == datetime.fromisoformat("2009-02-03T00:00-05:00")
    assert starts["genesee"] == datetime.fromisoformat("2022-08-01T00:00-04:00")
    assert starts["lycoming"] >= before
    assert not Signature.objects.exists()
    seats = {agency.slug: agency.sign_offs.count() for agency in Agency.objects.all()}
    assert (seats["loudoun"], seats["jackson-hole"], seats["genesee"]) == (3, 2, 2)


def test_the_demo_has_an_illustration_waiting_for_its_director(db, django_user_model):
    assert set(demo.prepare()) >= {"dispatcher", "editor", "director", "administrator"}
    assert demo.prepare() == {}
    (item,) = waiting_for(django_user_model.objects.get(username="director"))
    assert (item.yours, item.revision.is_illustration) == (True, True)
    assert run("lookup", "loudoun", "10A1", "--json")["dispatch_code"] == "ALS"
    assert "Nothing was found altered" in run("verify")


def test_lookup_prints_the_same_body_as_the_api(examples, client):
    printed = run(
        "lookup", "lycoming", "fracture", "--fact", "age=70", "--unavailable", "als", "--json"
    )
    query = {"code": "fracture", "fact.age": "70", "unavailable": "als"}
    assert printed == client.get("/api/v1/agencies/lycoming/lookup/", query).json()
    assert "1 Ambulance + 1 CT/P" in run("lookup", "loudoun", "10d2")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("lookup", "nowhere", "1A1"), "no agency “nowhere”"),
        (("lookup", "loudoun", "2-D-3"), r"(?s)not in this matrix.*2-D-2.*2-D-4"),
        (("lookup", "lycoming", "Fracture", "--fact", "age"), "KEY=VALUE"),
        (("lookup", "loudoun", "1A1", "--at", "2001-01-01"), "no revision in force"),
        (("lookup", "loudoun", "1A1", "--revision", "9" * 30), "no revision 9"),
        (("diff_matrix", "loudoun", 1, 7), "no revision 7"),
        (("create_agency", "loudoun"), "already exists"),
        (("create_agency", "Two Words"), "slug"),
        (("create_agency", "town", "--time-zone", "Mars/Base"), "not a time zone"),
    ],
)
def test_a_refusal_names_its_cause(examples, arguments, cause):
    with pytest.raises(CommandError, match=cause):
        run(*arguments)


def test_a_draft_is_reached_by_number_and_says_that_it_is_not_in_force(live_team):
    live_team.draft(build({"10-D-1": "BLS", "10-D-2": "GHOST", "10-A-1": "BLS", "9-E-1": "CPR"}))
    answer = run("lookup", "county", "10D1", "--revision", 2, "--json")
    assert (answer["dispatch_code"], answer["revision"]["effective_at"]) == ("BLS", None)
    assert answer["warnings"] == ["Revision 2 is not in force (draft)."]

    change = run("diff_matrix", "county", 1, 2, "--json")["changes"][0]
    assert [change[key] for key in ("code", "direction", "before", "after")] == [
        "10-D-1", "downgrade", "ALS: 1 Ambulance + 1 Medic", "BLS: 1 Ambulance",
    ]  # fmt: skip
    finding = run("check_matrix", "county", "--revision", 2, "--json")["findings"][0]
    assert [finding[key] for key in ("kind", "severity", "subject")] == [
        "undefined_dispatch_code", "error", "GHOST",
    ]  # fmt: skip
    assert "found nothing" in run("check_matrix", "county")


def test_verify_fails_on_an_altered_entry(live_team):
    with connection.cursor() as cursor:
        cursor.execute("UPDATE agencies_auditentry SET message = 'Other' WHERE sequence = 2")
    with pytest.raises(CommandError, match="altered"):
        run("verify")


def test_a_command_makes_its_database_and_a_refusal_has_no_traceback(sites):
    site = sites.empty()
    site.run("create_agency", "town", "--name", "Town EMS")
    refused = site.run("lookup", "town", "10D2", "--json", check=False)
    assert (refused.returncode, json.loads(refused.stdout)["error"]) == (1, "no_revision")
    assert "Traceback" not in refused.stderr
