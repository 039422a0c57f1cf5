"""The worker's memory: what it keeps, and what it will serve without the database."""

import time
from datetime import timedelta

import pytest
from django.db import connections
from django.utils import timezone

from agencies import live, tokens
from agencies.access import Actor
from agencies.live import database, keeper, matrices
from tests.api.county import API, FIRST, SECOND, WORDING, issue
from tests.matrices import build
from tests.people import make_team

LOOKUP = f"{API}lookup/?code=10D1"


def go_down():
    database.rest(3600)


def current(slug):
    return live.find_agency(slug).in_force()


@pytest.fixture
def room_for_two(db, settings):
    """Agencies a, b and c, with matrices of one size, in a cache that holds two."""
    teams = {slug: make_team(slug) for slug in "abc"}
    for number, team in enumerate(teams.values(), 1):
        team.publish(build({f"10-D-{number}": "ALS"}))
    live.compiled(current("a"))
    settings.CACHE_BYTES = matrices._kept_bytes * 2.5
    live.forget()
    return teams


def test_the_least_recently_used_matrix_makes_way(room_for_two):
    a, b = live.compiled(current("a")), live.compiled(current("b"))
    live.compiled(current("a"))
    live.compiled(current("c"))
    assert live.compiled(current("a")) is a
    assert live.compiled(current("b")) is not b


def test_a_superseded_matrix_makes_way_before_one_in_force(room_for_two):
    a = live.compiled(current("a"))
    live.compiled(current("b"))
    room_for_two["b"].publish(build({"10-D-4": "ALS"}))
    live.compiled(current("b"))
    assert live.compiled(current("a")) is a


def test_warming_pushes_out_nothing_in_force(room_for_two):
    b, c = live.compiled(current("b")), live.compiled(current("c"))
    keeper.make_round()
    assert (live.compiled(current("b")), live.compiled(current("c"))) == (b, c)


def test_a_quiet_worker_has_the_latest_revision_when_an_outage_begins(client, public):
    client.get(LOOKUP)
    public.publish(SECOND)
    keeper.make_round()
    go_down()
    body = client.get(LOOKUP).json()
    assert (body["dispatch_code"], body["confirmed"]) == ("BLS", False)


def test_a_scheduled_revision_starts_during_an_outage(client, public, monkeypatch):
    start = timezone.now() + timedelta(hours=1)
    public.publish(SECOND, start)
    keeper.make_round()
    go_down()
    assert client.get(LOOKUP).json()["dispatch_code"] == "ALS"
    monkeypatch.setattr(timezone, "now", lambda: start)
    assert client.get(LOOKUP).json()["dispatch_code"] == "BLS"


def test_an_outage_does_not_revive_a_revoked_token(client, county):
    (token, revoked), (_, kept) = issue(county), issue(county)
    for headers in (revoked, kept):
        assert client.get(LOOKUP, headers=headers).status_code == 200
    tokens.revoke(Actor.of(county.administrator), token)
    keeper.make_round()
    go_down()
    assert client.get(LOOKUP, headers=revoked).status_code == 503
    assert client.get(LOOKUP, headers=kept).json()["wording"] == WORDING


def test_an_outage_does_not_tell_a_private_agency_from_none(client, county, other_team):
    other_team.publish(FIRST)
    seen = issue(other_team)[1]
    client.get(LOOKUP, headers=seen)
    keeper.make_round()
    go_down()
    for headers in ({}, seen, {"Authorization": "Bearer dm_unknown"}):
        for path in (API, "/lookup/county/"):
            private = client.get(path, headers=headers)
            absent = client.get(path.replace("county", "nowhere"), headers=headers)
            assert (private.status_code, private.content) == (503, absent.content)


def test_every_reply_from_memory_warns(client, public, django_assert_num_queries):
    etag = client.get(f"{API}matrix/")["ETag"]
    keeper.make_round()
    go_down()
    with django_assert_num_queries(0):
        paths = ("", "lookup/?code=10D1", "lookup/?code=10D9", "matrix/", "protocols/")
        bodies = [client.get(API + path, headers={"If-None-Match": etag}).json() for path in paths]
        batch = {"lookups": [{"code": "9E1"}]}
        reply = client.post(f"{API}lookup/batch/", batch, "application/json").json()
        page = client.get("/lookup/county/?code=10D1")
    for body in (*bodies, reply, *reply["results"]):
        assert "could not be confirmed" in body["warnings"][0]
    assert (page.status_code, "could not be confirmed" in page.text) == (200, True)


def test_memory_stands_in_only_for_the_stated_time(client, public, settings, monkeypatch):
    keeper.make_round()
    go_down()
    now = time.time()
    assert settings.OUTAGE_SECONDS == 12 * 3600
    for hours, status in ((11.9, 200), (12.1, 503)):
        monkeypatch.setattr(time, "time", lambda hours=hours: now + hours * 3600)
        assert (
            client.get(LOOKUP).status_code == client.get("/healthz/lookups").status_code == status
        )


@pytest.mark.django_db(transaction=True)
def test_no_page_tries_to_connect_during_an_outage(client, public, monkeypatch):
    """Each try would hold a thread for as long as a silent server is given."""
    client.force_login(public.dispatcher)
    keeper.make_round()
    go_down()
    tries = []
    monkeypatch.setattr(
        type(connections["default"]), "get_new_connection", lambda *_: tries.append(1)
    )
    paths = {"/": 200, "/lookup/county/": 200, LOOKUP: 200, "/admin/": 503, "/nothing": 404}
    assert {path: client.get(path).status_code for path in paths} == paths
    assert (tries, bool(client.cookies["sessionid"].value)) == ([], True)
