import re
from html import unescape

import pytest
from django.test import Client

from agencies.matrix.document import Fact, FactKind, Note, Title
from agencies.revisions.store import document_of
from tests.admin.pages import address, filled, save, signed_in, words
from tests.county import stormy_county

APPROVED = stormy_county(
    facts=(Fact("age", FactKind.NUMBER, "Age"),),
    titles=(Title("29", "Crashes"),),
    notes=(Note("Radio", "Give the cross street."),),
)
EDITS = {
    "assignment": ("assignments", {"wording": "Edited"}),
    "dispatchcode": ("dispatch_codes", {"units": "9 Truck", "description": "Edited", "rank": 2}),
    "rule": ("rules", {"when": "age > 9"}),
    "fact": ("facts", {"prompt": "Edited"}),
    "apparatustype": ("apparatus_types", {"name": "Edited"}),
    "protocoltitle": ("titles", {"title": "Edited"}),
    "standingnote": ("standing_notes", {"text": "Edited"}),
    "runcard": ("run_cards", {"due": "Lake"}),
    "station": ("stations", {"crews": 7}),
    "vehicle": ("units", {"call_sign": "Edited"}),
    "contingency": ("contingencies", {"review_hours": 7}),
}


@pytest.fixture
def draft(team):
    team.publish(APPROVED)
    return team.draft(APPROVED)


def offers(page):
    """The address and the fields of each Put back button."""
    forms = re.findall(
        r'<form method="post" action="([^"]*/undo/\d+/)">(.*?)</form>', page.text, re.S
    )
    hidden = re.compile(r'name="(\w+)" value="([^"]*)"')
    return [(url, {k: unescape(v) for k, v in hidden.findall(body)}) for url, body in forms]


def put_back_all(client, url):
    for _ in range(3):
        if found := offers(client.get(url)):
            assert client.post(*found[0]).status_code == 302


@pytest.mark.parametrize("model", EDITS)
def test_any_part_is_put_back_from_its_form_or_its_list(draft, editor, model):
    related, fields = EDITS[model]
    url = address(model, "change", getattr(draft, related).first().pk)
    assert not offers(editor.get(url))
    assert save(editor, url, **fields).status_code == 302
    assert document_of(draft) != APPROVED
    assert offers(editor.get(url))
    # A renamed part is one that was added and one that was deleted.
    put_back_all(editor, address(model, "changelist") if model == "vehicle" else url)
    assert document_of(draft) == APPROVED


def test_the_form_shows_both_values_and_is_returned_to(draft, editor):
    url = address("dispatchcode", "change", draft.dispatch_codes.get(name="BLS").pk)
    save(editor, url, units="2 Engine")
    page = editor.get(url)
    assert re.search("from revision 1 Dispatch code BLS Approved.*Ambulance This", words(page))
    assert editor.post(*offers(page)[0])["Location"] == url
    assert filled(editor.get(url))["units"] == "1 Ambulance"


def test_the_details_are_put_back(draft, editor):
    url = address("revision", "change", draft.pk)
    save(editor, url, edition="99")
    assert editor.post(*offers(editor.get(url))[0])["Location"] == url
    assert document_of(draft) == APPROVED


def test_a_deleted_part_comes_back_from_the_list_and_an_added_one_leads_there(draft, editor):
    notes = f"{address('standingnote', 'changelist')}?revision={draft.pk}"
    editor.post(address("standingnote", "delete", draft.standing_notes.get().pk), {"post": "yes"})
    save(editor, address("standingnote", "add"), title="New", text="New")
    page = editor.get(address("standingnote", "change", draft.standing_notes.get().pk))
    assert editor.post(*offers(page)[0])["Location"] == notes
    put_back_all(editor, notes)
    assert document_of(draft) == APPROVED


def test_what_must_go_with_it_is_asked_for_first(draft, editor):
    url = address("dispatchcode", "change", draft.dispatch_codes.get(name="CRASH").pk)
    save(editor, url, name="WRECK")
    reply = editor.post(*offers(editor.get(url))[0])
    assert (reply.status_code, "Row 29-D-1" in words(reply)) == (409, True)


def test_an_edit_that_was_not_seen_is_not_put_back(draft, editor):
    url = address("standingnote", "change", draft.standing_notes.get().pk)
    save(editor, url, text="First")
    (offer,) = offers(editor.get(url))
    save(editor, url, text="Second")
    assert "edited after you opened it" in words(editor.post(*offer))
    assert draft.standing_notes.get().text == "Second"


def test_only_the_agencys_editors_can(team, other_team, draft, editor):
    url = address("standingnote", "change", draft.standing_notes.get().pk)
    save(editor, url, text="Edited")
    ((undo, fields),) = offers(editor.get(url))
    del fields["_ticket"]
    assert not offers(signed_in(team.director).get(url))
    clients = (*map(signed_in, (team.director, team.dispatcher, other_team.editor)), Client())
    assert [client.post(undo, fields).status_code for client in clients] == [403, 404, 404, 302]
    assert editor.get(undo, fields, follow=True).status_code == 200
    assert signed_in(other_team.editor).get(undo, follow=True).status_code == 404
    assert draft.standing_notes.get().text == "Edited"
