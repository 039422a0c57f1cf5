"""Real threads on real connections. CI runs these on SQLite and on PostgreSQL."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from agencies import contingencies
from agencies.access import Actor
from agencies.contingencies.situation import Situation
from agencies.models import Revision, State
from agencies.refusal import Refusal
from agencies.revisions.sign import sign
from agencies.revisions.verify import verify
from tests.contingencies.storms import declare, on, redefined, stand_down, without
from tests.people import PASSWORD
from tests.revisions.test_races import ROUNDS, race

pytestmark = pytest.mark.django_db(transaction=True)


def lacking_one_signature(team, document):
    revision = team.submit(team.draft(document))
    team.sign(revision, team.director)
    return revision


def from_pages_drawn_now(team, revision):
    """The last signature and a declaration of Storm, each bound to a page with nothing on."""
    seen, signer, supervisor = Situation.of(team.agency).marker, team.chief, team.supervisor
    page = {"seat": "Chief", "password": PASSWORD, "sha256": revision.sha256, "declared": ""}
    return (
        lambda r: sign(Actor.of(signer), r, **page),
        lambda r: contingencies.declare(Actor.of(supervisor), r.agency, "Storm", "Wind", seen=seen),
    )


def test_of_the_last_signature_and_a_declaration_just_one_goes_through_unread(county):
    for hours in ROUNDS:
        revision = lacking_one_signature(county, redefined("Storm", review_hours=hours + 1))
        assert race(*((revision, step) for step in from_pages_drawn_now(county, revision))) == 1
        approved = Revision.objects.get(pk=revision.pk).state == State.APPROVED
        assert on(county) == ([] if approved else ["Storm"])
        if not approved:
            stand_down(county, "Storm")
    assert verify(county.agency) == []


@pytest.mark.parametrize(
    ("first", "message"), [(0, "has no contingency “Storm”"), (1, "Storm was declared after you")]
)
def test_whichever_waits_for_the_lock_sees_what_the_other_then_commits(county, first, message):
    revision = lacking_one_signature(county, without("Storm"))
    steps, waiting = from_pages_drawn_now(county, revision), threading.Event()

    def note_the_wait(execute, sql, *rest):
        # SQLite waits where a transaction begins, and PostgreSQL at the agency's row.
        if sql.startswith("BEGIN") or ("FOR NO KEY UPDATE" in sql and "agencies_agency" in sql):
            waiting.set()
        return execute(sql, *rest)

    def second(own):
        try:
            with connection.execute_wrapper(note_the_wait):
                steps[1 - first](own)
        finally:
            connection.close()

    own = Revision.objects.get(pk=revision.pk)
    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic():
            steps[first](revision)
            late = pool.submit(second, own)
            assert waiting.wait(30)
        with pytest.raises(Refusal, match=message):
            late.result()
    assert on(county) == ["Storm"] * first
    assert Revision.objects.get(pk=revision.pk).state == (State.APPROVED, State.SUBMITTED)[first]


def test_two_supervisors_at_once_leave_one_declaration_and_one_step_of_a_ladder(county):
    revision = county.agency.revisions.get()

    def together(step, *names):
        return race(*((revision, lambda _, name=name: step(county, name)) for name in names))

    for _ in ROUNDS:
        assert together(declare, "Storm", "Storm") == 1
        assert together(stand_down, "Storm", "Storm") == 1
        assert together(declare, "Surge 1", "Surge 2") == 2
        (step,) = on(county)
        stand_down(county, step)
    assert verify(county.agency) == []
