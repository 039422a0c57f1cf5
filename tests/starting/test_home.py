"""Each page says who must act next."""

import re
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone

from agencies.access import Actor
from agencies.admin.importing.forms import EXAMPLE
from agencies.invitations.inviting import invite
from agencies.matrix.document.serialize import thaw
from agencies.models import Agency, Membership, PendingImport, Role
from agencies.revisions.submit import send_back, submit
from dispatchmatrix.joining import setup_link
from tests.admin.pages import address, signed_in, words
from tests.matrices import build
from tests.people import PASSWORD, person
from tests.starting.typed import ACCOUNT, SET_UP, upload_as

SMALL = build({"1-A-1": "BLS"})
ONE_ROW = b"Code,Dispatch code,Plan\n1-A-1,BLS,1 Ambulance\n"


def home(user):
    return words(signed_in(user).get("/admin/"))


def next_step(user):
    found = re.search(r'aria-current="step">\s*<h3>(.*?)<', signed_in(user).get("/admin/").text)
    return found and found[1]


def review(user, revision):
    return words(signed_in(user).get(address("revision", "review", revision.pk)))


def test_the_home_page_leads_from_nothing_to_the_console(team):
    team.chief.memberships.all().delete()
    seat = team.agency.sign_offs.get(title="Chief")
    assert next_step(team.editor) == "Bring in the matrix"
    assert "Waiting for an editor (county-editor) to import" in home(team.director)
    team.draft(build({}))
    assert next_step(team.editor) == "Bring in the matrix"
    draft = team.draft(SMALL)
    assert next_step(team.editor) == "Invite the signers"
    assert "Waiting for an administrator (county-administrator)" in home(team.editor)
    assert "Invite a signer for Chief" in home(team.administrator)
    invite(Actor.of(team.administrator), team.agency, "The Chief", "", Role.APPROVER, seat)
    assert next_step(team.editor) == "Submit it"
    team.submit(draft)
    assert next_step(team.editor) == "Have it signed"
    assert "Chief (The Chief, invited and yet to accept)" in home(team.editor)
    assert ("Read and sign" in home(team.director), "Read and sign" in home(team.editor)) == (
        True,
        False,
    )
    Membership.objects.create(agency=team.agency, user=team.chief, role=Role.APPROVER, seat=seat)
    team.approve(draft)
    assert next_step(team.editor) is None
    assert "Revision 2 is in force. Open the console" in home(team.editor)


def test_a_first_revision_that_is_scheduled_says_when_the_console_opens(team):
    team.publish(SMALL, timezone.now() + timedelta(days=2))
    assert next_step(team.editor) == "Open the console"
    assert "Approved. It starts on" in home(team.editor)


def test_a_dispatcher_and_an_outsider_learn_nothing_of_drafts_or_signers(team, other_team):
    team.submit(team.draft(SMALL))
    assert "county-director" not in home(team.dispatcher)
    assert "county" not in home(other_team.administrator).lower()


def test_a_revision_that_nobody_can_sign_goes_to_the_administrator(live_team):
    team = live_team
    team.submit(team.draft(SMALL))
    team.chief.is_active = False
    team.chief.save()
    told = "Chief (nobody yet). Ask an administrator (county-administrator) to invite a signer."
    assert told in home(team.editor)
    assert "Invite a signer for Chief" in home(team.administrator)


def test_the_only_signer_is_warned_before_submitting_and_told_after(team):
    team.agency.memberships.filter(role=Role.APPROVER).delete()
    team.agency.sign_offs.filter(title="Chief").delete()
    team.editor.memberships.create(
        agency=team.agency, role=Role.APPROVER, seat=team.agency.sign_offs.get()
    )
    draft = team.draft(SMALL)
    assert "You are the only signer" in home(team.editor)
    assert "Ask an administrator (county-administrator) to invite another editor" in review(
        team.editor, draft
    )
    assert "You must invite another editor to submit it. Invite an editor" in home(
        team.administrator
    )
    team.submit(draft)
    assert "nobody yet, as county-editor submitted it" in home(team.editor)
    assert "withdraw it, and have another editor submit it" in home(team.editor)


