import pytest
from django.test import Client

from agencies import tokens
from agencies.access import Actor
from tests.api.county import API, FIRST, SECOND, WORDING, issue

ENDPOINTS = [
    "", "lookup/?code=10D1", "lookup/batch/", "matrix/", "protocols/", "determinants/",
    "dispatch-codes/", "apparatus-types/", "revisions/", "diff/?old=1&new=1", "facts/",
    "stations/", "units/", "run-cards/", "contingencies/",
]  # fmt: skip


def call(client, endpoint, headers=None, api=API):
    if endpoint.endswith("batch/"):
        body = {"lookups": [{"code": "10D1"}]}
        return client.post(api + endpoint, body, "application/json", headers=headers)
    return client.get(api + endpoint, headers=headers)


def signed_in(user):
    client = Client(enforce_csrf_checks=True)
    client.force_login(user)
    return client


@pytest.mark.parametrize("endpoint", ENDPOINTS)
def test_to_outsiders_a_private_agency_is_one_that_does_not_exist(county, other_team, endpoint):
    outsiders = [
        (Client(), {}, 404),
        (signed_in(other_team.administrator), {}, 404),
        (Client(), issue(other_team)[1], 404),
        (Client(), {"Authorization": "Bearer dm_unknown"}, 401),
    ]
    for client, headers, status in outsiders:
        private = call(client, endpoint, headers)
        absent = call(client, endpoint, headers, "/api/v1/agencies/nowhere/")
        assert private.status_code == absent.status_code == status
        assert (private.content, dict(private.headers)) == (absent.content, dict(absent.headers))


@pytest.mark.parametrize("endpoint", ENDPOINTS)
def test_a_member_and_the_agencys_token_read_the_same(county, endpoint):
    as_member = call(signed_in(county.dispatcher), endpoint)
    assert as_member.status_code == 200
    assert call(Client(), endpoint, issue(county)[1]).json() == as_member.json()


@pytest.mark.parametrize(
    "endpoint", ["lookup/?code=10D1", "lookup/batch/", "matrix/", "diff/?old=1&new=2"]
)
def test_wording_is_for_members_even_on_a_public_agency(client, public, other_team, endpoint):
    public.publish(SECOND)
    assert WORDING in call(client, endpoint, issue(public)[1]).text
    for headers in ({}, issue(other_team)[1]):
        reply = call(client, endpoint, headers)
        assert (reply.status_code, WORDING in reply.text) == (200, False)


@pytest.mark.parametrize("path", [f"{API}lookup/?code=10D1", "/api/v1/agencies/"])
def test_a_revoked_token_is_refused_at_once_and_others_are_not(client, public, path):
    (token, revoked), (_, kept) = issue(public), issue(public)
    assert client.get(path, headers=revoked).status_code == 200
    tokens.revoke(Actor.of(public.administrator), token)
    reply = client.get(path, headers=revoked)
    assert (reply.status_code, reply.json()["error"]) == (401, "bad_token")
    assert reply["WWW-Authenticate"].startswith("Bearer")
    assert client.get(path, headers=kept).status_code == 200


def test_a_token_without_its_scheme_is_told_so(client, county):
    secret = issue(county)[1]["Authorization"].removeprefix("Bearer ")
    assert "Bearer" in client.get(API, headers={"Authorization": secret}).json()["detail"]


def test_a_token_opens_no_page(client, county):
    headers = issue(county)[1]
    assert client.get("/lookup/county/", headers=headers).status_code == 404
    assert client.get("/admin/", headers=headers).status_code == 302


def test_making_an_agency_private_holds_at_once(client, public):
    assert client.get(API).status_code == 200
    public.agency.is_public = False
    public.agency.save()
    assert client.get(API).status_code == 404


def test_the_list_has_public_agencies_and_the_callers_own(client, public, other_team):
    other_team.publish(FIRST)

    def slugs(client, headers=None):
        listed = client.get("/api/v1/agencies/", headers=headers).json()["results"]
        return [agency["slug"] for agency in listed]

    assert slugs(client) == slugs(client, issue(public)[1]) == ["county"]
    assert slugs(client, issue(other_team)[1]) == ["city", "county"]
    assert slugs(signed_in(other_team.dispatcher)) == ["city", "county"]
