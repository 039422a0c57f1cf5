import re
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.test import Client, RequestFactory

from dispatchmatrix.logs import client_address
from tests.matrices import build
from tests.people import PASSWORD

NEW_PASSWORD = "another long phrase"
MEMBERS_ONLY = "/lookup/county/"


def sign_in(user, password=PASSWORD, path="/accounts/login/", **options):
    """The status: 302 is signed in, 200 refused, and 429 locked out."""
    return Client().post(path, {"username": user.username, "password": password}, **options)


def lock_out(user, **options):
    statuses = [sign_in(user, "wrong", **options).status_code for _ in range(5)]
    assert statuses == [200] * 4 + [429]


@pytest.mark.parametrize("path", ["/accounts/login/", "/admin/login/"])
def test_a_lock_out_touches_one_account_at_one_address_and_no_session(client, live_team, path):
    client.post(path, {"username": live_team.dispatcher.username, "password": PASSWORD})
    lock_out(live_team.dispatcher, path=path)
    assert sign_in(live_team.dispatcher, path=path).status_code == 429
    assert client.get(MEMBERS_ONLY).status_code == 200
    assert sign_in(live_team.editor).status_code == 302
    assert sign_in(live_team.dispatcher, REMOTE_ADDR="192.0.2.7").status_code == 302


def test_a_lock_out_ends_after_fifteen_minutes_however_often_it_is_tried(team):
    lock_out(team.dispatcher)
    for minutes, status in ((14, 429), (2, 302)):
        AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=minutes))
        assert sign_in(team.dispatcher).status_code == status


def test_guesses_at_the_signing_form_count_and_are_not_stored(client, team):
    revision = team.submit(team.draft(build({"10-D-1": "ALS"})))
    client.force_login(team.director)
    form = {"seat": "Medical director", "sha256": revision.sha256}
    address = f"/admin/agencies/revision/{revision.pk}/sign/"
    for password in ["my-guess"] * 5 + [PASSWORD]:
        reply = client.post(address, form | {"password": password})
    assert (reply.status_code, revision.signatures.count()) == (429, 0)
    assert client.get("/admin/").status_code == 200
    assert "my-guess" not in str(AccessAttempt.objects.values())


@pytest.mark.parametrize("name", ["a\0b", "x" * 5000, "😀"])
def test_an_odd_name_is_just_refused(client, db, name):
    assert client.post("/accounts/login/", {"username": name, "password": "x"}).status_code == 200


@pytest.mark.parametrize(
    ("proxies", "forwarded", "address"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "192.0.2.1, 192.0.2.2", "192.0.2.2"),
        (2, "192.0.2.1, 192.0.2.2, 192.0.2.3", "192.0.2.2"),
        (1, "192.0.2.1:50123", "192.0.2.1"),
        (1, "[2001:db8::1]:443", "2001:db8::1"),
        (1, "nonsense", "127.0.0.1"),
        (1, "", "127.0.0.1"),
    ],
)
def test_only_our_own_proxies_are_believed(settings, proxies, forwarded, address):
    settings.PROXIES = proxies
    assert client_address(RequestFactory().get("/", HTTP_X_FORWARDED_FOR=forwarded)) == address


def test_changing_a_password_keeps_the_session(client, live_team):
    client.force_login(live_team.dispatcher)
    form = {"old_password": PASSWORD, "new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
    assert client.post("/accounts/password_change/", form, follow=True).redirect_chain
    assert client.get(MEMBERS_ONLY).status_code == 200
    assert sign_in(live_team.dispatcher).status_code == 200
    assert sign_in(live_team.dispatcher, NEW_PASSWORD).status_code == 302


def test_a_reset_link_leads_to_the_site_works_once_and_ends_a_lock_out(
    client, team, settings, mailoutbox
):
    settings.MAIL_CONFIGURED, settings.SITE_URL = True, "https://matrix.example.org"
    lock_out(team.dispatcher)
    asking = {"email": team.dispatcher.email}
    client.post("/accounts/password_reset/", asking, headers={"Host": "192.0.2.7"})
    (mail,) = mailoutbox
    link = re.search(r"https://matrix\.example\.org(/accounts/reset/\S+)", mail.body)[1]
    form = {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
    assert client.post(client.get(link).url, form).url == "/accounts/reset/done/"
    assert sign_in(team.dispatcher, NEW_PASSWORD).status_code == 302
    assert Client().get(link).context["validlink"] is False


def test_with_no_mail_a_reset_says_whom_to_ask(client, team, mailoutbox):
    reply = client.post("/accounts/password_reset/", {"email": team.dispatcher.email})
    assert (reply.status_code, "administrator" in reply.text, mailoutbox) == (200, True, [])
