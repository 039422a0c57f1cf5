import pytest
from django.test import Client

from agencies.access import Actor
from agencies.matrix.document import Action, Effect, Rule
from agencies.models import Membership, Role, State, Thread
from agencies.revisions.store import document_of
from agencies.revisions.submit import withdraw
from agencies.revisions.verify import verify
from tests.admin.pages import address, signed_in
from tests.admin.review.reviewing import LESS, ROWS, opened, press, read, rewrite, step
from tests.matrices import build
from tests.people import PASSWORD


@pytest.fixture
def thread(live_team, submitted):
    """The director objects to 10-D-2 alone, in the CAD's spelling."""
    asked = {"about": "response:10-D-1", "only": "10d02", "question": "Keep the medic"}
    step(live_team.director, submitted, "ask", objecting="yes", **asked)
    return Thread.objects.get()


def home(user):
    page = signed_in(user).get("/admin/")
    return read(page, 'id="open-threads"', "</section>") if "open-threads" in page.text else ""


def change_holding(page, thread):
    (article,) = [a for a in page.text.split("<article")[1:] if f'id="thread-{thread.pk}"' in a]
    return article.partition("</article>")[0]


def test_a_thread_passes_between_the_home_pages_until_its_asker_settles_it(live_team, thread):
    team, revision = live_team, thread.revision
    assert "Objection to 10-D-2" in home(team.editor)
    assert ("Answer it" in home(team.editor), "editor must" in home(team.director)) == (True, True)
    assert home(team.dispatcher) == ""
    step(team.chief, revision, "reply", thread=thread.pk, answer="I wonder too")
    assert "Answer it" in home(team.editor)
    press(team.editor, opened(team.editor, revision), "Reply", answer="It is rarely needed")
    assert "It is rarely needed” It has been answered" in home(team.director)
    assert step(team.editor, revision, "settle", thread=thread.pk).status_code == 403
    step(team.director, revision, "settle", thread=thread.pk)
    assert (home(team.editor), home(team.director)) == ("", "")
    step(team.director, revision, "reply", thread=thread.pk, answer="One more doubt")
    assert "Answer it" in home(team.editor)
    actions = team.agency.audit_entries.order_by("sequence").values_list("action", flat=True)
    assert list(actions)[-5:] == ["objected", "replied", "replied", "settled", "replied"]
    assert verify(team.agency) == []


def test_an_open_thread_is_beside_the_signing_form_and_stays_open_on_the_record(live_team, thread):
    revision = thread.revision
    beside = read(opened(live_team.chief, revision), 'id="sign-off"', 'name="password"')
    assert "1 open question or objection Objection to 10-D-2" in beside
    live_team.approve(revision)
    assert step(live_team.director, revision, "settle", thread=thread.pk).status_code == 409
    record = read(opened(live_team.chief, revision, "record"), "<article", "Signatures")
    assert ("Open: not answered" in record, "Keep the medic" in record) == (True, True)


def test_nobody_signs_past_an_objection_that_their_page_did_not_show(live_team, submitted):
    page = opened(live_team.chief, submitted)
    step(live_team.director, submitted, "ask", about="response:10-A-1", question="Why?")
    page = press(live_team.chief, page, "Sign as Chief", password=PASSWORD)
    assert ("after you opened it" in page.text, submitted.signatures.count()) == (True, 0)
    press(live_team.chief, page, "Sign as Chief", password=PASSWORD)
    assert submitted.signatures.count() == 1


def test_signing_checks_the_role_then_what_was_read_then_the_password(live_team, thread):
    revision = thread.revision
    data = {"seat": "Chief", "sha256": revision.sha256, "heard": 0}
    assert step(live_team.editor, revision, "sign", password=PASSWORD, **data).status_code == 403
    page = step(live_team.chief, revision, "sign", password="slip", **data)
    assert ("after you opened it" in page.text, "not your password" in page.text) == (True, False)
    page = press(live_team.chief, page, "Sign as Chief", password="slip")
    assert ("not your password" in page.text, revision.signatures.count()) == (True, 0)


