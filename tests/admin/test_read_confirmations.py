"""The page of who has and has not confirmed."""

import csv
import io
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from agencies.access import Actor
from agencies.models import ReadConfirmation
from agencies.revisions.reading.confirm_read import confirm_read
from tests.admin.pages import address, signed_in, words
from tests.matrices import build
from tests.people import person

LIST = "/admin/agencies/readconfirmation/"
PAGE = f"{LIST}of/county/"


@pytest.fixture
def read(live_team):
    """Revision 2 is in force and 3 scheduled. The dispatcher has read one, and the chief both."""
    live_team.publish(build({"10-D-1": "BLS"}))
    live_team.publish(build({"10-D-1": "ALS"}), timezone.now() + timedelta(days=1))
    confirm_read(Actor.of(live_team.dispatcher), live_team.agency, [2])
    confirm_read(Actor.of(live_team.chief), live_team.agency, [2, 3])
    return live_team


def lists(response):
    main = words(response).split("Signed in as")[0]
    waiting, confirmed = main.split("Not confirmed: ")[1].split("Confirmed: ")
    return [
        {word.removeprefix("county-") for word in text.split() if word.startswith("county-")}
        - {word.removeprefix("county-") for word in text.split() if "@" in word}
        for text in (waiting, confirmed)
    ]


def test_an_administrator_goes_from_home_to_who_has_not_confirmed(read):
    client, staff = signed_in(read.administrator), {"administrator", "director", "editor"}
    assert f'href="{LIST}"' in client.get("/admin/").text
    assert lists(client.get(LIST, follow=True)) == [staff, {"chief", "dispatcher"}]
    assert lists(client.get(f"{PAGE}3/")) == [staff | {"dispatcher"}, {"chief"}]
    assert client.get(f"{PAGE}9/").status_code == 404


def test_someone_who_left_is_not_waited_for_and_their_confirmation_stays(read):
    read.dispatcher.memberships.all().delete()
    read.editor.is_active = False
    read.editor.save()
    page = signed_in(read.administrator).get(PAGE)
    assert lists(page) == [{"administrator", "director"}, {"chief", "dispatcher"}]
    assert "county-dispatcher Not a member now" in words(page)


def test_names_stay_text_on_the_page_and_in_excel(read):
    read.editor.first_name = "=<b>1"
    read.editor.save()
    client = signed_in(read.administrator)
    assert "=&lt;b&gt;1 (county-editor)" in client.get(PAGE).text
    text = client.get(f"{PAGE}?csv").content.decode("utf-8-sig")
    rows = {(r["Revision"], r["Member"]): r["Status"] for r in csv.DictReader(io.StringIO(text))}
    assert len(rows) == 15
    assert rows["2", "'=<b>1 (county-editor)"] == "not confirmed"
    assert [rows[n, "county-dispatcher"] for n in "123"] == [
        "not asked",
        "confirmed",
        "not confirmed",
    ]


def test_only_its_administrators_see_it_and_nobody_edits_it(read, other_team):
    for url in (PAGE, f"{PAGE}2/", f"{PAGE}?csv"):
        assert Client().get(url).status_code == 302
        for user in (read.dispatcher, read.director, other_team.administrator):
            assert signed_in(user).get(url).status_code == 404
    assert signed_in(read.editor).get(LIST).status_code == 403
    root = signed_in(person("root", is_superuser=True))
    assert "City EMSCounty EMS" in words(root.get(LIST))
    assert "nothing to confirm" in words(root.get(f"{LIST}of/city/"))
    pk = ReadConfirmation.objects.first().pk
    for page in (("add",), ("change", pk), ("delete", pk)):
        assert root.post(address("readconfirmation", *page), {"post": "yes"}).status_code == 403
