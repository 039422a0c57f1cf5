import html
import re
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

from django.utils import timezone
from msgspec.structs import astuple

from agencies.access import Actor
from agencies.admin.review.groups import with_calls
from agencies.evidence.report import Loss, Touch
from agencies.matrix.diff import diff, group_changes
from agencies.matrix.document import (
    Action,
    Effect,
    Fact,
    FactKind,
    Instruction,
    InstructionKind,
    Note,
    Plan,
    Rule,
)
from agencies.revisions.drafts.edit_draft import acknowledge, discard
from agencies.revisions.store import document_of
from tests.admin.pages import signed_in
from tests.admin.review.reviewing import LESS, ROWS, in_view, opened, press, read, step
from tests.evidence.test_pages import upload
from tests.matrices import build


def decision(user, revision):
    return read(opened(user, revision), 'id="decision"', "</section>")


def next_step(user, revision):
    return read(opened(user, revision), 'class="next-step', "</div>")


def test_it_says_what_gets_less_what_is_unranked_and_what_loses_its_answer(live_team):
    words = Plan("ASK", instructions=(Instruction(InstructionKind.NOTE, "Ask the chief"),))
    rows = {"10-D-1": "BLS", "10-D-2": "BLS", "9-E-1": "ASK", "1-A-1": "BLS"}
    said = decision(live_team.director, live_team.draft(build(rows, {"ASK": words})))
    for wanted in (
        "2 codes get less. 10-D-1, 10-D-2.",
        "1 code could not be ranked and may get less. 9-E-1.",
        "1 code no longer gets an answer. 10-A-1.",
        "How many calls that touches is not known",
        "Besides: 1 code added.",
    ):
        assert wanted in said


def test_it_counts_only_the_calls_that_get_less(live_team, draft):
    calls = "Code,Outcome\n10D1,yes\n10D2,no\n10D2,no\n10A1,yes\n9E1,no\n"
    upload(signed_in(live_team.director), live_team, calls)
    wanted = "That touches 3 of 5 past calls, of which 1 was time-critical."
    assert wanted in decision(live_team.director, draft)


def test_new_rows_under_different_rows_are_counted_as_one_change(live_team):
    draft = live_team.draft(build(ROWS | {"10-D-1A": "BLS", "10-D-2A": "BLS"}))
    upload(signed_in(live_team.director), live_team, "Code\n10D1A\n10D2A\n10D2A\n10D2\n")
    page = opened(live_team.director, draft)
    assert "That touches 3 of 4 past calls" in decision(live_team.director, draft)
    assert "10-D-2A New row: fell back to 10-D-2 before" in read(
        page, '<article class="change"', "</article>"
    )


def test_a_call_type_stays_text_in_its_link(live_team):
    draft = live_team.draft(build(ROWS | {'Fall <i>"A" & B': "BLS"}))
    link = '?code=Fall%20%3Ci%3E%22A%22%20%26%20B">Fall &lt;i&gt;&quot;A&quot; &amp; B</a>'
    assert link in opened(live_team.director, draft).text


def test_kept_evidence_that_counts_a_change_in_parts_is_added_up():
    new = build(ROWS | {"10-D-1A": "BLS", "10-D-2A": "BLS", "10-A-1": "CPR"})
    kept = [
        Touch("10-D-1A", "", "downgrade", "", 5, 1, 2, Loss(5, 2, 0, 0)),
        Touch("10-D-2A", "", "downgrade", "", 30, 10, 20, Loss(30, 20, 4, 3)),
        Touch("10-A-1", "", "upgrade", "", 700, 0, 0, Loss()),
    ]
    less, more = with_calls(group_changes(diff(build(ROWS), new)), SimpleNamespace(changes=kept))
    assert astuple(less.touch)[4:8] == (35, 11, 22, Loss(35, 22, 4, 3))
    assert more.touch == kept[2]


def test_an_accepted_error_is_not_folded_away(live_team):
    draft = live_team.draft(build(ROWS | {"1-A-1": "GHOST"}))
    assert "You must mend or accept 1 error" in next_step(live_team.editor, draft)
    acknowledge(Actor.of(live_team.editor), draft, "undefined_dispatch_code", "GHOST", "So it is")
    page = opened(live_team.director, live_team.submit(draft))
    unfolded = in_view(page).partition("Your password")[0]
    assert "1 error was accepted, not mended." in unfolded.partition("What changes")[0]
    assert unfolded.count("So it is") == 1
    assert "undefined_dispatch_code" not in read(page, "<main")
    assert "1 accepted error will go live unmended: GHOST." in unfolded.partition("Sign-off")[2]


