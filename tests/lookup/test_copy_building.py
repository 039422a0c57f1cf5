"""A worker builds a copy once and out of the way of lookups, and it holds only its reader's own."""

import gzip
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connections
from django.test import Client
from django.utils import timezone
from msgspec.structs import replace

from agencies.access import Actor
from agencies.contingencies.declaring import declare
from agencies.matrix.document import Acknowledgement, Note, Row
from agencies.matrix.document.canonical import canonical
from agencies.revisions.cancel import cancel
from dispatchmatrix.lookup.offline import edition as offline_copy
from dispatchmatrix.lookup.offline import turns
from dispatchmatrix.lookup.offline import views as offline_views
from dispatchmatrix.lookup.offline.once import BeingMade, Once
from dispatchmatrix.lookup.twin import copy as twin_copy
from tests.admin.pages import signed_in
from tests.county import stormy_county
from tests.lookup.driving import supervisor_of
from tests.servers import wait_until

URL = "/lookup/county/"
COPY, FIRST_FORMAT, SAVED, FILE = DOORS = ["copy/?format=2", "copy/", "saved/", "download/"]
PREFER = {"Prefer": "respond-async"}
PATIENCE = 60


@pytest.fixture(autouse=True)
def nothing_built(monkeypatch):
    monkeypatch.setattr(offline_views, "_replies", Once(32))
    monkeypatch.setattr(offline_copy, "_answers", Once(16))
    monkeypatch.setattr(twin_copy, "_matrices", Once(16))


def policy(name):
    rows = (
        Row("ALPHA", "", "BLS", wording=f"{name} wording"),
        Row("DELTA", 'zone = "Box 10"', "ALS", wording=f"{name} wording of a case"),
        Row("DELTA", 'zone != "Box 10"', "BLS", notes=(f"{name} note on a row",)),
    )
    return stormy_county(rows=rows, notes=(Note("Radio", f"{name} standing note"),))


@pytest.fixture
def public(team):
    team.agency.is_public = True
    team.agency.save(update_fields=["is_public"])
    team.publish(policy("Present"))
    return team


def get(door, headers=None):
    """As a stranger, from any thread."""
    try:
        return Client().get(door if door.startswith("/") else URL + door, headers=headers)
    finally:
        if threading.current_thread() is not threading.main_thread():
            connections.close_all()


class Builder:
    """Stands before a costly step, counts its runs, and holds each until told to go on."""

    def __init__(self, monkeypatch, module=twin_copy, name="sample"):
        self.runs, self.faults, self.go_on = 0, 0, threading.Event()
        self.step = getattr(module, name)
        monkeypatch.setattr(module, name, self)

    def __call__(self, *arguments, **more):
        self.runs += 1
        assert self.go_on.wait(PATIENCE)
        if self.runs <= self.faults:
            raise MemoryError
        return self.step(*arguments, **more)

    def start(self, pool, door, headers=None):
        first = pool.submit(get, door, headers)
        wait_until(lambda: self.runs, "the building starts")
        return first


@pytest.mark.parametrize(
    ("doors", "step"),
    [([COPY, SAVED, FILE] * 3, ()), ([FIRST_FORMAT] * 9, (offline_copy, "offline_answers"))],
)
def test_it_is_built_once_and_lookups_answer_meanwhile(
    transactional_db, public, monkeypatch, doors, step
):
    builder = Builder(monkeypatch, *step)
    with ThreadPoolExecutor(10) as pool:
        asked = [builder.start(pool, doors[0]), *(pool.submit(get, door) for door in doors)]
        assert get("/api/v1/agencies/county/lookup/?code=26A1").json()["dispatch_code"] == "BLS"
        assert "1 Ambulance" in get("browse/").text.replace("\N{NO-BREAK SPACE}", " ")
        assert not any(one.done() for one in asked)
        builder.go_on.set()
    assert {one.result().status_code for one in asked} == {200}
    assert builder.runs == 1


@pytest.mark.parametrize("door", [COPY, SAVED])
def test_a_console_that_prefers_it_is_told_to_ask_again(
    transactional_db, public, monkeypatch, door
):
    builder = Builder(monkeypatch)
    with ThreadPoolExecutor(1) as pool:
        first = builder.start(pool, door)
        early = get(door, PREFER)
        builder.go_on.set()
    assert (early.status_code, early["Retry-After"]) == (202, "1")
    assert not {"Copy-Tag", "Unread-Revisions"} & set(early.headers)
    assert get(door, PREFER).content == first.result().content
    assert builder.runs == 1


def test_past_a_short_line_consoles_are_turned_away_without_a_query(
    transactional_db, public, monkeypatch, django_assert_num_queries
):
    monkeypatch.setattr(turns, "PATIENCE_SECONDS", PATIENCE)
    builder = Builder(monkeypatch)
    with ThreadPoolExecutor(20) as pool:
        asked = [builder.start(pool, COPY, PREFER)]
        asked += [pool.submit(get, COPY, PREFER) for _ in range(turns.MOST_IN_LINE + 2)]
        wait_until(lambda: sum(one.done() for one in asked) == 3, "three are turned away")
        with django_assert_num_queries(0):
            assert get(SAVED, PREFER).json() == {"error": "busy"}
        builder.go_on.set()
    assert sorted(one.result().status_code for one in asked) == [200] * 6 + [202] * 3
    assert get(SAVED, PREFER).status_code == 200


