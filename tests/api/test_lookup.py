import json
from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import call_command
from django.db import connection
from django.utils import timezone

from tests.api.county import API, SECOND, issue

LOOKUP, BATCH = f"{API}lookup/", f"{API}lookup/batch/"
ODD_TEXT = [
    "\0",
    "10-D-1\0x",
    "9" * 200,
    "%",
    "\\",
    "'; --",
    "\u202e",
    "😀",
    "\r\n",
    "1e999",
    "nan",
]


def sent(body):
    return {unit["apparatus"]: unit["count"] for unit in body["units"]}


def batch(client, body, **options):
    return client.post(BATCH, body, content_type="application/json", **options)


def test_an_answer_has_the_contracts_fields(client, public):
    reply = client.get(LOOKUP, {"code": "10d01"})
    body = reply.json()
    assert (body["agency"], body["query"], body["code"]) == ("county", "10d01", "10-D-1")
    assert (body["match"], body["status"], body["dispatch_code"]) == ("exact", "dispatch", "ALS")
    assert sent(body) == {"ambulance": 1, "medic": 1}
    assert body["revision"]["sha256"] == public.agency.revisions.get().sha256
    assert (body["confirmed"], body["warnings"]) == (True, [])
    assert reply["Cache-Control"] == "no-store"


def test_the_page_the_api_and_the_command_give_one_body(client, county):
    client.force_login(county.dispatcher)
    query = {"code": "10 a 1", "fact.age": "70"}
    printed = StringIO()
    call_command("lookup", "county", "10 a 1", "--fact", "age=70", "--json", stdout=printed)
    body = client.get(LOOKUP, query).json()
    assert sent(body) == {"ambulance": 1, "medic": 1}
    assert json.loads(printed.getvalue()) == body
    on_page = client.get("/lookup/county/", query).context["answer"]
    assert (on_page.keys(), on_page["summary"]) == (body.keys(), body["summary"])


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("", "Give a code"),
        ("code=" + "x" * 201, "200"),
        ("code=10A1&fact.agee=70", "agee"),
        ("code=10A1&fcat.age=70", "fcat.age"),
        ("code=10A1&age=70", "age"),
        ("code=10A1&fact.age=old", "old"),
        ("code=10A1&fact.age=" + "9" * 400, "age"),
        ("code=10A1&fact.age=7&fact.age=70", "fact.age"),
        ("code=10A1&code=10D1", "code"),
        ("code=10A1&unavailable=boat", "boat"),
        ("code=10A1&at=noon", "noon"),
        ("code=10A1&at=0001-01-01T00:00%2B10:00", "0001"),
        ("code=10A1&revision=1", "revision"),
    ],
)
def test_a_bad_query_is_a_400_that_names_the_fault(client, public, query, named):
    reply = client.get(f"{LOOKUP}?{query}")
    assert (reply.status_code, reply.json()["error"]) == (400, "bad_query")
    assert named in reply.json()["detail"]


def test_what_clients_add_by_themselves_is_harmless(client, public):
    headers = {"Accept": "text/html", "Authorization": "Basic cHJveHk6cHJveHk="}
    reply = client.get(f"{LOOKUP}?code=10A1&_=17&format=json", headers=headers)
    assert reply.json()["dispatch_code"] == "BLS"


def test_an_unescaped_omega_is_read(client, public):
    reply = client.get(LOOKUP, QUERY_STRING="code=10-Ω-1".encode().decode("latin-1"))
    assert reply.json()["detail"] == "10-O-1 is not in this matrix."


def test_a_near_miss_gets_suggestions_and_no_answer(client, public):
    reply = client.get(LOOKUP, {"code": "10-D-2"})
    assert (reply.status_code, reply.json()["error"]) == (404, "no_match")
    assert reply.json()["suggestions"][0]["code"] == "10-D-1"
    assert "units" not in reply.json()


@pytest.mark.parametrize("text", ODD_TEXT)
def test_odd_text_is_never_a_server_error(client, public, text):
    replies = [client.get(LOOKUP, {"code": text}), client.get("/api/v1/agencies/", {"page": text})]
    for name in ("at", "unavailable", "fact.age", f"fact.{text}"):
        replies.append(client.get(LOOKUP, {"code": "10A1", name: text}))
    replies.append(client.get(f"{API}diff/", {"old": text, "new": 1}))
    replies.append(client.get(f"/api/v1/agencies/{text}/lookup/"))
    replies.append(
        client.get(LOOKUP, {"code": "10A1"}, headers={"Authorization": f"Bearer {text}"})
    )
    replies.append(batch(client, {"lookups": [{"code": text, "facts": {text: text}}], "at": text}))
    assert {reply.status_code for reply in replies} <= {200, 400, 401, 404}
    assert all(reply["Content-Type"] == "application/json" for reply in replies)


