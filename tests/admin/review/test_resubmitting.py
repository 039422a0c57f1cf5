import pytest

from agencies.access import Actor
from agencies.models import State
from agencies.revisions.drafts.bring_up_to_date import bring_up_to_date
from agencies.revisions.drafts.put_back import put_back
from agencies.revisions.submit import send_back, submit, withdraw
from tests.admin.pages import address, save, signed_in
from tests.admin.review.reviewing import LESS, ROWS, opened, press, read, rewrite, step
from tests.matrices import build

SUBMIT = "Submit for signing"


@pytest.fixture
def returned(live_team, submitted):
    """The director has read it, and sent it back. Its summary is “Changes”."""
    opened(live_team.director, submitted)
    send_back(Actor.of(live_team.director), submitted, "Keep the medic")
    return submitted


def state(revision):
    revision.refresh_from_db()
    return revision.state


def merged(team, draft):
    team.publish(build(ROWS | {"1-A-1": "BLS"}))
    bring_up_to_date(Actor.of(team.editor), draft)


ROUTES = {
    "whole document": lambda team, draft: rewrite(team, draft, build(ROWS | {"10-A-1": "ALS"})),
    "form": lambda team, draft: save(
        signed_in(team.editor), address("revision", "change", draft.pk), edition="14"
    ),
    "put back": lambda team, draft: put_back(Actor.of(team.editor), draft, ["rows:10-D-2"]),
    "merge": merged,
}


@pytest.mark.parametrize("route", ROUTES)
def test_a_summary_from_before_an_edit_must_be_confirmed(live_team, returned, route):
    editor = live_team.editor
    ROUTES[route](live_team, returned)
    page = press(editor, opened(editor, returned), SUBMIT, summary="Changes\r\n")
    assert (state(returned), "confirm that it is still true" in page.text) == (State.DRAFT, True)
    page = press(editor, page, SUBMIT, summary="Changes", still_true="yes")
    assert (state(returned), "nobody confirmed" in page.text) == (State.SUBMITTED, False)


def test_a_rewritten_summary_needs_no_tick_and_nor_does_one_with_no_edit_since(live_team, returned):
    editor = live_team.editor
    press(editor, opened(editor, returned), SUBMIT, summary="Changes")
    withdraw(Actor.of(editor), returned)
    put_back(Actor.of(editor), returned, ["rows:10-D-2"])
    page = opened(editor, returned)
    assert "Put back the row 10-D-2" in read(page, 'id="stale-summary"', "still_true")
    press(editor, page, SUBMIT, summary="Less for 10-D-1")
    assert state(returned) == State.SUBMITTED


def test_a_summary_saved_under_details_is_for_the_draft_as_it_then_is(live_team, returned):
    editor, details = live_team.editor, address("revision", "change", returned.pk)
    put_back(Actor.of(editor), returned, ["rows:10-D-2"])
    save(signed_in(editor), details, summary="Less for 10-D-1", edition="14")
    assert "stale-summary" not in opened(editor, returned).text
    put_back(Actor.of(editor), returned, ["rows:10-D-1"])
    listed = read(opened(editor, returned), 'id="stale-summary"', "still_true")
    assert ("row 10-D-1" in listed, "10-D-2" in listed) == (True, False)


@pytest.mark.parametrize("by_form", [False, True])
def test_a_program_still_submits_and_the_signers_are_told(live_team, returned, by_form):
    editor = Actor.of(live_team.editor)
    put_back(editor, returned, ["rows:10-D-2"])
    if by_form:
        step(live_team.editor, returned, "submit", summary="Changes", version=returned.version)
    else:
        submit(editor, returned)
    assert state(returned) == State.SUBMITTED
    for page in ("review", "record"):
        assert "nobody confirmed it" in opened(live_team.chief, returned, page).text
    live_team.approve(returned)
    told = signed_in(live_team.dispatcher).get("/lookup/county/changes/").text
    assert "Changes (Written before later edits, so it may not be true.)" in told


def test_each_person_is_shown_what_is_new_since_the_submission_that_they_read(live_team, returned):
    director, editor = live_team.director, Actor.of(live_team.editor)
    rewrite(live_team, returned, build(LESS | {"10-D-2": "ALS", "10-A-1": "CPR", "9-E-1": "ALS"}))
    opened(director, returned)
    submit(editor, returned, summary="Second try")
    for _ in range(2):
        news = read(opened(director, returned), 'id="news"', "</section>")
        for wanted in ("New Downgrade: 9-E-1", "Different Upgrade: 10-A-1", "It said: “Changes”"):
            assert wanted in news
        assert ("No longer changed: 10-D-2" in news, "10-D-1" in news) == (True, False)
    assert 'id="news"' not in opened(live_team.chief, returned).text
    withdraw(editor, returned)
    submit(editor, returned)
    assert "just as you read it" in opened(director, returned).text
