import io
import json
import re
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from agencies.access import Actor
from agencies.matrix.document.serialize import freeze, sha256
from agencies.models import AuditEntry, Revision
from agencies.revisions.cancel import cancel
from agencies.revisions.store import document_of
from agencies.revisions.timeline import in_force, is_behind
from tests.matrices import EXAMPLES, build
from tests.spreadsheets.files import edited, plan, responses

LIVE = {"9-E-1": "CPR", "10-D-1": "ALS", "10-D-2": "ALS", "10-A-1": "BLS"}


@pytest.fixture
def run(tmp_path):
    def run(content, *arguments, agency="county"):
        path = tmp_path / "matrix.file"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        call_command(
            "import_matrix", agency, path, "--json", *arguments, stdout=(out := io.StringIO())
        )
        return json.loads(out.getvalue())

    return run


@pytest.fixture
def export(tmp_path):
    def export(*arguments, agency="county", name="out.xlsx"):
        call_command("export_matrix", agency, tmp_path / name, *arguments, stdout=io.StringIO())
        return (tmp_path / name).read_bytes()

    return export


def set_response(content, code, name):
    def change(book):
        next(row for row in book["Matrix"] if row[0].value == code)[2].value = name

    return edited(content, change)


def made(team, body):
    return team.agency.revisions.get(number=body["revision"])


def test_an_import_makes_a_draft_and_leaves_what_is_live(live_team, run):
    body = run("Code,Response\n10D01,BLS\n10D02,ALS\n10A01,BLS")
    assert (body["revision"], body["rows"], body["problems"]) == (2, 3, [])
    assert [(c["code"], c["direction"]) for c in body["changes"]][:2] == [
        ("10-D-1", "downgrade"),
        ("9-E-1", "removed"),
    ]
    assert made(live_team, body).is_draft
    assert responses(document_of(in_force(live_team.agency))) == LIVE


def test_a_dry_run_writes_nothing(live_team, run):
    entries = AuditEntry.objects.count()
    assert run("A,B\n10D01,BLS", "--dry-run", "--column", "dispatch_code=B")["revision"] is None
    assert (Revision.objects.count(), AuditEntry.objects.count()) == (1, entries)
    assert not live_team.agency.column_roles.exists()


def test_an_unreadable_file_writes_nothing_and_fails_with_its_problems(live_team, tmp_path):
    (tmp_path / "a.csv").write_text("Code,Response\n10-D-1,BLS\n90,CPR")
    out = io.StringIO()
    with pytest.raises(CommandError, match=r"a\.csv!A3: 90 looks like 9E01"):
        call_command("import_matrix", "county", tmp_path / "a.csv", "--json", stdout=out)
    body = json.loads(out.getvalue())
    assert (body["revision"], body["problems"][0]["cell"]) == (None, "A3")
    assert Revision.objects.count() == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["import_matrix", "county", "absent.csv"], "cannot be read"),
        (["import_matrix", "county", "a.csv", "--column", "colour=A"], "ROLE=HEADER"),
        (["export_matrix", "county", "a.pdf"], "endings"),
        (["export_matrix", "county", "absent/a.csv"], "cannot be written"),
    ],
)
def test_a_wrong_argument_is_refused_with_its_cause(live_team, arguments, words):
    with pytest.raises(CommandError, match=words):
        call_command(*arguments)


def test_the_plain_report_leads_from_the_reading_to_the_draft(live_team, tmp_path):
    (tmp_path / "a.csv").write_text("Code,Colour,Response\n10-D-1,red,BLS")
    call_command("import_matrix", "county", tmp_path / "a.csv", stdout=(out := io.StringIO()))
    for words in ("Ignored: Colour", "ROWS REMOVED (3)", "Downgrade: 10-D-1", "draft revision 2"):
        assert words in out.getvalue()


def test_named_columns_are_remembered_for_that_agency_only(live_team, other_team, run):
    text = "Schlüssel,Stichwort,Farbe\n10D01,BLS,rot"
    run(text, "--column", "dispatch_code=Stichwort")
    assert run(text)["rows"] == 1
    with pytest.raises(CommandError, match="No column is known"):
        run(text, agency="city")


def test_before_any_approval_files_add_up_in_the_newest_draft(team, run):
    run("Code,Response\n10D01,ALS")
    draft = made(team, run("Dispatch code,Plan\nALS,(2) Medics", "--new-apparatus"))
    assert responses(document_of(draft)) == {"10-D-1": "ALS"}
    assert (plan(document_of(draft), "ALS"), draft.base) == (("2 Medic", []), None)


