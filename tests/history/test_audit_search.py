"""The audit trail's search box."""

import pytest

from agencies import audit
from agencies.access import Actor
from agencies.matrix.document import Action, Effect, Rule
from agencies.revisions.comment import add_comment
from agencies.revisions.drafts.start_draft import start_draft
from agencies.revisions.verify import verify
from tests.admin.pages import address, signed_in, words
from tests.history.test_of_code import assign
from tests.matrices import build

LIST = address("auditentry", "changelist")


def found(user, text):
    return list(signed_in(user).get(LIST, {"q": text}).context["cl"].result_list)[::-1]


def test_a_code_is_found_however_it_was_written_and_no_other_is(team):
    draft = team.draft(build({"1-A-1": "BLS"}))
    hits = [
        "10-D-2",
        "Why 10d02?",
        "See 10 Delta 2.",
        "Room 5 a 10–D–2",
        "10D1, 10D2",
        "x_10D2.csv",
    ]
    misses = ["10-D-21", "110-D-2", "10D20", "10-D-2M", "10-D-211", "10 of D and 2", "1010D2"]
    for text in (*hits, *misses):
        add_comment(Actor.of(team.editor), draft, text)
    add_comment(Actor.of(team.chief), draft, "10-D-2 again")

    def comments(search):
        return [entry.message.removeprefix("Commented: ") for entry in found(team.editor, search)]

    for search in ("10D2", "10-D-02", "10 delta 2", '"10-d-2"'):
        assert comments(search) == [*hits, "10-D-2 again"]
    assert comments("chief 10 delta 2") == comments("again") == ["10-D-2 again"]
    assert comments("10D2 10-D-1") == ["10D1, 10D2"]
    assert comments("10d2m") == ["10-D-2M"]
    assert comments("110 delta") == ["110-D-2"]


@pytest.mark.parametrize("listed", [True, False], ids=["listed", "from the first release"])
def test_a_draft_is_found_by_the_codes_that_it_came_with(team, other_team, monkeypatch, listed):
    def record(*arguments, codes=None, record=audit.record, **detail):
        return record(*arguments, **detail)

    if not listed:
        monkeypatch.setattr(audit, "record", record)
    rows = {"10-D-2": "ALS", "Fall - major": "BLS"}
    rule = Rule("Extra", ("10-D-2",), effects=(Effect(Action.ADD, "truck"),))
    first = team.publish(build(rows))
    team.publish(build(rows | {"10-D-21": "CPR", "110-D-2": "CPR"}))
    team.publish(build(rows, {"ALS": "Medic"}))
    team.publish(build({"Fall - major": "ALS"}))
    team.approve(start_draft(Actor.of(team.editor), team.agency, first, "Back"))
    assign(team.editor, start_draft(Actor.of(team.editor), team.agency), "10-D-2", "BLS")
    team.draft(build(rows, rules=(rule,)))
    other_team.publish(build(rows))
    assert [(entry.revision_number, entry.action) for entry in found(team.chief, "10D02")] == [
        *((number, "drafted") for number in (1, 3, 4, 5)),
        (6, "edited"),
        (7, "drafted"),
    ]
    assert [entry.revision_number for entry in found(team.chief, "fall major")] == [1, 4, 5]
    page = signed_in(team.chief).get(LIST, {"q": "10D2"})
    assert address("agency", "code_history", "county") + "?code=10-D-2" in page.text
    assert verify(team.agency) == []


def test_a_later_edit_is_not_put_down_to_the_import(live_team):
    draft = live_team.draft(build({"10-D-1": "BLS", "10-D-2": "ALS"}))
    assign(live_team.editor, draft, "10-D-2", "BLS")
    hits = [(entry.revision_number, entry.action) for entry in found(live_team.chief, "10D2")]
    assert hits == [(1, "drafted"), (2, "edited")]


def test_a_search_past_the_limit_says_so_and_a_dispatcher_cannot_search(live_team):
    assert "The limit is 200" in words(signed_in(live_team.chief).get(LIST, {"q": "10D2 " * 50}))
    assert signed_in(live_team.dispatcher).get(LIST, {"q": "10D2"}).status_code == 403