def test_of_many_changes_only_those_that_touch_most_are_in_view(team):
    plans = {f"P{n}": f"{n} Engine" for n in range(1, 9)}
    old = {f"1-A-{n}": f"P{n}" for n in range(2, 9)} | {"2-A-1": "P8", "3-A-1": "P7", "3-A-2": "P7"}
    team.publish(build(old | {"4-A-1": "P1"}, plans))
    draft = team.draft(build(dict.fromkeys(list(old)[:8], "P1") | {"4-A-1": "P2"}, plans))

    def shown():
        listed = in_view(opened(team.director, draft)).partition("What changes")[2]
        return re.findall(r"Try (\S+) on both", listed)

    assert shown() == ["1-A-8", "1-A-2", "1-A-3", "3-A-1"]
    upload(signed_in(team.director), team, "Code\n1A5\n1A5\n1A4\n4A1\n4A1\n4A1\n")
    assert shown() == ["1-A-5", "1-A-4", "1-A-8", "3-A-1"]
    assert "1-A-5, 1-A-4, 1-A-8 and 5 more codes." in decision(team.director, draft)
    step(team.chief, draft, "ask", about="response:4-A-1", question="Why more?")
    assert shown()[-1] == "4-A-1"


def test_a_rule_on_a_fact_that_the_calls_lack_is_weighed_by_the_calls_that_it_may_touch(team):
    facts = (Fact("highway", FactKind.YES_NO, "On the highway?"),)
    blocker = Rule("Blocker", ("9-E-1",), when="highway", effects=(Effect(Action.ADD, "truck"),))
    team.publish(build(ROWS, facts=facts, rules=(blocker,)))
    draft = team.draft(build(ROWS | {"10-D-1": "BLS"}, facts=facts))
    upload(signed_in(team.director), team, "Code\n10D1\n9E1\n9E1\n")
    said = decision(team.director, draft)
    assert "9-E-1, 10-D-1. That touches 1 of 3 past calls, and up to 2 more calls" in said


def test_each_changed_code_links_to_its_own_history(live_team):
    codes = [*(f"1-A-{n}" for n in range(1, 9)), "10-D", "Lift & <carry>"]
    draft = live_team.draft(build(LESS | dict.fromkeys(codes, "CPR")))
    page, client = opened(live_team.director, draft), signed_in(live_team.director)
    found = re.findall(r'<a href="([^"]*code-history[^"]*)">([^<]*)</a>', page.text)
    links = {html.unescape(code): html.unescape(link) for link, code in found}
    assert links.keys() == {*codes, "10-D-1", "10-D-2", "10-A-1"}
    for code in ("10-D-2", "10-D", "Lift & <carry>"):
        history = client.get(links[code]).context["history"]
        assert (history.code, history.entries[-1].revision) == (code, draft.number)


def test_a_draft_that_was_sent_back_says_why_until_it_is_submitted_again(live_team, submitted):
    step(live_team.director, submitted, "send_back", reason="Keep the medic")
    for _ in range(2):
        assert "sent it back: “Keep the medic” You must" in next_step(live_team.editor, submitted)
    step(live_team.editor, live_team.submit(submitted), "withdraw")
    assert "Keep the medic" not in next_step(live_team.editor, submitted)


def test_a_question_makes_it_the_editors_turn_and_an_answer_the_askers(live_team, submitted):
    director, editor = live_team.director, live_team.editor
    step(director, submitted, "ask", about="response:10-A-1", question="Why?")
    assert "You must answer the question about 10-A-1." in next_step(editor, submitted)
    assert "An editor must answer the question" in next_step(director, submitted)
    press(editor, opened(editor, submitted), "Reply", answer="It is often serious")
    assert "must answer" not in next_step(editor, submitted)
    assert "You must read the answer to the question" in next_step(director, submitted)


