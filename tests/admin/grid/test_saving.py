"""The grid's requests, without a browser."""

import pytest
from django.test import Client

from agencies.access import Actor
from agencies.matrix.document import MAX_ROWS_A_CODE, Row
from agencies.revisions.drafts.edit_draft import editing
from agencies.revisions.store import document_from_rows, document_of, write_document
from tests.admin.pages import address, save, signed_in
from tests.matrices import build, units

ROWS = {"9-E-1": "CPR", "10-D-1": "ALS", "10-D-2": "ALS", "10-A-1": "BLS"}


class Editor:
    def __init__(self, user, draft):
        self.user, self.draft, self.client = user, draft, signed_in(user)

    def post(self, *edits, **more):
        url = address("assignment", "grid_save", self.draft.pk)
        body = {"user": self.user.pk, "edits": edits} | more
        return self.client.post(url, body, content_type="application/json")

    def send(self, *edits):
        return self.post(*edits).json()["outcomes"]

    def change(self, of, **values):
        row = self.draft.assignments.get(code=of)
        was = {"code": of, "when": row.when, "dispatch_code": row.as_part().dispatch_code}
        cells = {name: {"value": v, "seen": [was.get(name, "")]} for name, v in values.items()}
        return {"id": row.pk, "was": was, "cells": cells}

    def removal(self, of):
        return self.change(of) | {"remove": True}


def addition(token="a1", how="typed", **values):
    cells = {name: {"value": value, "seen": [""], "how": how} for name, value in values.items()}
    return {"token": token, "cells": cells}


@pytest.fixture
def draft(team):
    return team.draft(build(ROWS))


@pytest.fixture
def editor(team, draft):
    return Editor(team.editor, draft)


def assigned(draft):
    return {row.code: row.dispatch_code for row in document_from_rows(draft).rows}


def edits_of(draft):
    entries = draft.agency.audit_entries.filter(action="edited", revision_number=draft.number)
    return [entry.message for entry in entries.order_by("sequence")]


def test_the_grid_and_the_forms_leave_the_same_document_and_the_same_audit(team, draft, editor):
    twin = team.draft(build(ROWS))
    typed = {"code": "17b03", "units": "2 engine or truck (hot)", "labels": "Tier = One"}
    editor.send(addition(dispatch_code="bls", **typed))
    editor.send(editor.change("10-D-2", dispatch_code="CPR", notes="One\nTwo"))
    editor.send(editor.removal("10-A-1"))

    plans = dict(twin.dispatch_codes.values_list("name", "pk"))
    rows = dict(twin.assignments.values_list("code", "pk"))
    new = f"{address('assignment', 'add')}?revision={twin.pk}"
    save(editor.client, new, dispatch_code=plans["BLS"], **typed)
    changed = address("assignment", "change", rows["10-D-2"])
    save(editor.client, changed, dispatch_code=plans["CPR"], notes="One\nTwo")
    editor.client.post(address("assignment", "delete", rows["10-A-1"]), {"post": "yes"})

    added = Row("17-B-3", "", "BLS", units("2 Engine or Truck (hot)"), labels={"Tier": "One"})
    assert added in document_of(draft).rows
    assert document_of(draft) == document_of(twin)
    assert len(edits_of(draft)) == 3
    assert edits_of(draft) == edits_of(twin)


@pytest.mark.parametrize(
    ("column", "text", "cause"),
    [
        ("when", "age > 3", "does not exist"),
        ("units", "1 Boat", "no apparatus type “Boat”"),
        ("labels", "Tier", "an equals sign"),
        ("dispatch_code", "AL", "no dispatch code “AL”. It has: ALS; BLS; CPR."),
        ("code", " ", "Give this row a code"),
        ("code", "9.00E+01", "looks like 9E01 turned into a number"),
        ("code", "90", "looks like 9E01 turned into a number"),
        ("code", "10-Feb", "turned into a date"),
        ("code", "10-X-2", "looks like a code, but is not one"),
        ("code", "26-A(2-4)", "is 3 codes"),
        ("code", "10D2 chest pain", "among other text"),
        pytest.param("wording", "x" * 20_001, "at most 20,000", id="long"),
    ],
)
def test_a_refused_cell_holds_back_its_row_and_no_other(draft, editor, column, text, cause):
    refused, saved = editor.send(
        editor.change("10-D-1", **{"dispatch_code": "BLS", column: text}),
        editor.change("10-D-2", dispatch_code="BLS"),
    )
    assert list(refused["errors"]) == [column]
    assert cause in refused["errors"][column]
    assert list(saved) == ["id"]
    assert document_of(draft) == build(ROWS | {"10-D-2": "BLS"})


def test_a_number_is_a_protocol_if_typed_or_marked_as_text_but_may_be_an_echo_if_pasted(
    draft, editor
):
    pasted, *_ = editor.send(
        addition("a", "pasted", code="10"),
        addition("b", "pasted", code="'20"),
        addition("c", "typed", code="30"),
        addition("d", "restored", code="90"),
    )
    assert "1E01" in pasted["errors"]["code"]
    assert assigned(draft).keys() - ROWS.keys() == {"20", "30", "90"}


def test_a_second_send_changes_nothing_more(draft, editor):
    edits = (
        addition(code="5a1", dispatch_code="bls"),
        editor.change("10-D-2", dispatch_code="cpr", units="engine"),
        editor.change("10-D-1", code="10d3"),
        editor.removal("10-A-1"),
    )
    first, document = editor.send(*edits), document_of(draft)
    assert editor.send(*edits) == first
    assert document_of(draft) == document
    assert [row.code for row in document.rows] == ["5-A-1", "9-E-1", "10-D-2", "10-D-3"]
    assert len(edits_of(draft)) == 1


