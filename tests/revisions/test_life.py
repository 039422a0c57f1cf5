from datetime import timedelta

import pytest
from django.db import IntegrityError, transaction
from django.utils import timezone

from agencies import audit, live
from agencies.access import Actor
from agencies.matrix.document import Row
from agencies.matrix.engine import lookup
from agencies.models import Membership, Role, State
from agencies.refusal import NotAllowed, Refusal
from agencies.revisions.cancel import cancel
from agencies.revisions.drafts.bring_up_to_date import bring_up_to_date
from agencies.revisions.drafts.edit_draft import acknowledge, editing
from agencies.revisions.drafts.start_draft import start_draft
from agencies.revisions.load_published import load_published
from agencies.revisions.sign import sign
from agencies.revisions.store import document_of
from agencies.revisions.submit import send_back, submit, withdraw
from agencies.revisions.verify import verify
from tests.matrices import EXAMPLES, build, example
from tests.people import PASSWORD, person

DAY = timedelta(days=1)


def answer(code, at=None):
    return lookup(live.compiled(live.find_agency("county").in_force(at)), code).dispatch_code


def edited(team, rows, source=None):
    draft = start_draft(Actor.of(team.editor), team.agency, source, "Changes")
    with editing(Actor.of(team.editor), draft) as changes:
        for code, name in rows.items():
            plan = draft.dispatch_codes.get(name=name)
            draft.assignments.filter(code=code).update(dispatch_code=plan)
            changes.append(code)
    return draft


@pytest.mark.parametrize("slug", EXAMPLES)
def test_a_draft_holds_its_whole_document(team, slug):
    assert document_of(team.draft(example(slug))) == example(slug)


def test_nothing_is_live_until_the_last_seat_signs(live_team):
    draft = live_team.submit(edited(live_team, {"10-D-2": "BLS"}))
    live_team.sign(draft, live_team.director)
    assert answer("10-D-2") == "ALS"
    last = live_team.sign(draft, live_team.chief)
    assert answer("10-D-2") == "BLS"
    assert draft.effective_at >= last.signed_at
    entries = live_team.agency.audit_entries.filter(revision_number=2).order_by("sequence")
    assert [e.action for e in entries] == [
        "drafted",
        "edited",
        "submitted",
        "signed",
        "signed",
        "approved",
    ]
    assert verify(live_team.agency) == []


@pytest.mark.parametrize("back", ["withdraw", "send_back"])
def test_going_back_to_draft_voids_every_signature(live_team, back):
    draft = live_team.submit(edited(live_team, {"10-D-2": "BLS"}))
    live_team.sign(draft, live_team.director)
    if back == "withdraw":
        withdraw(Actor.of(live_team.editor), draft)
    else:
        send_back(Actor.of(live_team.chief), draft, "Too risky")
    live_team.sign(live_team.submit(draft), live_team.chief)
    assert (draft.state, answer("10-D-2")) == (State.SUBMITTED, "ALS")
    assert verify(live_team.agency) == []


def test_signing_needs_the_password_the_seat_and_the_hash_that_was_read(live_team):
    draft = live_team.submit(edited(live_team, {"10-D-2": "BLS"}))
    right = {"seat": "Medical director", "password": PASSWORD, "sha256": draft.sha256}
    for wrong, cause in (
        ({"password": "guess"}, "not your password"),
        ({"seat": "Chief"}, "not yours"),
        ({"sha256": "0" * 64}, "changed after you opened it"),
        ({"version": draft.version - 1}, "changed after you opened it"),
    ):
        with pytest.raises(Refusal, match=cause):
            sign(Actor.of(live_team.director), draft, **right | wrong)
    assert not draft.signatures.exists()


def test_one_person_fills_one_seat_even_a_superuser_who_holds_them_all(live_team):
    boss = person("superuser", is_superuser=True)
    draft = live_team.submit(edited(live_team, {"10-D-2": "BLS"}))
    with pytest.raises(NotAllowed):
        live_team.sign(draft, boss, "Chief")
    for seat in live_team.agency.sign_offs.all():
        Membership.objects.create(agency=live_team.agency, user=boss, role=Role.APPROVER, seat=seat)
    live_team.sign(draft, boss, "Chief")
    with pytest.raises(Refusal, match="One person gives one sign-off"):
        live_team.sign(draft, boss, "Medical director")