def test_every_state_says_who_acts_next(live_team, draft):
    team = live_team
    assert "You must submit" in next_step(team.editor, draft)
    assert "for an editor (county-editor) to submit" in next_step(team.director, draft)
    team.submit(draft, timezone.now() + timedelta(days=1))
    assert "You must sign as Medical director" in next_step(team.director, draft)
    team.sign(draft, team.director)
    assert "You have signed. Waiting for Chief (county-chief)." in next_step(team.director, draft)
    team.chief.memberships.update(seat=team.director.memberships.get().seat)
    assert "(county-administrator) to invite a signer" in next_step(team.editor, draft)
    assert "Invite a signer for Chief" in next_step(team.administrator, draft)
    team.chief.memberships.update(seat=team.agency.sign_offs.get(title="Chief"))
    other = team.draft(build(ROWS))
    team.sign(draft, team.chief)
    assert "Dispatchers get it on" in next_step(team.editor, draft)
    assert "You must bring it up to date" in next_step(team.editor, other)
    discard(Actor.of(team.editor), other)
    assert "an editor starts a draft from it" in next_step(team.editor, other)
    assert 'href="/lookup/county/">Open the console' in opened(team.chief, draft.base).text
    for user in (team.editor, team.director):
        assert not re.search(r"\bseat", read(opened(user, draft), "<main"), re.IGNORECASE)


def test_the_agencys_clock_is_beside_the_effective_time(live_team, draft, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: datetime(2099, 1, 2, 3, 4, tzinfo=UTC))
    said = read(opened(live_team.editor, draft), 'name="starts_at"', "</form>")
    assert "It is now 1 January 2099, 22:04 in America/New_York." in said


def test_putting_back_a_plan_says_what_else_it_touches(live_team):
    draft = live_team.draft(build(ROWS | {"10-A-1": "ALS"}, {"ALS": "Medic"}))
    page = opened(live_team.editor, draft)
    offer = read(page, 'class="put-back"', "</details>")
    assert "Dispatch code ALS goes back to: 1 Ambulance + 1 Medic" in offer
    press(live_team.editor, page, "Put back the dispatch code ALS")
    assert document_of(draft) == build(ROWS | {"10-A-1": "ALS"})
    assert "also undoes or alters the change to 1 code: 10-A-1" in read(page, "<main")


def test_what_must_go_back_with_a_row_is_shown_before_anything_is_done(team):
    old = build({"1-A-1": "OLD"}, {"OLD": "Truck"})
    team.publish(old)
    draft = team.draft(build({"1-A-1": "BLS"}))
    page = press(team.editor, opened(team.editor, draft), "Put back the row 1-A-1")
    assert "Dispatch code OLD. Row 1-A-1 needs it" in read(page, "<main")
    assert document_of(draft) != old
    press(team.editor, page, "Put back all 2 parts")
    assert document_of(draft) == old


def test_one_of_many_rows_is_put_back_and_so_is_an_edit_that_no_change_shows(team):
    notes, codes = (Note("A", "a"), Note("B", "b")), [f"1-A-{n}" for n in range(1, 8)]
    team.publish(build(dict.fromkeys(codes, "ALS"), notes=notes))
    draft = team.draft(build(dict.fromkeys(codes, "BLS"), notes=notes[::-1]))
    page = press(team.editor, opened(team.editor, draft), "Put back", only="1a03")
    press(team.editor, page, "Put back the order of notes")
    assert document_of(draft) == build(dict.fromkeys(codes, "BLS") | {"1-A-3": "ALS"}, notes=notes)


def test_an_acceptance_is_put_back_like_any_other_edit(live_team):
    document = build(ROWS | {"1-A-1": "GHOST"})
    draft, editor = live_team.draft(document), live_team.editor
    acknowledge(Actor.of(editor), draft, "undefined_dispatch_code", "GHOST", "So it is")
    press(
        editor, opened(editor, draft), "Put back the acceptance of GHOST (undefined dispatch code)"
    )
    assert document_of(draft) == document


def test_a_malformed_list_of_parts_is_refused(live_team, draft):
    for parts in ("", "{", '{"a": 1}', "[1]", "[" * 100_000):
        assert step(live_team.editor, draft, "put_back", parts=parts).status_code == 409
    assert document_of(draft) == build(LESS)
