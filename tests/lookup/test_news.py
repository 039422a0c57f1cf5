"""The notice of unread revisions, and the Changes page on which they are confirmed."""

import re
from datetime import timedelta
from urllib.parse import quote

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from agencies.access import Actor
from agencies.live import database
from agencies.models import ReadConfirmation
from agencies.revisions.cancel import cancel
from dispatchmatrix.lookup import changes
from tests.admin.pages import filled, signed_in
from tests.lookup.driving import county_matrix, set_clock, text_of

URL = "/lookup/county/"
CHANGES = f"{URL}changes/"
DOWN, UP = {"10-D-1": "BLS"}, {"10-A-1": "ALS"}


@pytest.fixture
def public(team):
    team.agency.is_public = True
    team.agency.save(update_fields=["is_public"])
    team.publish(county_matrix())
    return team


@pytest.fixture
def member(public):
    return signed_in(public.dispatcher)


def publish(team, rows, summary="Changes", days=0, **more):
    draft = team.draft(county_matrix(**rows, **more))
    draft.summary = summary
    draft.save()
    return team.approve(draft, timezone.now() + timedelta(days=days) if days else None)


def press(client, page=None):
    page = page or client.get(CHANGES)
    action = re.search(r'id="confirm"[^>]* action="([^"]+)"', page.text)[1]
    return client.post(action, {"revisions": filled(page)["revisions"]}, follow=True)


def heard(client):
    return client.get(f"{URL}copy/")["Unread-Revisions"]


def notice(client):
    found = re.search(r'id="unread".*?<b>(.*?)</b>', client.get(URL).text)
    return found and found[1]


def test_the_notice_stays_until_that_member_confirms(public, member):
    assert (notice(member), heard(member)) == (None, "none")
    publish(public, DOWN)
    member.get(CHANGES)
    assert notice(member) == notice(member) == "Revision 2 is now in force."
    assert "You are up to date. You confirmed revision 2 on" in text_of(press(member))
    assert notice(member) is notice(signed_in(public.dispatcher)) is None
    assert notice(signed_in(public.editor)) == "Revision 2 is now in force."


def test_changes_are_all_since_the_last_confirmation_with_downgrades_first(public, member):
    publish(public, {"12-A-1": "BLS"}, "Already read")
    press(member)
    publish(public, {"12-A-1": "BLS"} | UP, "More for <b>alphas</b>")
    publish(public, {"12-A-1": "BLS"} | UP | DOWN, "Less for deltas")
    publish(public, {"12-A-1": "BLS", "13-A-1": "BLS"} | UP | DOWN, "One more code")
    page = member.get(CHANGES)
    words = text_of(page)
    assert "What changed since revision 2" in words
    assert re.findall(r"(Downgrade|Upgrade|Added) (\d+-\w-\d)", words) == [
        ("Downgrade", "10-D-1"),
        ("Upgrade", "10-A-1"),
        ("Added", "13-A-1"),
    ]
    for summary in ("More for &lt;b&gt;alphas", "Less for deltas", "One more code"):
        assert summary in page.text
    assert "Already read" not in words
    assert re.search(r"1 downgrade Less for deltas .* 1 upgrade More for", words)
    assert "that you have read revisions 3, 4 and 5." in text_of(press(member, page))


def test_a_rollback_tells_what_was_changed_and_undone(public, member):
    publish(public, DOWN)
    publish(public, {})
    net, passing = text_of(member.get(CHANGES)).split("Changed and undone")
    assert "Revision 3 is the same as revision 1." in net
    assert "10-D-1" not in net
    assert re.search("Revision 3 .* Upgrade 10-D-1 .* Revision 2 .* Downgrade 10-D-1", passing)
    assert notice(member) == "Revision 3 is now in force."


def test_a_long_absence_says_how_far_back_undone_changes_were_sought(public, member, monkeypatch):
    monkeypatch.setattr(changes, "MOST_STEPS", 2)
    for rows in (DOWN, {}, UP, UP | {"12-A-1": "BLS"}):
        publish(public, rows)
    words = text_of(member.get(CHANGES))
    assert "Only the latest 2 were searched" in words
    assert "10-D-1" not in words
    assert "Downgrade 10-D-1" in text_of(member.get(CHANGES, {"revision": 2}))


def test_a_revision_that_starts_while_the_page_is_open_is_not_confirmed(public, member):
    publish(public, UP)
    page = member.get(CHANGES)
    publish(public, UP | DOWN)
    words = text_of(press(member, page))
    assert "You have yet to confirm revision 3." in words
    assert "Downgrade 10-D-1" in words
    assert "10-A-1" not in words


def test_scheduled_revisions_are_shown_and_confirmed_ahead(public, member, monkeypatch):
    press(member)
    publish(public, DOWN, days=1)
    last = publish(public, DOWN | UP, days=2)
    assert notice(member).startswith("Revision 2 starts on ")
    page = member.get(CHANGES)
    _, second, third = text_of(page).split("What will change in revision ")
    assert ("Downgrade 10-D-1" in second, "10-A-1" in second) == (True, False)
    assert ("Upgrade 10-A-1" in third, "10-D-1" in third) == (True, False)
    ahead = member.get(
        re.search(r'href="([^"]*code=10-D-1[^"]*)"', page.text)[1].replace("amp;", "")
    )
    assert "This is revision 2" in text_of(ahead)
    press(member)
    set_clock(monkeypatch, (last.effective_at + timedelta(hours=1)).isoformat())
    assert (notice(member), heard(member)) == (None, "none")
    assert notice(signed_in(public.editor)) == "Revision 3 is now in force."


