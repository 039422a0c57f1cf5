"""What the server sends: to members, to strangers, and with no script at all."""

import gzip
import re
import time
from datetime import timedelta

import pytest
from django.db import connection
from django.template.loader import render_to_string
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from agencies.models import SearchTerm
from dispatchmatrix.lookup import assets
from tests.lookup.driving import WORDING, county_matrix, text_of

PAGES = [
    "",
    "?code=10d1",
    "browse/?under=10",
    "browse/?zone=",
    "notes/",
    "changes/",
    "binder/",
    "saved/",
]
DOORS = [*PAGES, "copy/", "download/"]
WITH_WORDING = ["?code=10d1", "browse/?under=10", "binder/", "saved/", "copy/", "download/"]


@pytest.fixture
def served(team):
    team.publish(county_matrix())
    return team


@pytest.fixture
def public(served):
    served.agency.is_public = True
    served.agency.save(update_fields=["is_public"])
    return served


def test_a_private_agency_looks_like_one_that_does_not_exist(client, served, other_team):
    def seen(slug, door):
        response = client.get(f"/lookup/{slug}/{door}")
        body = re.sub(r'value="\w{64}"', "", response.text).replace(slug, "")
        headers = {name: value for name, value in response.items() if name != "Expires"}
        return response.status_code, headers, set(response.cookies), body

    for stranger in (None, other_team.administrator):
        if stranger:
            client.force_login(stranger)
            client.get("/lookup/city/copy/")  # Any first poll renews the session.
        for door in DOORS:
            assert seen("county", door) == seen("absent", door)
            assert seen("county", door)[0] == 404
        client.cookies["dispatchmatrix_agency"] = "county"
        assert "County EMS" not in client.get("/").text
        assert "county" not in client.get("/lookup/")["Location"]


def test_wording_goes_only_to_members(client, public):
    for door in DOORS:
        assert WORDING not in client.get(f"/lookup/county/{door}").text
    client.force_login(public.dispatcher)
    for door in WITH_WORDING:
        assert WORDING in client.get(f"/lookup/county/{door}").text


def test_every_page_has_a_strict_policy_and_is_not_stored(client, public):
    for url in ["/", *(f"/lookup/county/{door}" for door in DOORS)]:
        response = client.get(url)
        policy = response["Content-Security-Policy"]
        assert response.status_code == 200
        assert policy.startswith("default-src 'none'")
        assert not re.search(r"unsafe|\*|https?:", policy)
        assert "no-store" in response["Cache-Control"]


def test_the_demo_says_so_on_every_page(client, examples):
    urls = [f"/lookup/lycoming/{door}" for door in (*PAGES, "download/")]
    for url in ["/", "/accounts/login/", "/nothing/", *urls]:
        assert "not current policy" in client.get(url).text, url


def test_a_real_agency_is_not_called_a_demo(client, public):
    assert "not current policy" not in client.get("/lookup/county/binder/").text


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [
        ("code=10-D-9", 404, "10-D-9 is not in this matrix. Suggestions, not answers 10-D-1"),
        ("code=10d1&fact.aeg=4", 400, "no fact “aeg”"),
        ("code=6c1&fact.age=old", 400, "“old” is not a value"),
        ("code=10d1&unavailable=blimp", 400, "no apparatus type “blimp”"),
        ("code=" + "1" * 201, 400, "The limit is 200"),
    ],
)
def test_a_query_with_no_answer_says_why(client, public, query, status, words):
    response = client.get(f"/lookup/county/?{query}")
    assert response.status_code == status
    assert words in text_of(response)
    assert 'class="card' not in response.text


def test_an_agency_with_nothing_in_force_says_so(client, team):
    team.draft(county_matrix())
    client.force_login(team.editor)
    for door in ("", "?code=10d1", "browse/", "notes/", "changes/", "binder/", "copy/"):
        assert "no revision in force yet" in client.get(f"/lookup/county/{door}").text


def test_the_agency_is_remembered(client, examples):
    assert client.get("/lookup/")["Location"] == "/"
    client.get("/lookup/genesee/")
    assert client.get("/lookup/")["Location"] == "/lookup/genesee/"
    assert '<form action="/lookup/genesee/"' in client.get("/").text


def test_only_staff_are_led_to_the_admin(client, served):
    for user, is_led in ((served.dispatcher, False), (served.editor, True)):
        client.force_login(user)
        assert ('href="/admin/"' in client.get("/lookup/county/").text) is is_led


