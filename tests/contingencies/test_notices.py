"""A revision that bears on a contingency that is on tells its signers, and the supervisor."""

from datetime import timedelta

import pytest
from django.utils import timezone

from agencies.access import Actor
from agencies.matrix.diff import case
from agencies.matrix.document import Contingency
from agencies.models import Revision, State
from agencies.revisions.contingency_notices import effects_on
from agencies.revisions.drafts.start_draft import start_draft
from agencies.revisions.verify import verify
from tests.admin.pages import address, filled, signed_in, words
from tests.contingencies.storms import declare, page_of, redefined, signing, stand_down, without
from tests.county import CONTINGENCIES, rule, stormy_county

NIGHT, STORM, SURGE = stormy_county().rules
DROPS = "Revision 2 drops Storm, which would stay declared but change nothing."
BOTH = ["Storm", "Surge 2"]


def ruled(*rules):
    return stormy_county(rules=rules)


def review(user, revision):
    return signed_in(user).get(address("revision", "review", revision.pk))


def state(revision):
    return Revision.objects.get(pk=revision.pk).state


EDITS = {
    "nothing": (stormy_county(), {}),
    "another plan": (stormy_county(plans={"ARREST": "Medic + Engine"}), {}),
    "the night rule": (ruled(STORM, SURGE), {}),
    "one that is off": (redefined("Surge 1", review_hours=1), {}),
    "hours": (redefined("Storm", review_hours=1), {"Storm": "its review time"}),
    "words": (
        redefined("Storm", instructions=(), group="Weather"),
        {"Storm": "its group and its instructions"},
    ),
    "its rule": (
        ruled(NIGHT, rule('during "Storm"', "ALPHA", name="Storm", add="medic"), SURGE),
        {"Storm": "what it does to ALPHA"},
    ),
    "no rule": (ruled(NIGHT, STORM), {"Surge 2": "what it does to 29-D-1 and DELTA"}),
    # Alphas gain a unit with or without a storm. Deltas gain it only during Surge 2.
    "the plan it switches to": (
        stormy_county(plans={"BLS": "Ambulance + Supervisor"}),
        {"Surge 2": "what it does to 29-D-1 and DELTA"},
    ),
    "only together": (
        ruled(
            NIGHT, STORM, SURGE, rule('during "Storm" and during "Surge 2"', "ECHO", add="truck")
        ),
        dict.fromkeys(BOTH, "what it does to ECHO"),
    ),
    "either": (
        ruled(NIGHT, STORM, SURGE, rule('during "Storm" or during "Surge 2"', "ECHO", add="truck")),
        dict.fromkeys(BOTH, "what it does to ECHO"),
    ),
}


@pytest.mark.parametrize("edit", EDITS)
def test_a_change_is_put_down_to_the_contingencies_that_it_bears_on(county, edit):
    document, parts = EDITS[edit]
    expected = {name: f"Revision 2 changes {name}: {what}." for name, what in parts.items()}
    draft = county.draft(document)
    # The second time, from what was kept.
    assert effects_on(draft, BOTH) == effects_on(draft, BOTH) == expected


def test_a_comparison_that_was_not_made_is_not_taken_for_no_change(county, monkeypatch):
    monkeypatch.setattr(case, "TOTAL_SECONDS", 0)
    draft = county.draft(ruled(NIGHT, rule('during "Storm"', "ALPHA", name="Storm", add="medic")))
    assert "perhaps what it does to ALPHA" in effects_on(draft, ["Storm"])["Storm"]


def test_signers_are_told_on_the_page_beside_the_button_and_on_signing(county):
    declare(county, "Storm")
    declare(county, "Surge 1")
    revision = county.submit(county.draft(without("Storm")))
    text = words(review(county.director, revision))
    assert text.count(f"Storm is on now. {DROPS}") == 2
    assert "See what is on" in text
    assert "Surge 1 is on now. This revision does not change it." in text
    assert f"Signed. Storm is on now. {DROPS}" in words(signing(county, revision, county.chief)())
    done = words(signing(county, revision, county.director)())
    assert f"The revision is approved. Storm is on now. {DROPS}" in done
    assert DROPS in county.agency.audit_entries.filter(action="signed").first().message
    assert "See what is on" not in words(review(county.director, revision))
    assert verify(county.agency) == []