@pytest.mark.parametrize("method", ["post", "put", "patch", "delete"])
def test_nothing_can_be_written(client, public, method):
    reply = getattr(client, method)(f"{API}matrix/", headers=issue(public)[1])
    assert (reply.status_code, reply.json()["error"]) == (405, "method_not_allowed")


def test_a_warm_lookup_asks_one_question_with_or_without_a_token(
    client, public, django_assert_num_queries
):
    for headers in ({}, issue(public)[1]):
        client.get(LOOKUP, {"code": "10A1"}, headers=headers)
        with django_assert_num_queries(1):
            assert client.get(LOOKUP, {"code": "10D1"}, headers=headers).status_code == 200


def test_the_next_lookup_after_an_approval_is_the_new_answer(client, public):
    assert client.get(LOOKUP, {"code": "10D1"}).json()["dispatch_code"] == "ALS"
    before = timezone.now()
    public.publish(SECOND)
    assert client.get(LOOKUP, {"code": "10D1"}).json()["dispatch_code"] == "BLS"
    then = client.get(LOOKUP, {"code": "10D1", "at": before.isoformat()})
    assert then.json()["dispatch_code"] == "ALS"


def test_a_host_whose_clock_is_behind_serves_the_new_answer_too(client, public, monkeypatch):
    behind = timezone.now() - timedelta(minutes=1)
    public.publish(SECOND)
    monkeypatch.setattr(timezone, "now", lambda: behind)
    assert client.get(LOOKUP, {"code": "10D1"}).json()["revision"]["number"] == 2


def test_an_altered_document_is_refused_and_logged(client, public, caplog):
    with connection.cursor() as cursor:
        cursor.execute("UPDATE agencies_revision SET document = REPLACE(document, 'ALS', 'BLS')")
    reply = client.get(LOOKUP, {"code": "10D1"})
    assert (reply.status_code, reply.json()["error"]) == (503, "unavailable")
    assert [record.event for record in caplog.records] == ["tampered"]
    caplog.clear()


def test_a_batch_gives_each_lookup_the_body_it_gets_alone(client, public):
    pairs = [
        ({"code": "10A1", "facts": {"age": 70}}, "code=10A1&fact.age=70"),
        ({"code": "10A1", "facts": {"age": 0.00001}}, "code=10A1&fact.age=0.00001"),
        ({"code": "10A1", "facts": {"trapped": True, "age": None}}, "code=10A1&fact.trapped=yes"),
        ({"code": "10D1", "unavailable": ["medic"]}, "code=10D1&unavailable=medic"),
        ({"code": "10D2"}, "code=10D2"),
        ({"code": "10A1", "facts": {"agee": 1}}, "code=10A1&fact.agee=1"),
    ]
    results = batch(client, {"lookups": [one for one, _ in pairs]}).json()["results"]
    assert results == [client.get(f"{LOOKUP}?{query}").json() for _, query in pairs]
    assert sent(results[2]) == {"ambulance": 1, "truck": 1}
    assert [one.get("error") for one in results] == [*[None] * 4, "no_match", "bad_query"]


def test_a_batch_holds_a_thousand_lookups_and_no_more(client, public):
    assert len(batch(client, {"lookups": [{"code": "9E1"}] * 1000}).json()["results"]) == 1000
    reply = batch(client, {"lookups": [{"code": "9E1"}] * 1001})
    assert (reply.status_code, "1000" in reply.json()["detail"]) == (400, True)


def test_a_batch_of_misses_asks_no_more_than_one_miss(client, public, django_assert_num_queries):
    batch(client, {"lookups": []})
    with django_assert_num_queries(2):
        batch(client, {"lookups": [{"code": f"word {n}"} for n in range(20)]})


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"[]",
        b"\xff",
        b'{"lookups": [{"code": "\xff"}]}',
        b'{"lookups": [{"code": "\\ud800"}]}',
        b'{"lookups": [{"code": 90}]}',
        b'{"lookups": [{"code": "9E1", "fact": {"age": 1}}]}',
        b'{"lookups": [{"code": "9E1", "facts": {"age": 1e999}}]}',
        b'{"lookups": ' + b"[" * 100_000,
    ],
    ids=range(9),
)
def test_a_malformed_batch_is_a_400(client, public, body):
    reply = batch(client, body)
    assert (reply.status_code, reply.json()["error"]) == (400, "bad_query")


def test_an_oversized_batch_is_a_413(client, public):
    assert batch(client, b" " * (2 * 2**20 + 1)).status_code == 413


def test_a_batch_may_start_with_a_byte_order_mark(client, public):
    reply = batch(client, '{"lookups": [{"code": "9E1"}]}'.encode("utf-8-sig"))
    assert reply.json()["results"][0]["dispatch_code"] == "CPR"
