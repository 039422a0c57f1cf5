"""Confirming that revisions were read, and who has yet to."""

import json
import random
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.utils import timezone

from agencies import live
from agencies.access import Actor
from agencies.models import Membership, ReadConfirmation, Role
from agencies.refusal import NotAllowed, Refusal
from agencies.revisions.cancel import cancel
from agencies.revisions.drafts.bring_up_to_date import bring_up_to_date, merge_marker
from agencies.revisions.reading.confirm_read import confirm_read
from agencies.revisions.reading.readers import rolls
from agencies.revisions.reading.unread import confirmed_by, unread
from agencies.revisions.verify import verify
from tests.matrices import build


def publish(team, days=0):
    """A revision with one more code than the last, which starts now or in so many days."""
    count = team.agency.revisions.count() + 1
    document = build({f"10-D-{n + 1}": "ALS" for n in range(count)})
    return team.publish(document, timezone.now() + timedelta(days=days) if days else None)


def due(user):
    agency = live.find_agency("county")
    return [one.number for one in unread(agency, confirmed_by(user, agency.id), user.date_joined)]


def confirm(team, *numbers, user=None):
    return confirm_read(Actor.of(user or team.dispatcher), team.agency, numbers)


def newcomer(team, name="newcomer"):
    user = User.objects.create(username=name)
    Membership.objects.create(agency=team.agency, user=user, role=Role.DISPATCHER)
    return user


def test_a_confirmation_is_audited_once_with_the_hashes(team):
    _, second, third = publish(team), publish(team), publish(team, days=1)
    assert confirm(team, 2, 3) == ([2, 3], [])
    assert confirm(team, 2, 3) == ([], [])
    entry = team.agency.audit_entries.get(action="read")
    assert entry.actor == "county-dispatcher"
    assert entry.message == "Confirmed having read revisions 2 and 3."
    assert json.loads(entry.detail)["revisions"] == {"2": second.sha256, "3": third.sha256}
    assert (due(team.dispatcher), due(team.editor)) == ([], [2, 3])
    assert verify(team.agency) == []


def test_the_first_revision_is_due_only_while_it_is_in_force(team):
    publish(team)
    assert due(team.dispatcher) == [1]
    publish(team)
    assert due(team.dispatcher) == [2]
    assert confirm(team, 1).added == [1]  # From a page that was opened before the second.
    assert due(team.dispatcher) == [2]


def test_a_new_member_starts_with_the_revision_in_force_when_they_came(team):
    for _ in range(3):
        publish(team)
    user = newcomer(team)
    assert due(user) == [3]
    publish(team)
    assert (due(user), due(team.dispatcher)) == ([3, 4], [2, 3, 4])


def test_a_cancelled_revision_counts_for_nothing(team):
    _, _, third = publish(team), publish(team), publish(team, days=1)
    confirm(team, 2, 3)
    cancel(Actor.of(team.director), third, "Too soon")
    publish(team, days=1)
    assert due(team.dispatcher) == [4]
    assert confirm(team, 2, 3, user=team.editor) == ([2], [3])
    assert due(team.editor) == [4]


def test_revisions_go_by_their_start_and_not_their_number(team):
    publish(team)
    slow = team.draft(build({"10-D-1": "ALS", "9-E-1": "ALS"}))
    publish(team)
    confirm(team, 3)
    bring_up_to_date(Actor.of(team.editor), slow, {}, merge_marker(slow))
    team.approve(slow)
    assert (due(team.dispatcher), due(team.editor)) == ([2], [3, 2])


@pytest.mark.parametrize(
    ("numbers", "words"),
    [
        ((), "No revision was named"),
        ((3,), "not the changes that you have yet to read"),
        ((2, 4), "no approved revision 4"),
        ((2, 99), "no approved revision 99"),
    ],
)
def test_nothing_is_confirmed_that_a_page_could_not_have_shown(team, numbers, words):
    for _ in range(3):
        publish(team)
    team.draft(build({"1-A-1": "BLS"}))
    with pytest.raises(Refusal, match=words):
        confirm(team, *numbers)
    assert not ReadConfirmation.objects.exists()


def test_only_a_member_confirms(live_team, other_team):
    for actor in (Actor.of(other_team.administrator), Actor.command("test")):
        with pytest.raises(NotAllowed):
            confirm_read(actor, live_team.agency, [1])


@pytest.mark.parametrize("seed", range(3))
def test_each_member_is_waited_for_from_a_revisions_approval_until_they_confirm_it(team, seed):
    """Against lists that are kept up step by step."""
    chance, started, scheduled = random.Random(seed), [publish(team), publish(team)], []
    Membership.objects.filter(role=Role.DISPATCHER).delete()
    owed, given = {newcomer(team): [2]}, set()
    for step in range(22):
        act, user = chance.choice("ppsxnccc"), chance.choice(list(owed))
        if act in "ps":
            days = len(scheduled) + 1 if scheduled or act == "s" else 0
            (scheduled if days else started).append(revision := publish(team, days))
            owed = {one: [*own, revision.number] for one, own in owed.items()}
        elif act == "x" and scheduled:
            cancel(Actor.of(team.director), gone := scheduled.pop(), "No")
            owed = {one: [n for n in own if n != gone.number] for one, own in owed.items()}
            given = {(name, n) for name, n in given if n != gone.number}
        elif act == "n":
            owed[newcomer(team, f"new-{step}")] = [r.number for r in (started[-1], *scheduled)]
        elif act == "c" and owed[user]:
            cut = chance.randint(1, len(owed[user]))
            confirm(team, *owed[user][:cut], user=user)
            given |= {(user.username, number) for number in owed[user][:cut]}
            owed[user] = owed[user][cut:]
        found = [(roll.release.number, roll) for roll in rolls(live.find_agency("county"))]
        assert {(one.name, n) for n, roll in found for one, _ in roll.confirmed} == given
        assert {
            (one.name, n) for n, roll in found for one in roll.waiting if one.roles == "dispatcher"
        } == {(one.username, n) for one, own in owed.items() for n in own}