def test_one_that_hangs_does_not_hold_up_other_agencies(
    transactional_db, public, other_team, monkeypatch
):
    monkeypatch.setattr(turns, "PATIENCE_SECONDS", 0.01)
    builder = Builder(monkeypatch)
    with ThreadPoolExecutor(1) as pool:
        builder.start(pool, COPY, PREFER)
        reply = signed_in(other_team.dispatcher).get(f"/lookup/city/{COPY}", headers=PREFER)
        builder.go_on.set()
    assert reply.json()["error"] == "no_revision"


def test_a_failure_is_not_kept_and_frees_its_place(public, monkeypatch, caplog):
    builder = Builder(monkeypatch)
    builder.faults = turns.MOST_IN_LINE + 1
    builder.go_on.set()
    client = Client(raise_request_exception=False)
    for _ in range(builder.faults):
        assert client.get(URL + COPY, headers=PREFER).status_code == 500
    caplog.clear()
    assert client.get(URL + COPY, headers=PREFER).json()["revisions"][0]["matrix"]["sample"]


def test_when_the_maker_fails_the_next_in_line_makes_it():
    once, started, go_on = Once(1), threading.Event(), threading.Event()

    def fail():
        started.set()
        assert go_on.wait(PATIENCE)
        raise MemoryError

    with ThreadPoolExecutor(3) as pool:
        first = pool.submit(once.get, "key", fail)
        assert started.wait(PATIENCE)
        others = [pool.submit(once.get, "key", object) for _ in range(2)]
        with pytest.raises(BeingMade):
            once.get("key", object, wait=False)
        go_on.set()
    assert isinstance(first.exception(), MemoryError)
    assert others[0].result() is others[1].result()


def test_what_was_least_lately_asked_for_makes_way():
    once, made = Once(2), []
    for key in "abacab":
        once.get(key, lambda key=key: made.append(key))
    assert made == list("abcb")


def test_it_is_the_same_copy_with_or_without_gzip(public):
    packed = get(COPY, {"Accept-Encoding": "gzip"})
    assert gzip.decompress(packed.content) == get(COPY).content


@pytest.mark.parametrize("member_first", [True, False])
def test_a_stranger_gets_what_the_live_pages_show_them_and_no_more(public, member_first):
    reasoned = (Acknowledgement("gap", "BRAVO", "An editor’s reason"),)
    tomorrow = timezone.now() + timedelta(days=1)
    cancelled = public.publish(policy("Cancelled"), tomorrow)
    cancel(Actor.of(public.administrator), cancelled, "Not after all")
    public.publish(canonical(replace(policy("Scheduled"), acknowledgements=reasoned)), tomorrow)
    public.submit(public.draft(policy("Submitted")), tomorrow + timedelta(days=1))
    declare(Actor.of(supervisor_of(public)), public.agency, "Storm", "A supervisor’s reason")
    member, stranger = signed_in(public.dispatcher), Client()
    readers = [member, stranger] if member_first else [stranger, member]
    read = {(one, door): one.get(URL + door).text for one in readers for door in DOORS}

    later = {"code": "26A1", "at": (tomorrow + timedelta(hours=1)).isoformat()}
    pages = [("", {"code": "26A1"}), ("", later), ("binder/", {})]
    live = {one: "".join(one.get(URL + p, q).text for p, q in pages) for one in readers}
    for_all = ["Present standing note", "Present note on a row", "MICU 2", "Box 30"]
    for_members = ["Present wording", "A supervisor’s reason"]
    for reader in readers:
        for text in (live[reader], *(read[reader, door] for door in DOORS)):
            assert [words for words in for_all if words not in text] == []
            assert {words in text for words in for_members} == {reader is member}
            assert "Cancelled " not in text and "Submitted " not in text
            if reader is stranger:
                assert not any(w in text for w in ("Scheduled wording", "wording of a", "editor’s"))
        for text in (live[reader], *(read[reader, door] for door in (COPY, SAVED, FILE))):
            assert ("Scheduled wording" in text) == (reader is member)
    # The live page answers a stranger from a scheduled revision too.
    assert "This is revision 3" in live[stranger]
    assert "Scheduled standing note" in read[stranger, COPY]
    assert not any("county-dispatcher" in text for text in read.values())


def test_a_copy_that_is_already_built_goes_to_no_outsider(team, other_team):
    team.publish(policy("Present"))
    member, outsider = signed_in(team.dispatcher), signed_in(other_team.administrator)
    known = {"If-None-Match": member.get(URL + COPY)["ETag"]}
    for door in DOORS:
        assert member.get(URL + door).status_code == 200
        for reader in (outsider, Client()):
            assert reader.get(URL + door, headers=PREFER | known).status_code == 404
    team.dispatcher.memberships.all().delete()
    assert member.get(URL + COPY, headers=known).status_code == 404