def test_a_declaration_made_after_the_page_was_drawn_stops_the_signature_until_it_is_read(county):
    revision = county.submit(county.draft(without("Storm")))
    county.sign(revision, county.director)
    sign = signing(county, revision, county.chief)
    declare(county, "Storm")
    refused = sign()
    assert (refused.status_code, state(revision)) == (409, State.SUBMITTED)
    assert "Storm was declared after you opened the page" in words(refused)
    assert DROPS in words(refused)
    signing(county, revision, county.chief)()
    assert state(revision) == State.APPROVED


def test_a_standing_down_stops_no_signature_but_declaring_it_again_does(county):
    declare(county, "Storm")
    revision = county.submit(county.draft(without("Storm")))
    first, second = (signing(county, revision, user) for user in (county.director, county.chief))
    stand_down(county, "Storm")
    assert first().status_code == 200
    declare(county, "Storm")
    assert (second().status_code, state(revision)) == (409, State.SUBMITTED)


def test_a_rollback_tells_of_one_that_it_drops_or_brings_back(county):
    first = county.agency.revisions.get()
    second = county.publish(stormy_county(contingencies=(*CONTINGENCIES, Contingency("Flood"))))
    declare(county, "Flood")
    back = county.submit(start_draft(Actor.of(county.editor), county.agency, first, "Back"))
    assert "Revision 3 drops Flood" in words(review(county.chief, back))
    county.approve(back)
    again = start_draft(Actor.of(county.editor), county.agency, second, "Again")
    assert "Revision 4 defines Flood again" in words(review(county.editor, again))


def test_one_scheduled_before_the_declaration_is_told_to_the_supervisor_and_its_signers(county):
    revision = county.publish(without("Storm"), timezone.now() + timedelta(days=1))
    supervisor = signed_in(county.supervisor)
    warning = f"{DROPS} That revision starts on"
    assert warning in words(supervisor.get(page_of("declare", name="Storm")))
    assert DROPS not in words(supervisor.get(page_of("declare", name="Surge 1")))
    declare(county, "Storm")
    assert warning in words(supervisor.get(page_of()))
    assert DROPS in words(signed_in(county.chief).get("/admin/"))
    assert DROPS in words(review(county.chief, revision))


def test_a_submission_is_warned_of_while_it_can_be_signed_and_never_to_a_dispatcher(county):
    def warned(user):
        return DROPS in words(signed_in(user).get(page_of("declare", name="Storm")))

    revision = county.draft(without("Storm"))
    assert not warned(county.supervisor)
    county.submit(revision)
    assert (warned(county.supervisor), warned(county.dispatcher)) == (True, False)
    county.publish(stormy_county())
    assert not warned(county.supervisor)


def test_an_unreadable_submission_does_not_stand_in_the_way_of_declaring(county):
    revision = county.submit(county.draft(without("Storm")))
    Revision.objects.filter(pk=revision.pk)._update(
        [(Revision._meta.get_field("document"), None, "{}")]
    )
    page = signed_in(county.supervisor).get(page_of("declare", name="Storm"))
    assert "What revision 2 does to it cannot be told" in words(page)
    assert "seen" in filled(page)


def test_whoever_cancels_is_told_what_then_will_not_happen(county):
    revision = county.publish(redefined("Storm", review_hours=1), timezone.now() + timedelta(1))
    client, url = signed_in(county.chief), address("revision", "cancel", revision.pk)
    stale = filled(review(county.chief, revision))
    declare(county, "Storm")
    refused = client.post(url, stale | {"reason": "Too soon"})
    assert (refused.status_code, state(revision)) == (409, State.APPROVED)
    assert "its review time. If you cancel it, that will not happen." in words(refused)
    client.post(url, filled(refused))
    assert state(revision) == State.CANCELLED