def test_the_submitter_cannot_be_the_only_signer(live_team):
    live_team.chief.memberships.all().delete()
    live_team.agency.sign_offs.filter(title="Chief").delete()
    Membership.objects.create(agency=live_team.agency, user=live_team.director, role=Role.EDITOR)
    draft = edited(live_team, {"10-D-2": "BLS"})
    submit(Actor.of(live_team.director), draft)
    with pytest.raises(Refusal, match="someone else must sign"):
        live_team.sign(draft, live_team.director)


def test_dropping_a_sign_off_does_not_shorten_a_submission(live_team):
    draft = live_team.submit(edited(live_team, {"10-D-2": "BLS"}))
    live_team.chief.memberships.all().delete()
    live_team.agency.sign_offs.filter(title="Chief").delete()
    live_team.sign(draft, live_team.director)
    assert draft.state == State.SUBMITTED


def test_errors_block_submission_until_acknowledged_and_the_reason_is_signed(team):
    draft = team.draft(build({"1-A-1": "GHOST"}))
    with pytest.raises(Refusal, match="GHOST has no plan"):
        team.submit(draft)
    acknowledge(Actor.of(team.editor), draft, "undefined_dispatch_code", "GHOST", "Fire decides")
    assert document_of(team.submit(draft)).acknowledgements[0].reason == "Fire decides"


def test_conflicting_rows_cannot_be_acknowledged(team):
    draft = team.draft(build([Row("1-A-1", "", "BLS"), Row("1-A-1", "", "ALS")]))
    with pytest.raises(Refusal, match="cannot be acknowledged"):
        acknowledge(Actor.of(team.editor), draft, "conflicting_rows", "1-A-1", "Fine")


def test_a_draft_edited_since_it_was_read_is_not_submitted(live_team):
    draft = edited(live_team, {"10-D-2": "BLS"})
    with pytest.raises(Refusal, match="edited after you opened it"):
        submit(Actor.of(live_team.editor), draft, version=0)


def test_a_scheduled_revision_starts_at_its_time_and_the_past_stays_answerable(
    live_team, set_clock
):
    before, start = timezone.now(), timezone.now() + DAY
    live_team.approve(edited(live_team, {"10-D-2": "BLS"}), start)
    set_clock(start - timedelta(microseconds=1))
    assert answer("10-D-2") == "ALS"
    set_clock(start)
    assert (answer("10-D-2"), answer("10-D-2", before)) == ("BLS", "ALS")
    assert live.find_agency("county").in_force(before - DAY) is None


def test_a_late_last_signature_moves_the_start_to_itself(live_team, set_clock):
    start = timezone.now() + DAY
    draft = live_team.submit(edited(live_team, {"10-D-2": "BLS"}), start)
    set_clock(start + DAY)
    assert live_team.approve(draft).effective_at == start + DAY
    assert answer("10-D-2", start) == "ALS"


def test_only_a_revision_that_has_not_started_can_be_cancelled(live_team, set_clock):
    start, chief = timezone.now() + DAY, Actor.of(live_team.chief)
    scheduled = live_team.approve(edited(live_team, {"10-D-2": "BLS"}), start)
    assert answer("10-D-2", start) == "BLS"
    with pytest.raises(Refusal, match="already started"):
        cancel(chief, scheduled.base, "No")
    cancel(chief, scheduled, "Not ready")
    set_clock(start + DAY)
    assert answer("10-D-2") == "ALS"
    assert verify(live_team.agency) == []


def test_work_built_on_a_scheduled_revision_neither_jumps_it_nor_outlives_it(live_team):
    start = timezone.now() + DAY
    scheduled = live_team.approve(edited(live_team, {"10-D-2": "BLS"}), start)
    later = edited(live_team, {"10-A-1": "ALS"})
    with pytest.raises(Refusal, match="builds on revision 2"):
        live_team.submit(later)
    cancel(Actor.of(live_team.chief), scheduled, "Not ready")
    bring_up_to_date(Actor.of(live_team.editor), later)
    live_team.approve(later)
    assert (answer("10-D-2"), answer("10-A-1")) == ("ALS", "ALS")


