"""Each page says who must act next."""

import re
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from agencies.access import Actor
from agencies.invitations.inviting import invite
from agencies.models import Membership, Role
from tests.admin.pages import address, signed_in, words
from tests.matrices import build
from tests.people import PASSWORD, person

SMALL = build({"1-A-1": "BLS"})


def home(user):
    return words(signed_in(user).get("/admin/"))


def next_step(user):
    found = re.search(r'aria-current="step">\s*<h3>(.*?)<', signed_in(user).get("/admin/").text)
    return found and found[1]


def upload(team, content, **fields):
    form = {"agency": "county", "import_file": SimpleUploadedFile("a.csv", content)} | fields
    return signed_in(team.editor).post(address("revision", "import"), form, follow=True)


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
    assert "Dispatchers get answers from" in home(team.editor)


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
    assert "cannot sign what you submitted" in home(team.editor)
    team.submit(draft)
    assert "nobody yet, as county-editor submitted it" in home(team.editor)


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
    preview = upload(team, b"Code,Dispatch code\n1-A-1,BLS\n").request["PATH_INFO"]
    assert preview in signed_in(team.editor).get("/admin/").text
    assert preview not in signed_in(person("root", is_superuser=True)).get("/admin/").text


@pytest.mark.parametrize(
    "content",
    [
        b"Name,Phone\nA,1\nB,2\n",
        b"Call sign,Apparatus,Station\nE1,Pumpr,1\n",
        b"one column\nonly\n",
        b"",
    ],
)
def test_no_remedy_in_a_browser_is_a_flag(team, content):
    page = words(upload(team, content))
    assert "Upload again" in page
    assert not re.search(r"--[a-z]", page)


def test_an_encoding_can_be_named_where_the_preview_asks_for_one(team):
    content = "Call type,Dispatch code\nБоль в груди,ALS\nПадение с высоты,BLS\n".encode("cp1251")
    assert "name its encoding" in words(upload(team, content))
    assert "Боль в груди" in words(upload(team, content, encoding="windows-1251"))
    for name in ("nonsense", "rot13", "hex", "idna", "undefined"):
        assert "Upload again" in words(upload(team, content, encoding=name))
