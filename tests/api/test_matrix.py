import hashlib
import json
from datetime import timedelta

import pytest
from django.utils import timezone

from tests.api.county import API, FIRST, SECOND, issue

MATRIX = f"{API}matrix/"


def test_an_unchanged_matrix_is_a_304_for_one_query(client, public, django_assert_num_queries):
    etag = client.get(MATRIX)["ETag"]
    for held in (etag, f"W/{etag}", f'"other", {etag}'):
        with django_assert_num_queries(1):
            reply = client.get(MATRIX, headers={"If-None-Match": held})
        assert (reply.status_code, reply.content, reply["ETag"]) == (304, b"", etag)


def test_etags_differ_wherever_bodies_do(client, public):
    replies = [client.get(MATRIX), client.get(MATRIX, headers=issue(public)[1])]
    for document in (SECOND, FIRST):
        public.publish(document)
        replies.append(client.get(MATRIX, headers={"If-None-Match": replies[0]["ETag"]}))
    # The rollback has the first revision's hash, but another number.
    assert replies[3].json()["revision"]["sha256"] == replies[0].json()["revision"]["sha256"]
    assert len({reply["ETag"] for reply in replies}) == len({r.content for r in replies}) == 4


def test_a_members_document_hashes_to_what_was_signed(client, county):
    body = client.get(MATRIX, headers=issue(county)[1]).json()
    text = json.dumps(body["document"], sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    signed = county.agency.revisions.get().signatures.first().sha256
    assert hashlib.sha256(text.encode()).hexdigest() == body["revision"]["sha256"] == signed


@pytest.mark.parametrize(
    ("endpoint", "key", "expected"),
    [
        ("protocols", "number", [9, 10]),
        ("determinants", "code", ["9-E-1", "10-D-1", "10-A-1"]),
        ("dispatch-codes", "name", ["ALS", "BLS", "CPR"]),
        ("apparatus-types", "slug", ["ambulance", "engine", "medic", "micu", "truck"]),
    ],
)
def test_following_next_gives_a_whole_list(client, public, endpoint, key, expected):
    found, address = [], f"{API}{endpoint}/?page_size=2"
    while address:
        page = client.get(address).json()
        assert (page["count"], page["revision"]["number"]) == (len(expected), 1)
        found += [item[key] for item in page["results"]]
        address = page["next"]
    assert found == expected


@pytest.mark.parametrize(
    ("query", "status"),
    [("page=0", 400), ("page=x", 400), ("page_size=1001", 400), ("page=2", 404), ("q=1", 400)],
)
def test_a_bad_page_is_refused(client, public, query, status):
    assert client.get(f"{API}protocols/?{query}").status_code == status


def test_an_agency_with_nothing_in_force_says_so(client, team):
    headers = issue(team)[1]
    assert client.get(MATRIX, headers=headers).json()["error"] == "no_revision"
    assert client.get(API, headers=headers).json()["revision"] is None


@pytest.fixture
def history(public):
    """1 is superseded, 2 in force, 3 scheduled, 4 submitted and 5 a draft."""
    public.publish(SECOND)
    public.publish(FIRST, timezone.now() + timedelta(days=1))
    public.submit(public.draft(SECOND), timezone.now() + timedelta(days=2))
    public.draft(SECOND)
    return public


def test_only_approved_revisions_are_listed(client, history):
    for headers, summary in (({}, ""), (issue(history)[1], "Changes")):
        listed = client.get(f"{API}revisions/", headers=headers).json()["results"]
        assert [(one["number"], one["standing"], one["summary"]) for one in listed] == [
            (3, "scheduled", summary),
            (2, "in_force", summary),
            (1, "superseded", summary),
        ]
    agency = client.get(API).json()
    assert (agency["revision"]["number"], agency["next_revision"]["number"]) == (2, 3)


def test_the_diff_is_in_what_is_sent(client, history):
    for old, new, direction in ((1, 2, "downgrade"), (2, 3, "upgrade")):
        changes = client.get(f"{API}diff/", {"old": old, "new": new}).json()["changes"]
        assert [(one["code"], one["direction"]) for one in changes] == [("10-D-1", direction)]


@pytest.mark.parametrize("number", [4, 5, 6])
def test_no_diff_reaches_what_is_not_approved(client, history, number):
    client.force_login(history.editor)
    reply = client.get(f"{API}diff/", {"old": 1, "new": number})
    assert reply.status_code == 404
    assert reply.json()["detail"] == f"County EMS has no approved revision {number}."
