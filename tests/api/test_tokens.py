import hashlib
import re
from io import StringIO

import pytest
from django.core import serializers
from django.core.management import CommandError, call_command

from agencies import tokens
from agencies.access import Actor
from agencies.models import ApiToken, AuditEntry
from agencies.refusal import NotAllowed
from agencies.revisions.verify import verify
from tests.api.county import API, issue

ADMIN = "/admin/agencies/apitoken/"
SECRET = re.compile(r"dm_[0-9a-f]{48}")


def status_with(client, secret):
    return client.get(API, headers={"Authorization": f"Bearer {secret}"}).status_code


def revoke(client, token, **more):
    return client.post(ADMIN, {"action": "revoke", "_selected_action": token.pk, **more})


def test_a_token_is_shown_once_and_stored_only_as_a_hash(client, county):
    client.force_login(county.administrator)
    reply = client.post(f"{ADMIN}add/", {"agency": county.agency.pk, "name": "<b>CAD</b>"})
    secret = SECRET.search(reply.text)[0]
    assert "no-store" in reply["Cache-Control"]
    assert "<b>CAD" not in reply.text
    assert status_with(client, secret) == 200
    token = ApiToken.objects.get()
    assert token.digest == hashlib.sha256(secret.encode()).hexdigest()
    kept = serializers.serialize("json", [token, *AuditEntry.objects.all()])
    pages = client.get(ADMIN).text + client.get(f"{ADMIN}{token.pk}/change/").text
    assert token.prefix in pages
    assert secret not in kept + pages + str(dict(client.session)) + str(client.cookies)


def test_revoking_asks_first_and_goes_in_the_audit_trail(client, county):
    token, headers = issue(county)
    client.force_login(county.administrator)
    assert "cannot be undone" in revoke(client, token).text
    assert client.get(API, headers=headers).status_code == 200
    for _ in range(2):
        revoke(client, token, confirmed="yes")
    assert client.get(API, headers=headers).status_code == 401
    entries = county.agency.audit_entries.filter(action__startswith="token").order_by("sequence")
    assert [entry.action for entry in entries] == ["token_issued", "token_revoked"]
    assert verify(county.agency) == []


@pytest.mark.parametrize("role", ["dispatcher", "editor", "director", "outsider"])
def test_only_the_agencys_administrator_manages_tokens(client, county, other_team, role):
    token, _ = issue(county)
    user = other_team.administrator if role == "outsider" else getattr(county, role)
    client.force_login(user)
    client.post(f"{ADMIN}add/", {"agency": county.agency.pk, "name": "Another"})
    revoke(client, token, confirmed="yes")
    assert list(ApiToken.objects.values_list("name", "revoked_at")) == [("CAD", None)]
    assert token.prefix not in client.get(ADMIN).text
    with pytest.raises(NotAllowed):
        tokens.issue(Actor.of(user), county.agency, "Another")
    with pytest.raises(NotAllowed):
        tokens.revoke(Actor.of(user), token)


def test_a_token_cannot_be_edited_or_deleted(client, county):
    token, _ = issue(county)
    client.force_login(county.administrator)
    for page in ("change", "delete"):
        assert client.post(f"{ADMIN}{token.pk}/{page}/", {"post": "yes"}).status_code == 403


def test_the_commands_issue_and_revoke(client, county):
    def run(*arguments):
        call_command(*arguments, stdout=(printed := StringIO()))
        return printed.getvalue().strip()

    first, second = run("create_token", "county", "CAD"), run("create_token", "county", "CAD")
    with pytest.raises(CommandError, match="no single token"):
        run("revoke_token", "county", "CAD")
    run("revoke_token", "county", first[:11])
    assert (status_with(client, first), status_with(client, second)) == (401, 200)
    run("revoke_token", "county", "CAD")
    assert status_with(client, second) == 401
    with pytest.raises(CommandError, match="Name the token"):
        run("create_token", "county", "\u200b")