def test_the_notices_reach_the_signers(live_team, run):
    draft = made(live_team, run("Code,Response\n10D01*,ALS"))
    assert "footnote mark" in draft.comments.get().text


def test_each_example_comes_back_from_the_database_with_its_hash(examples, run, export):
    for slug in EXAMPLES:
        body = run(export(agency=slug), agency=slug)
        draft = examples[slug].revisions.get(number=body["revision"])
        assert body["changes"] == []
        assert sha256(freeze(document_of(draft))) == in_force(examples[slug]).sha256


def test_an_older_workbook_keeps_what_was_approved_since(live_team, run, export):
    workbook = set_response(export(), "10-A-1", "ALS")
    live_team.publish(build(LIVE | {"10-D-2": "CPR", "6-E-1": "CPR"}))
    body = run(workbook)
    draft = made(live_team, body)
    assert responses(document_of(draft)) == LIVE | {
        "10-D-2": "CPR",
        "6-E-1": "CPR",
        "10-A-1": "ALS",
    }
    assert [change["code"] for change in body["changes"]] == ["10-A-1"]
    assert "older_workbook" in [finding["kind"] for finding in body["findings"]]
    assert not is_behind(draft)


def test_an_older_workbook_that_conflicts_must_be_brought_up_to_date(live_team, run, export):
    workbook = set_response(export(), "10-D-2", "BLS")
    live_team.publish(build(LIVE | {"10-D-2": "CPR"}))
    body = run(workbook)
    assert is_behind(made(live_team, body)) and body["base"] == 1
    assert any("Both changed: Row 10-D-2" in finding["message"] for finding in body["findings"])


def test_a_workbook_does_not_bring_back_a_cancelled_revision(live_team, run, export):
    tomorrow = timezone.now() + timedelta(days=1)
    scheduled = live_team.publish(build(LIVE | {"10-D-2": "BLS"}), tomorrow)
    workbook = set_response(export("--revision", "2"), "10-A-1", "ALS")
    cancel(Actor.of(live_team.chief), scheduled, "Too risky")
    body = run(workbook)
    assert responses(document_of(made(live_team, body))) == LIVE | {"10-A-1": "ALS"}
    assert any("which was cancelled" in finding["message"] for finding in body["findings"])


def test_a_workbook_of_a_draft_keeps_what_was_approved_since_too(live_team, run, export):
    live_team.draft(build(LIVE | {"10-A-1": "ALS"}))
    workbook = export("--revision", "2")
    live_team.publish(build(LIVE | {"10-D-2": "CPR"}))
    draft = made(live_team, run(workbook))
    assert responses(document_of(draft)) == LIVE | {"10-D-2": "CPR", "10-A-1": "ALS"}


def test_a_workbook_from_before_the_first_approval_does_not_undo_it(team, run, export):
    team.draft(build({"10-D-1": "ALS"}))
    workbook = export()
    team.publish(build({"10-D-1": "ALS", "9-E-1": "CPR"}))
    assert "9-E-1" in responses(document_of(made(team, run(workbook))))


def test_another_agencys_workbook_lands_in_the_named_agency_only(
    live_team, other_team, run, export
):
    other_team.publish(build({"1-A-1": "BLS"}))
    body = run(export(agency="city"))
    assert responses(document_of(made(live_team, body))) == {"1-A-1": "BLS"}
    assert "foreign_workbook" in [finding["kind"] for finding in body["findings"]]
    assert other_team.agency.revisions.count() == 1


def test_an_offer_is_made_accepted_and_remembered(live_team, run):
    text = "Code,Stichwort,Seite\n10D01,BLS,4\n10D02,ALS,4"
    with pytest.raises(CommandError, match="No column is known"):
        run(text)
    assert [offer["accepted"] for offer in run(text, "--accept", "columns")["offers"]] == [True]
    assert run(text)["offers"] == []


@pytest.mark.parametrize(
    ("plan_text", "arguments", "hints"),
    [
        ("1 Foamer", [], {"--merge", "--new-apparatus"}),
        ("1 Foamer", ["--merge", "--new-apparatus"], set()),
        ("Send whoever is nearest to the scene", ["--merge"], set()),
        ("Send whoever is nearest to the scene", ["--merge", "--new-apparatus"], set()),
    ],
)
def test_a_hint_names_only_an_option_that_would_help(
    live_team, tmp_path, plan_text, arguments, hints
):
    (tmp_path / "a.csv").write_text(f"Code,Dispatch code,Plan\n10-D-1,NEW,{plan_text}")
    call_command(
        "import_matrix", "county", tmp_path / "a.csv", *arguments, stdout=(out := io.StringIO())
    )
    assert set(re.findall(r"--[a-z-]+", out.getvalue())) == hints
