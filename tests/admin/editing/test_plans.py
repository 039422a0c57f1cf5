import pytest
from django.test import Client

from agencies.matrix.document import Line, Mode
from agencies.revisions.store import document_of
from tests.admin.pages import address, save, signed_in, words

READING = address("dispatchcode", "reading")


def plan_of(draft, name):
    return next(plan for plan in document_of(draft).dispatch_codes if plan.name == name)


def page_of(draft, name):
    return address("dispatchcode", "change", draft.dispatch_codes.get(name=name).pk)


def test_a_typed_plan_is_saved_as_lines_and_goes_in_the_history(draft, editor):
    assert save(editor, page_of(draft, "BLS"), units="2 Engine + 1 Medic (hot)").status_code == 302
    assert plan_of(draft, "BLS").units == (Line("engine", 2), Line("medic", mode=Mode.HOT))
    assert "2 Engine" in draft.agency.audit_entries.filter(action="edited").get().message


def test_a_new_dispatch_code_takes_its_plan_as_text(draft, editor):
    save(editor, address("dispatchcode", "add"), name="FIRE", units="engine or truck (if age>45)")
    assert plan_of(draft, "FIRE").units == (Line("engine", 1, ("truck",), when="age > 45"),)


def test_a_plan_can_still_be_edited_line_by_line(draft, editor):
    save(editor, page_of(draft, "BLS"), lines__0__count="3")
    assert plan_of(draft, "BLS").units == (Line("ambulance", 3),)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"units": "2 Engin"}, "This draft has: Ambulance; Engine;"),
        ({"units": "Engine (if agee > 4)"}, "“agee”, which does not exist"),
        ({"units": "Engine + " * 3000}, "at most 20,000 characters"),
        ({"units": "Engine", "no_ems": "on"}, "cannot also send units"),
        ({"units": "Engine", "lines__0__count": "2"}, "both as text and line by line"),
    ],
)
def test_a_plan_that_is_not_certain_is_not_saved(draft, editor, fields, cause):
    assert cause in words(save(editor, page_of(draft, "BLS"), **fields))
    assert plan_of(draft, "BLS").units == (Line("ambulance"),)


def test_the_reading_accounts_for_each_part(draft, editor):
    text = "2 engine + medic or MICU (hot) + <b>Boat</b> + Truck (optional)"
    reply = editor.post(READING, {"revision": draft.pk, "text": text})
    assert words(reply).startswith("2 × Engine 1 × Medic or MICU runs hot Not understood: “&lt;b")
    assert words(reply).endswith("1 × Truck optional")


@pytest.mark.parametrize("model", ["dispatchcode", "rule"])
def test_only_the_drafts_editors_get_a_reading(team, other_team, draft, editor, model):
    def status(client):
        return client.post(address(model, "reading"), {"revision": draft.pk}).status_code

    others = map(signed_in, (team.director, team.dispatcher, other_team.editor))
    assert list(map(status, (editor, *others, Client()))) == [200, 403, 404, 404, 302]