def test_a_founder_who_is_the_only_signer_is_led_to_a_second_person_and_then_signs(client, db):
    client.post(setup_link.new_path(), SET_UP | {"sign_offs": "Medical director"})
    agency, founder = Agency.objects.get(), User.objects.get()
    form = {"agency": agency.pk, "username": "first", "role": "approver"}
    seat = agency.sign_offs.get()
    assert client.post(address("membership", "add"), form | {"seat": seat.pk}).url == "/admin/"
    upload_as(founder, agency, ONE_ROW)
    waiting = PendingImport.objects.get()
    client.post(
        address("revision", "process_import"), {"import": waiting.pk, "sha256": waiting.sha256}
    )
    assert "You must invite another editor to submit it. Invite an editor" in home(founder)
    link = invite(Actor.of(founder), agency, "The Deputy", "", Role.EDITOR).path
    assert "another editor (The Deputy, invited and yet to accept)" in home(founder)
    Client().post(link, ACCOUNT)
    deputy, draft = User.objects.get(username="deputy"), agency.revisions.get()
    assert "another editor (The Deputy) to submit" in review(founder, draft)
    assert ["Check and submit" in home(one) for one in (deputy, founder)] == [True, False]
    submit(Actor.of(deputy), draft, summary="Our matrix")
    assert "Sign as Medical director. Read and sign" in home(founder)


def test_an_empty_draft_says_in_which_order_to_type_it_in(team):
    draft = team.draft(build({}))
    order = re.compile("add the apparatus types.*then the dispatch codes.*then the rows")
    assert all(map(order.search, (home(team.editor), review(team.editor, draft))))


def test_the_example_in_the_box_for_a_table_can_be_imported(team):
    form = {"agency": "county", "pasted": EXAMPLE}
    signed_in(team.editor).post(address("revision", "import"), form, follow=True)
    document = thaw(PendingImport.objects.get().document)
    assert [(row.code, row.dispatch_code) for row in document.rows] == [("10-D-2", "ALS")]
    assert {kind.name for kind in document.apparatus} == {"Medic", "Engine"}


def test_one_person_in_two_sign_offs_leaves_one_to_fill(team):
    team.chief.memberships.update(user=team.director)
    team.draft(SMALL)
    assert next_step(team.editor) == "Invite the signers"
    assert "Chief: nobody yet, as county-director gives another" in home(team.editor)


def test_an_agency_with_no_editor_leads_its_administrator_to_invite_one(team):
    assert "Invite an editor" not in home(team.administrator)
    team.editor.memberships.all().delete()
    assert "Invite an editor" in home(team.administrator)
    assert "Invite an editor" not in home(team.director)


def test_a_first_draft_that_was_sent_back_is_on_the_page_once_with_the_reason(team):
    draft = team.submit(team.draft(SMALL))
    send_back(Actor.of(team.director), draft, "Falls are missing.")
    page = home(team.editor)
    assert next_step(team.editor) == "Submit it"
    assert (page.count("Falls are missing."), page.count(str(draft))) == (1, 1)


def test_a_sign_off_renamed_since_the_submission_goes_to_the_editor(live_team):
    live_team.submit(live_team.draft(SMALL))
    live_team.agency.sign_offs.filter(title="Chief").update(title="Fire chief")
    assert "an editor must withdraw this and submit it again" in home(live_team.editor)


def test_signing_in_leads_to_what_waits_unless_a_page_was_asked_for(live_team):
    def lands(user, **more):
        form = {"username": user.username, "password": PASSWORD} | more
        return Client().post("/accounts/login/", form).url

    assert lands(live_team.director) == "/"
    live_team.submit(live_team.draft(SMALL))
    assert (lands(live_team.director), lands(live_team.dispatcher)) == ("/admin/", "/")
    assert lands(live_team.director, next="/lookup/county/") == "/lookup/county/"


@pytest.mark.parametrize(
    "page", ["/", "/admin/", address("revision", "import"), address("invitation", "add")]
)
def test_a_superuser_with_no_agency_is_led_to_add_one(db, page):
    assert "Add the first agency" in signed_in(person("root", is_superuser=True)).get(page).text


def test_a_preview_that_was_left_waits_on_its_own_editors_home_page(team):
    preview = upload_as(team.editor, team.agency, ONE_ROW).request["PATH_INFO"]
    assert preview in signed_in(team.editor).get("/admin/").text
    assert preview not in signed_in(person("root", is_superuser=True)).get("/admin/").text