def test_a_lookup_at_another_time_is_labelled(client, public):
    start = timezone.now() + timedelta(days=2)
    public.publish(county_matrix(**{"10-D-1": "BLS"}), start)
    at = (start + timedelta(days=1)).isoformat()
    words = text_of(client.get("/lookup/county/", {"code": "10d1", "at": at}))
    assert "Not the revision in force. This is revision 2" in words


def test_browsing_narrows_by_protocol_and_level(client, examples):
    def codes(slug, under):
        page = client.get(f"/lookup/{slug}/browse/", {"under": under}).text
        return re.findall(r'\?code=([^"]+)"', page)

    assert codes("loudoun", "10-D") == ["10-D-1", "10-D-2", "10-D-3", "10-D-4"]
    assert codes("loudoun", "1")[:2] == ["1-D-1", "1-C-1"]
    assert {code.split("-")[1] for code in codes("loudoun", "ECHO")} == {"E"}
    assert codes("genesee", "10") == [f"10-{level}" for level in "EDCBAO"]
    assert len(codes("loudoun", "")) == 0


def test_changes_are_those_of_approved_revisions(client, public):
    assert "It is the first revision" in client.get("/lookup/county/changes/").text
    public.publish(county_matrix(**{"10-D-1": "BLS", "11-A-1": "BLS"}))
    public.publish(county_matrix(**{"12-A-1": "BLS"}), timezone.now() + timedelta(days=1))
    public.draft(county_matrix(**{"13-A-1": "BLS"}))
    words = text_of(client.get("/lookup/county/changes/"))
    assert "Downgrade 10-D-1 Chest Pain" in words
    assert "Added 11-A-1" in words
    now, ahead = words.split("What will change in revision 3")
    assert "12-A-1" not in now
    assert "Added 12-A-1" in ahead
    assert "13-A-1" not in words


def test_a_change_of_wording_shows_only_to_members(client, public):
    public.publish(county_matrix(wording="Newer words"))
    client.force_login(public.dispatcher)
    assert "Newer words" in client.get("/lookup/county/changes/").text
    client.logout()
    assert "Newer words" not in client.get("/lookup/county/changes/").text


def test_a_poll_is_a_304_until_something_changes(client, public):
    def has_changed():
        nonlocal tag
        response = client.get("/lookup/county/copy/", headers={"If-None-Match": tag})
        tag = response["ETag"]
        return {200: True, 304: False}[response.status_code]

    tag = ""
    assert has_changed()
    draft = public.draft(county_matrix(**{"10-D-1": "BLS"}))
    assert not has_changed()
    public.approve(draft, timezone.now() + timedelta(days=1))
    assert has_changed()
    SearchTerm.objects.create(agency=public.agency, term="ticker", meaning="chest")
    assert has_changed()
    client.force_login(public.dispatcher)
    assert has_changed()
    assert not has_changed()


def test_polling_keeps_a_session_alive_with_few_writes(client, served, monkeypatch):
    def writes(url):
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url).status_code == 200
        return sum(query["sql"].startswith(("UPDATE", "INSERT")) for query in queries)

    client.force_login(served.dispatcher)
    assert [writes("/lookup/county/copy/") for _ in range(3)] == [1, 0, 0]
    now, clock = timezone.now(), time.time()
    for days in (10, 20, 30):
        later = timedelta(days=days)
        monkeypatch.setattr(timezone, "now", lambda later=later: now + later)
        monkeypatch.setattr(time, "time", lambda later=later: clock + later.total_seconds())
        assert writes("/lookup/county/?code=10d1") == 0
        assert writes("/lookup/county/copy/") == 1


def test_scripts_and_styles_are_small_and_always_revalidated(client, db):
    total = 0
    for name in assets.BUNDLES:
        response = client.get(f"/assets/{name}", headers={"Accept-Encoding": "gzip"})
        assert gzip.decompress(response.content).decode() == assets.source(name)
        assert response["Cache-Control"] == "no-cache"
        total += len(response.content)
        for tag, status in ((response["ETag"], 304), ('"an older release"', 200)):
            again = client.get(f"/assets/{name}", headers={"If-None-Match": tag})
            assert again.status_code == status
    assert total < 70_000


@pytest.mark.parametrize("status", [400, 500, 503])
def test_error_pages_need_no_request_and_no_database(status):
    assert f"Error {status}" in render_to_string(f"{status}.html")
