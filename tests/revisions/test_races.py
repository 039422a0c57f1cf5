"""Real threads on real connections. CI runs these on SQLite and on PostgreSQL."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from agencies.access import Actor
from agencies.models import Membership, Revision, Role, State
from agencies.refusal import Refusal
from agencies.revisions.drafts.edit_draft import editing
from agencies.revisions.submit import withdraw
from agencies.revisions.timeline import approved
from agencies.revisions.verify import verify
from tests.matrices import build
from tests.people import person

pytestmark = pytest.mark.django_db(transaction=True)
ROUNDS = range(4)


def race(*runners):
    """Each runner is a revision and what to do to it. Returns how many were not refused."""
    gate = threading.Barrier(len(runners))

    def run(runner):
        try:
            revision = Revision.objects.get(pk=runner[0].pk)
            gate.wait(30)
            runner[1](revision)
        except Refusal:
            return 0
        finally:
            connection.close()
        return 1

    with ThreadPoolExecutor(len(runners)) as pool:
        return sum(pool.map(run, runners))


def submitted(team, name="BLS"):
    return team.submit(team.draft(build({"1-A-1": name})))


def test_two_seats_signing_at_once_approve_once(team):
    for round_number in ROUNDS:
        revision = submitted(team)
        signers = (lambda r: team.sign(r, team.director), lambda r: team.sign(r, team.chief))
        assert race(*((revision, signer) for signer in signers)) == 2
        assert team.agency.audit_entries.filter(action="approved").count() == round_number + 1
    assert verify(team.agency) == []


def test_rival_revisions_leave_one_in_force(team):
    for round_number in ROUNDS:
        rivals = [submitted(team, name) for name in ("BLS", "ALS", "CPR")]
        for rival in rivals:
            team.sign(rival, team.director)
        assert race(*((rival, lambda r: team.sign(r, team.chief)) for rival in rivals)) == 1
        assert approved(team.agency).count() == round_number + 1
    assert verify(team.agency) == []


def test_two_holders_of_one_seat_fill_it_once(team):
    deputy, seat = person("deputy"), team.agency.sign_offs.get(title="Chief")
    Membership.objects.create(agency=team.agency, user=deputy, role=Role.APPROVER, seat=seat)
    for _ in ROUNDS:
        revision = submitted(team)
        signers = (lambda r: team.sign(r, deputy), lambda r: team.sign(r, team.chief))
        assert race(*((revision, signer) for signer in signers)) == 1


def test_a_withdrawal_and_the_last_signature_do_not_both_happen(team):
    for _ in ROUNDS:
        revision = submitted(team)
        team.sign(revision, team.director)
        steps = (lambda r: withdraw(Actor.of(team.editor), r), lambda r: team.sign(r, team.chief))
        assert race(*((revision, step) for step in steps)) == 1
    assert verify(team.agency) == []


def test_an_edit_racing_a_submission_is_in_the_document_or_refused(team):
    def edit(draft):
        with editing(Actor.of(team.editor), draft) as changes:
            draft.assignments.update(wording="Late")
            changes.append("Wording")

    for _ in ROUNDS:
        draft = team.draft(build({"1-A-1": "BLS"}))
        went_through = race((draft, edit), (draft, team.submit))
        draft = Revision.objects.get(pk=draft.pk)
        assert draft.state == State.SUBMITTED
        assert ("Late" in draft.document) == (went_through == 2)