def test_a_second_send_does_not_bring_back_what_has_since_been_put_back(draft, editor):
    edit = editor.change("10-D-2", dispatch_code="BLS")
    edit["cells"]["dispatch_code"]["token"] = "t1"
    editor.send(edit)
    editor.send(editor.change("10-D-2", dispatch_code="ALS"))
    edit["cells"]["wording"] = {"value": "Typed later", "seen": [""], "token": "t2"}
    assert editor.send(edit) == [{"id": edit["id"]}]
    assert Row("10-D-2", dispatch_code="ALS", wording="Typed later") in document_of(draft).rows
    assert editor.client.get(address("assignment", "history", edit["id"])).status_code == 200


@pytest.mark.parametrize("text", ["cpr", "\u00a0CPR\u200b ", '"CPR"', "CPR\n"])
def test_a_dispatch_code_is_read_as_spreadsheets_copy_it(draft, editor, text):
    editor.send(editor.change("10-D-2", dispatch_code=text))
    assert assigned(draft) == ROWS | {"10-D-2": "CPR"}


def test_a_second_removal_spares_the_rows_twin(team):
    draft = team.draft(build({"1-A-1": "BLS"}))
    editor = Editor(team.editor, draft)
    removal = editor.removal("1-A-1")
    editor.send(addition(code="1-A-1", dispatch_code="BLS"))
    editor.send(removal)
    editor.send(removal)
    assert assigned(draft) == {"1-A-1": "BLS"}


def test_a_new_row_whose_answer_was_lost_can_be_changed_and_removed(draft, editor):
    editor.send(addition(code="5a1"))
    editor.send(addition(code="5a1", dispatch_code="BLS"))
    assert assigned(draft) == ROWS | {"5-A-1": "BLS"}
    editor.send({"token": "a1", "remove": True})
    assert assigned(draft) == ROWS


def test_two_editors_conflict_only_on_one_cell(draft, editor):
    plan = editor.change("10-D-2", dispatch_code="BLS")
    wording, removal = editor.change("10-D-2", wording="Mine"), editor.removal("10-D-2")
    editor.send(editor.change("10-D-2", dispatch_code="CPR"))
    for edit in (plan, removal):
        assert editor.send(edit)[0]["theirs"] == {"dispatch_code": "CPR"}
    editor.send(wording)
    assert Row("10-D-2", dispatch_code="CPR", wording="Mine") in document_of(draft).rows


def test_an_edit_never_lands_on_a_row_that_now_has_another_code_or_is_gone(draft, editor):
    recoded, removed = (editor.change(code, dispatch_code="BLS") for code in ("10-D-1", "9-E-1"))
    editor.send(editor.change("10-D-1", code="10-E-1"), editor.removal("9-E-1"))
    assert editor.send(recoded, removed) == [
        {"id": recoded["id"], "theirs": {"code": "10-E-1"}},
        {"gone": True},
    ]
    assert assigned(draft) == {"10-E-1": "ALS", "10-D-2": "ALS", "10-A-1": "BLS"}


def test_an_edit_finds_its_row_after_the_draft_is_rewritten(team, draft, editor):
    edit = editor.change("10-D-2", dispatch_code="BLS")
    with editing(Actor.of(team.editor), draft):
        write_document(draft, build(ROWS | {"1-A-1": "BLS"}))
    editor.send(edit)
    assert assigned(draft) == ROWS | {"1-A-1": "BLS", "10-D-2": "BLS"}


def test_a_row_that_no_document_could_hold_is_refused_alone(team):
    rows = [Row("1-A-1", dispatch_code="BLS", wording=str(n)) for n in range(MAX_ROWS_A_CODE)]
    draft = team.draft(build(rows))
    outcomes = Editor(team.editor, draft).send(
        addition("a", code="2A1"), addition("b", code="1A1"), addition("c", code="3A1")
    )
    assert ["errors" in outcome for outcome in outcomes] == [False, True, False]
    assert "1-A-1" in outcomes[1]["errors"][""]
    assert draft.assignments.count() == MAX_ROWS_A_CODE + 2


def test_only_an_editor_of_a_draft_saves(team, other_team, draft, editor):
    edit = editor.change("10-D-2", dispatch_code="BLS")
    for user, status in ((team.director, 403), (team.dispatcher, 404), (other_team.editor, 404)):
        assert Editor(user, draft).post(edit).status_code == status
    theirs = Editor(other_team.editor, other_team.draft(build({"1-A-1": "BLS"})))
    assert theirs.send(edit) == [{"gone": True}]
    assert "Someone else is now signed in" in editor.post(edit, user=team.chief.pk).text
    strict = Client(enforce_csrf_checks=True)
    strict.force_login(team.editor)
    editor.client, trusting = strict, editor.client
    assert editor.post(edit).status_code == 403
    editor.client = trusting
    team.submit(draft)
    assert "is submitted" in editor.post(edit).json()["refusal"]
    assert assigned(draft) == ROWS


@pytest.mark.parametrize("page", ["grid_rows", "grid_marks", "grid_codes"])
def test_only_the_agencys_staff_read_it(team, other_team, draft, page):
    url = address("assignment", page, draft.pk)
    people = (team.director, team.dispatcher, other_team.editor)
    assert [signed_in(user).get(url).status_code for user in people] == [200, 404, 404]
    assert Client().get(url).status_code == 302


@pytest.mark.parametrize(
    ("edits", "cause"),
    [
        ([{"id": 1, "cells": {"revision": {"value": "2"}}}], "no column “revision”"),
        ([{"cells": {}}], "an id or a token"),
        ([{"id": 2**70}], "id"),
        ([{"id": 1}] * 101, "100"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(editor, edits, cause):
    reply = editor.post(*edits)
    assert (reply.status_code, cause in reply.json()["refusal"]) == (400, True)
