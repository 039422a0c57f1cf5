import io
import json
import re
import tempfile

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import connection
from django.test import Client

from agencies.evidence.call_sets import replay_for
from agencies.models import AuditEntry, CallSet, Revision
from agencies.revisions.verify import verify
from dispatchmatrix import demo
from tests.admin.pages import address, filled, save, signed_in, words
from tests.matrices import build
from tests.people import PASSWORD

ROWS = {"10-D-1": "ALS", "10-D-2": "ALS", "10-A-1": "BLS", "9-E-1": "CPR"}
UPLOAD = address("callset", "add")
CALLS = (
    "Code,Address,Sent,Outcome\n"
    + "10D2,12 Elm Street,ALS,no\n" * 5
    + "10D2,12 Elm Street,BLS,yes\n" * 2
    + "=SUM,12 Elm Street,ALS,no\n"
)


def upload(client, team, content=CALLS, **fields):
    data = {"agency": team.agency.pk, "name": "Last year"} | fields
    return client.post(UPLOAD, data | {"file": SimpleUploadedFile("calls.csv", content.encode())})


@pytest.fixture
def proposal(live_team):
    return live_team.submit(live_team.draft(build(ROWS | {"10-D-2": "BLS"})))


def sign_from(client, revision, page):
    data = filled(page) | {"password": PASSWORD}
    return client.post(address("revision", "sign", revision.pk), data)


def test_an_upload_keeps_only_totals_and_never_reaches_the_disk(live_team, monkeypatch):
    def no_files(*args, **kwargs):
        raise AssertionError("The upload was written to a temporary file.")

    monkeypatch.setattr(tempfile, "_mkstemp_inner", no_files)
    client = signed_in(live_team.editor)
    assert "never stored" in client.get(UPLOAD).text
    # Larger than what Django keeps in memory.
    report = client.get(
        upload(client, live_team, CALLS + "10A1,12 Elm Street,BLS,no\n" * 120_000).url
    )
    assert "120,005 calls agree, and 2 disagree" in words(report)
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            assert "Elm Street" not in str(cursor.fetchall()), table


def test_only_staff_upload_and_only_with_the_forms_token(live_team, other_team):
    assert upload(signed_in(live_team.dispatcher), live_team).status_code == 403
    assert "valid choice" in upload(signed_in(other_team.editor), live_team).text
    strict = Client(enforce_csrf_checks=True)
    strict.force_login(live_team.director)
    token = filled(strict.get(UPLOAD))["csrfmiddlewaretoken"]
    assert upload(strict, live_team).status_code == 403
    assert not CallSet.objects.exists()
    report = upload(strict, live_team, csrfmiddlewaretoken=token).url
    assert signed_in(other_team.editor).get(report).status_code == 404


def test_a_bad_file_stores_nothing_and_says_why(live_team):
    client = signed_in(live_team.editor)
    assert "No column of codes" in client.get(upload(client, live_team, "A,B\n1,2\n").url).text
    assert not CallSet.objects.exists()


def test_a_new_upload_replaces_the_calls_in_use_unless_it_adds_to_them(live_team, proposal):
    client = signed_in(live_team.editor)
    for fields, calls in (({}, 8), ({}, 8), ({"together": "on"}, 16)):
        upload(client, live_team, **fields)
        assert replay_for(proposal.base, proposal).calls == calls


def test_the_review_shows_each_saving_beside_its_cost_and_exports_text_as_text(live_team, proposal):
    client = signed_in(live_team.director)
    upload(client, live_team)
    page = words(client.get(address("revision", "review", proposal.pk)))
    assert "7 calls would lose ALS 2 of them time-critical" in page
    assert "Touches 7 past calls" in page
    content = client.get(address("revision", "evidence", proposal.pk), {"xlsx": ""}).content
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert ("Medic", 7, 0, -7, 7, 2, 7, 2, 0, 0) in book["Apparatus"].values
    assert (book["Unmatched"]["A2"].value, book["Unmatched"]["A2"].data_type) == ("=SUM", "s")


def test_what_each_signer_saw_is_kept_with_the_approval(live_team, proposal):
    director, chief = signed_in(live_team.director), signed_in(live_team.chief)
    review = address("revision", "review", proposal.pk)
    upload(director, live_team)
    sign_from(director, proposal, director.get(review))
    opened = chief.get(review)
    upload(director, live_team, CALLS + "10D2,,ALS,yes\n")
    refused = sign_from(chief, proposal, opened)
    assert "changed after you opened it" in refused.text
    sign_from(chief, proposal, refused)
    CallSet.objects.all().delete()

    assert "8 calls would lose ALS 3 of them" in words(
        chief.get(address("revision", "record", proposal.pk))
    )
    first = {"kept": proposal.signatures.first().evidence.sha256}
    assert "7 calls would lose ALS 2 of them" in words(
        chief.get(address("revision", "evidence", proposal.pk), first)
    )
    assert verify(live_team.agency) == []
    proposal.evidence.update(report="{}")
    assert "evidence kept with a signature" in " ".join(verify(live_team.agency))