def test_a_thread_follows_its_code_through_edits_and_outlives_the_change(live_team, thread):
    revision = thread.revision
    assert "has been edited" not in opened(live_team.director, revision).text
    withdraw(Actor.of(live_team.editor), revision)
    rewrite(live_team, revision, build(LESS | {"10-D-2": "CPR"}))
    change = change_holding(opened(live_team.director, live_team.submit(revision)), thread)
    for wanted in ("Gains 1 Engine", "has been edited since", "→ BLS: 1 Ambulance"):
        assert wanted in change
    withdraw(Actor.of(live_team.editor), revision)
    rewrite(live_team, revision, build(LESS | {"10-D-2": "ALS"}))
    gone = read(opened(live_team.director, revision), "<h3>Raised about")
    assert ("no longer in the revision" in gone, "Keep the medic" in gone) == (True, True)


def test_a_thread_about_a_rule_does_not_pass_to_another_edit_of_one_of_its_codes(live_team):
    rule = Rule("No medic", effects=(Effect(Action.REMOVE, "medic"),))
    draft = live_team.draft(build(ROWS, rules=(rule,)))
    step(live_team.director, draft, "ask", about="response:10-D-1", question="Why?")
    rewrite(live_team, draft, build(ROWS | {"10-D-1": "CPR"}))
    gone = read(opened(live_team.director, draft), "<h3>Raised about")
    assert "1 code still differs under another change: 10-D-1" in gone


def test_the_editor_withdraws_and_puts_back_the_one_code_in_one_step(live_team, thread):
    revision = thread.revision
    live_team.sign(revision, live_team.chief)
    page = opened(live_team.editor, revision)
    assert "any signatures are void" in read(page, "<summary>Put back only 10-D-2", "</details>")
    press(live_team.editor, page, "Withdraw and put back the row 10-D-2")
    revision.refresh_from_db()
    assert (revision.state, document_of(revision)) == (State.DRAFT, build(LESS | {"10-D-2": "ALS"}))
    assert "Put back the row 10-D-2 as approved. That withdrew" in home(live_team.director)


def test_a_plain_comment_is_on_the_others_home_pages_until_each_has_seen_it(live_team, submitted):
    step(live_team.director, submitted, "comment", text="Call me first")
    assert home(live_team.director) == ""
    assert "1 new comment" in home(live_team.editor)
    assert "Call me first" in read(
        opened(live_team.editor, submitted), 'id="new-comments"', "</sec"
    )
    assert (home(live_team.editor), "Call me first" in home(live_team.chief)) == ("", True)
    assert "new-comments" not in opened(live_team.editor, submitted).text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"about": "response:10-D-1", "only": "9E1"}, "does not name one part"),
        ({"about": "response:9-E-1"}, "no longer has that change"),
        ({"about": "response:10-D-1", "version": 7}, "edited after you opened"),
    ],
)
def test_a_refused_question_is_not_lost(live_team, draft, data, cause):
    page = step(live_team.director, draft, "ask", question="A long thought", **data)
    assert (cause in page.text, page.text.count(">A long thought</textarea>")) == (True, 1)
    assert not Thread.objects.exists()


def test_a_double_click_writes_once_and_text_stays_text(live_team, draft):
    trap = "<img src=x onerror=alert(1)>"
    for _ in range(2):
        step(live_team.director, draft, "ask", about="response:10-D-1", question=trap)
    for _ in range(2):
        step(live_team.editor, draft, "reply", thread=Thread.objects.get().pk, answer=trap)
    assert draft.comments.count() == 2
    pages = [opened(live_team.chief, draft, page) for page in ("review", "record")]
    for page in (*pages, signed_in(live_team.chief).get("/admin/")):
        assert ("&lt;img" in page.text, trap in page.text) == (True, False)


def test_outsiders_can_take_no_step_and_see_no_thread(live_team, other_team, thread):
    outsider, revision = other_team.director, thread.revision
    Membership.objects.create(agency=other_team.agency, user=outsider, role=Role.EDITOR)
    data = {"about": "response:10-D-1", "question": "Q", "thread": thread.pk, "answer": "A"}
    data |= {"parts": '["rows:10-D-2"]', "withdrawing": "yes"}
    before = live_team.agency.audit_entries.count()
    for name in ("ask", "reply", "settle", "put_back"):
        for user in (outsider, live_team.dispatcher):
            assert step(user, revision, name, **data).status_code == 404
        assert "login" in Client().post(address("revision", name, revision.pk), data).url
    own = other_team.draft(build(ROWS))
    for name in ("reply", "settle"):
        assert step(outsider, own, name, **data).status_code == 404
    assert step(live_team.director, revision, "put_back", **data).status_code == 403
    assert (live_team.agency.audit_entries.count(), home(outsider)) == (before, "")