def test_a_scheduled_revision_that_is_replaced_must_be_read_again(public, member):
    scheduled = publish(public, DOWN, days=1)
    page, early = member.get(CHANGES), signed_in(public.editor)
    press(early)
    cancel(Actor.of(public.director), scheduled, "Wrong")
    publish(public, UP, days=1)
    words = text_of(press(member, page))
    assert "Revision 2 has been cancelled" in words
    assert "10-D-1" not in words
    assert heard(member) == heard(early) == "3"
    assert "Revision 2 was cancelled after you confirmed it" in text_of(early.get(CHANGES))


def test_a_strangers_browser_keeps_what_it_saw_and_gets_no_wording(public, client):
    assert notice(client) is None
    publish(public, DOWN, "Private reasons", wording="Private words")
    publish(public, DOWN | UP, "Private reasons", wording="Private text")
    scheduled = publish(public, UP, "Private reasons", days=1)
    assert (notice(client), heard(client)) == ("Revision 3 is now in force.", "2-3-4")
    assert heard(Client()) == "4"
    for query in ({}, {"since": 1}, {"revision": 2}, {"revision": 4}):
        page = Client().get(CHANGES, query) if query else client.get(CHANGES)
        assert "10-D-1" in page.text
        assert not re.search("Private|Words of our own", page.text)
    press(client)
    assert (notice(client), heard(client)) == (None, "none")
    cancel(Actor.of(public.director), scheduled, "Wrong")
    publish(public, {})
    assert heard(client) == "5"
    assert not ReadConfirmation.objects.exists()


@pytest.mark.parametrize("text", ["x", "99", "-1", "1-", "٢", "9" * 5000, "\x00"])
def test_a_bad_number_is_named_and_confirms_nothing(public, member, client, text):
    publish(public, DOWN)
    for name in ("since", "revision"):
        assert "County EMS has no " in member.get(CHANGES, {name: text}).text
    posted = member.post(f"{CHANGES}confirm/", {"revisions": text}, follow=True)
    assert "othing was confirmed" in posted.text
    client.cookies["dispatchmatrix_seen"] = quote(text)
    assert heard(client) == "none"


def test_a_page_that_shows_something_else_offers_no_confirmation(public, member):
    publish(public, DOWN)
    publish(public, DOWN | UP)
    draft = public.draft(county_matrix(**{"13-A-1": "BLS"}))
    for query in ({"since": 2}, {"since": 3}, {"revision": 3}):
        page = member.get(CHANGES, query)
        assert "revisions" not in filled(page)
        assert "Go to what you have yet to read" in page.text
    assert "13-A-1" not in member.get(CHANGES, {"revision": draft.number}).text


def test_nobody_else_confirms_and_a_private_agency_stays_unknown(live_team, other_team, client):
    def post(who, slug, door):
        response = who.post(f"/lookup/{slug}/changes/{door}/", {"revisions": "1"})
        return response.status_code, response.get("Location", "").replace(slug, "")

    outsider = signed_in(other_team.administrator)
    for who, door in ((client, "confirm"), (client, "seen"), (outsider, "confirm")):
        assert post(who, "county", door) == post(who, "absent", door)
    live_team.agency.is_public = True
    live_team.agency.save(update_fields=["is_public"])
    assert post(outsider, "county", "confirm")[0] == 403
    assert "nothing was confirmed" in client.post(f"{CHANGES}confirm/", follow=True).text
    forgetful = Client(enforce_csrf_checks=True)
    forgetful.force_login(live_team.dispatcher)
    assert post(forgetful, "county", "confirm")[0] == 403
    assert not ReadConfirmation.objects.exists()


def test_the_poll_tells_by_one_query_and_the_copy_stays_the_same_for_all(public, member):
    publish(public, DOWN)
    tag = {"If-None-Match": member.get(f"{URL}copy/")["ETag"]}
    with CaptureQueriesContext(connection) as queries:
        reply = member.get(f"{URL}copy/", headers=tag)
    assert (reply.status_code, reply["Unread-Revisions"]) == (304, "2")
    assert sum("readconfirmation" in query["sql"] for query in queries) == 1
    assert 'id="unread"' not in member.get(f"{URL}saved/").text
    press(member)
    reply = member.get(f"{URL}copy/", headers=tag)
    assert (reply.status_code, reply["Unread-Revisions"]) == (304, "none")


def test_nothing_is_said_or_remembered_while_the_database_is_down(public, member):
    publish(public, DOWN)
    member.get(f"{URL}copy/")
    database.rest(60)
    try:
        poll, page = member.get(f"{URL}copy/"), member.get(URL)
        assert member.get(CHANGES).status_code == 503
    finally:
        database.note_answer()
    assert (poll.status_code, page.status_code) == (200, 200)
    assert "Unread-Revisions" not in poll
    assert "dispatchmatrix_seen" not in member.cookies