def test_an_administrator_sets_the_thresholds(live_team, proposal):
    client = signed_in(live_team.administrator)
    upload(client, live_team)
    save(client, address("agency", "change", live_team.agency.pk), thresholds__0__fewest_calls=5)
    assert replay_for(proposal.base, proposal).thresholds.fewest_calls == 5
    assert "flags: 5 calls" in AuditEntry.objects.first().message


def test_the_demos_calls_are_labelled_synthetic_wherever_they_show(db, django_user_model):
    demo.prepare()
    client = signed_in(django_user_model.objects.get(username="director"))
    pk = Revision.objects.get(is_illustration=True).pk
    pages = [address("revision", page, pk) for page in ("review", "record", "evidence")]
    pages += [
        address("callset", "report", CallSet.objects.get().pk),
        address("callset", "changelist"),
    ]
    for page in pages:
        assert "(synthetic)" in client.get(page).text, page
    book = openpyxl.load_workbook(io.BytesIO(client.get(pages[2], {"xlsx": ""}).content))
    assert all(name.endswith("synthetic") for name in book.sheetnames)


def test_the_replay_command_stores_nothing(live_team, proposal, tmp_path):
    (tmp_path / "calls.csv").write_text(CALLS)
    arguments, out = (
        ["replay", "county", str(tmp_path / "calls.csv"), "--revision", "2"],
        io.StringIO(),
    )
    call_command(*arguments, "--json", stdout=out)
    body = json.loads(out.getvalue())
    assert (body["calls"], body["matched"], body["unmatched"], body["loss"]["als"]) == (8, 7, 1, 7)
    call_command(*arguments, "--workbook", str(tmp_path / "replay.xlsx"), stdout=out)
    assert "Lose ALS: 7 (2 time-critical)" in out.getvalue()
    assert "Sent otherwise" in openpyxl.load_workbook(tmp_path / "replay.xlsx").sheetnames
    assert not CallSet.objects.exists()
    with pytest.raises(CommandError, match="No such file"):
        call_command("replay", "county", str(tmp_path / "absent.csv"))


CAD_TABLE = (
    b"Code,Description,Response\n10D01,CP,ALS\n10D02,CP,BLS\n09E01,ARREST,CPR\n11D01,CHOKE,ALS\n"
)


def test_a_cads_table_is_compared_without_making_a_draft(live_team, other_team, tmp_path):
    def post(user):
        data = {"agency": live_team.agency.pk, "files": SimpleUploadedFile("cad.csv", CAD_TABLE)}
        return signed_in(user).post(address("agency", "drift"), data)

    page = words(post(live_team.director))
    assert "3 codes differ" in page
    assert re.search(r"Approved ?ALS: 1 Ambulance \+ 1 Medic In the CAD ?BLS: 1 Ambulance", page)
    assert "valid choice" in post(other_team.editor).text
    (tmp_path / "cad.csv").write_bytes(CAD_TABLE)
    out = io.StringIO()
    call_command("drift", "county", str(tmp_path / "cad.csv"), "--json", stdout=out)
    found = {
        change["code"]: change["direction"] for change in json.loads(out.getvalue())["changes"]
    }
    assert found == {"10-D-2": "downgrade", "10-A-1": "removed", "11-D-1": "added"}
    assert live_team.agency.revisions.count() == 1


def test_the_page_and_the_command_say_that_rows_were_gathered_into_calls(live_team, tmp_path):
    content = "Ref;Code;Unit Type;Count\n" + "ZQ77;10D2;Medic;1,000\nZQ77;10D2;Ambulance;1\n"
    client = signed_in(live_team.editor)
    page = words(
        client.get(upload(client, live_team, content, incident="Ref", decimal="comma").url)
    )
    assert "2 rows are 1 call" in page
    assert "1 calls agree" in page
    assert "ZQ77" not in CallSet.objects.get().totals
    (path := tmp_path / "calls.csv").write_text(content)
    options = ["--column", "incident=Ref", "--decimal", "comma"]
    call_command("replay", live_team.agency.slug, path, *options, stdout=(out := io.StringIO()))
    assert "2 rows are 1 call" in out.getvalue()