def test_two_drafts_from_one_base_do_not_undo_each_other(live_team):
    first = edited(live_team, {"10-D-2": "CPR", "10-D-1": "CPR"})
    second = live_team.submit(edited(live_team, {"10-A-1": "ALS", "10-D-1": "BLS"}))
    live_team.sign(second, live_team.director)
    live_team.approve(first)
    with pytest.raises(Refusal, match="bring it up to date"):
        live_team.sign(second, live_team.chief)
    with pytest.raises(Refusal, match="Row 10-D-1"):
        bring_up_to_date(Actor.of(live_team.editor), second)
    bring_up_to_date(Actor.of(live_team.editor), second, {"Row 10-D-1": "theirs"})
    assert not second.signatures.filter(voided_at=None).exists()
    live_team.approve(second)
    assert [answer(code) for code in ("10-D-1", "10-D-2", "10-A-1")] == ["CPR", "CPR", "ALS"]
    assert verify(live_team.agency) == []


def test_rolling_back_is_a_new_draft_from_an_old_revision(live_team):
    original = live_team.agency.revisions.get()
    live_team.approve(edited(live_team, {"10-D-2": "BLS"}))
    restored = live_team.approve(edited(live_team, {}, original))
    assert (restored.number, restored.sha256, answer("10-D-2")) == (3, original.sha256, "ALS")


def test_a_change_whose_audit_entry_fails_does_not_happen(live_team, monkeypatch):
    draft = live_team.submit(edited(live_team, {"10-D-2": "BLS"}))
    live_team.sign(draft, live_team.director)
    record = audit.record

    def failing(actor, subject, action, *args, **detail):
        if action == "approved":
            raise OSError("Disk full")
        return record(actor, subject, action, *args, **detail)

    monkeypatch.setattr(audit, "record", failing)
    with pytest.raises(OSError, match="Disk full"):
        live_team.sign(draft, live_team.chief)
    assert (draft.signatures.count(), answer("10-D-2")) == (1, "ALS")


def test_a_real_agency_has_no_way_round_signing(team):
    with pytest.raises(NotAllowed):
        load_published(Actor.command("test"), team.agency, build({"1-A-1": "BLS"}))


@pytest.mark.parametrize("finish", ["submit", "approve"])
def test_frozen_content_cannot_be_written_through_the_orm(team, finish):
    revision = getattr(team, finish)(team.draft(build({"1-A-1": "BLS"})))
    row, line = revision.assignments.get(), revision.dispatch_codes.get(name="BLS").lines.get()
    rows = revision.assignments
    for write in (
        row.save,
        row.delete,
        line.save,
        line.delete,
        revision.save,
        revision.delete,
        rows.all().delete,
        lambda: rows.update(code="2-A-1"),
        lambda: rows.create(code="2-A-1"),
        lambda: rows.bulk_create([type(row)(revision=revision, code="2-A-1")]),
        lambda: rows.bulk_update([row], ["code"]),
        lambda: team.agency.revisions.update(summary="Other"),
        team.agency.audit_entries.all().delete,
        team.agency.audit_entries.first().save,
    ):
        with pytest.raises(Refusal), transaction.atomic():
            write()


def test_the_database_itself_keeps_the_invariants(live_team):
    first, second = (live_team.submit(edited(live_team, {"10-D-2": n})) for n in ("BLS", "CPR"))
    live_team.approve(first)
    now = timezone.now()
    for write in (
        lambda: second.move_to(State.APPROVED, approved_at=now, effective_at=now),
        lambda: second.move_to(State.APPROVED, base=first, approved_at=now, effective_at=now - DAY),
        lambda: second.move_to(State.APPROVED, base=first),
        lambda: second.move_to(State.DRAFT),
        lambda: first.signatures.create(user=live_team.editor, seat="Chief", signed_at=now),
        lambda: first.signatures.create(user=live_team.chief, seat="Other", signed_at=now),
        lambda: live_team.editor.memberships.create(agency=live_team.agency, role=Role.APPROVER),
    ):
        with pytest.raises(IntegrityError), transaction.atomic():
            write()
