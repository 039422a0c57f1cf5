from datetime import timedelta

import pytest
from django.test import Client

from agencies.matrix.document import Contingency
from agencies.models import Role
from tests.admin.pages import address, filled, save, signed_in, words
from tests.contingencies.storms import (
    add_supervisor,
    declare,
    on,
    page_of,
    redefined,
    stand_down,
    without,
)
from tests.county import CONTINGENCIES, rule, stormy_county


def test_a_supervisor_sees_what_will_change_then_declares_and_stands_down(county):
    client = signed_in(county.supervisor)
    assert "Nothing is declared" in words(client.get(page_of()))
    preview = client.get(page_of("declare", name="Surge 2"))
    assert "Loses 1 Medic" in words(preview)
    assert on(county) == []
    done = save(client, page_of("declare", name="Surge 2"), preview, reason="Nine calls holding")
    text = words(client.get(done.url))
    assert "by county-supervisor Reason: Nine calls holding" in text
    assert on(county) == ["Surge 2"]
    assert "Gains 1 Medic" in words(client.get(page_of("stand_down", name="Surge 2")))
    save(client, page_of("stand_down", name="Surge 2"))
    assert on(county) == []


def test_the_preview_starts_from_what_is_on_and_puts_downgrades_first(county):
    first = rule('during "Surge 1"', "ECHO", add="supervisor")
    second = rule('during "Surge 2"', "ALPHA", add="engine")
    county.publish(stormy_county(rules=(second, first)))
    client, url = signed_in(county.supervisor), page_of("declare", name="Surge 2")
    assert "Downgrade" not in words(client.get(url))
    declare(county, "Surge 1")
    text = words(client.get(url))
    assert "This ends Surge 1" in text
    assert text.index("Loses 1 Supervisor") < text.index("Gains 1 Engine")


@pytest.mark.parametrize(
    "meanwhile",
    [
        lambda team: declare(team, "Storm"),
        lambda team: stand_down(team, "Surge 1"),
        lambda team: (stand_down(team, "Surge 1"), declare(team, "Surge 1")),
        lambda team: team.publish(redefined("Surge 2", review_hours=9)),
    ],
)
def test_a_confirmation_holds_only_for_what_was_shown_and_keeps_the_reason(county, meanwhile):
    declare(county, "Surge 1")
    client, url = signed_in(county.supervisor), page_of("declare", name="Surge 2")
    page = client.get(url)
    meanwhile(county)
    refused = save(client, url, page, reason="Nine holding")
    assert (refused.status_code, "Surge 2" in on(county)) == (409, False)
    assert "changed after you opened the page" in words(refused)
    save(client, url, refused)
    assert county.agency.declarations.get(name="Surge 2").reason == "Nine holding"


def test_a_stale_page_cannot_stand_down_a_later_declaration_nor_a_bare_post_declare(county):
    declare(county, "Storm")
    client, url = signed_in(county.supervisor), page_of("stand_down", name="Storm")
    page = client.get(url)
    stand_down(county, "Storm")
    declare(county, "Storm")
    assert save(client, url, page).status_code == 409
    assert client.post(page_of("declare", name="Surge 1"), {"reason": "Busy"}).status_code == 409
    assert on(county) == ["Storm"]


def test_a_second_press_or_a_wrong_name_leads_back_to_what_is_on_and_says_why(county):
    client, url = signed_in(county.supervisor), page_of("declare", name="Storm")
    fields = filled(client.get(url)) | {"reason": "Wind\0"}
    client.post(url, fields)
    assert "Declared Storm." in words(client.post(url, fields, follow=True))
    again = client.post(url, fields | {"reason": "Hail"}, follow=True)
    assert "Storm is already on" in words(again)
    wrong = client.get(page_of("declare", name="Strom\0"), follow=True)
    assert "It has: Storm; Surge 1; Surge 2" in words(wrong)
    assert county.agency.declarations.get().reason == "Wind"


def test_members_read_only_supervisors_act_and_outsiders_get_nothing(county, other_team):
    county.agency.is_public = True
    county.agency.save(update_fields=["is_public"])
    declare(county, "Storm")
    steps = [page_of("declare", name="Surge 1"), page_of("stand_down", name="Storm")]
    pages = [page_of(), page_of("report"), page_of("report") + "?csv", *steps]
    fields = filled(signed_in(county.supervisor).get(steps[0])) | {"reason": "Busy"}
    outsider = add_supervisor(other_team).supervisor
    for user, reading, posting in (
        (county.dispatcher, 200, 403),
        (county.administrator, 200, 403),
        (outsider, 404, 404),
        (None, 302, 302),
    ):
        client = signed_in(user) if user else Client()
        replies = [client.get(url) for url in pages]
        assert {reply.status_code for reply in replies} == {reading}
        assert not any("seen" in filled(reply) for reply in replies)
        assert {client.post(url, fields).status_code for url in steps} == {posting}
    assert on(county) == ["Storm"]
    assert "County EMS" not in words(signed_in(outsider).get("/admin/"))


def test_a_supervisor_is_led_to_the_page_and_to_nothing_of_the_editors(county):
    draft, client = county.draft(without("Storm")), signed_in(county.supervisor)
    assert all('href="/admin/"' in client.get(url).text for url in ("/", "/lookup/county/"))
    home = client.get("/admin/").text
    assert page_of() in home
    assert "/agencies/revision/" not in home
    lists = ("revision", "assignment", "rule", "auditentry", "membership", "agency")
    for url in (
        address("revision", "review", draft.pk),
        *(address(m, "changelist") for m in lists),
    ):
        assert client.get(url).status_code in (403, 404), url


def test_an_agency_without_contingencies_sees_nothing_of_them(live_team):
    client = signed_in(live_team.editor)
    assert "ontingenc" not in words(client.get("/admin/"))
    draft = live_team.draft(stormy_county())
    assert page_of() not in client.get("/admin/").text
    assert "is on now" not in words(client.get(address("revision", "review", draft.pk)))
    assert "None is approved" in words(client.get(page_of()))


def test_the_role_is_explained_and_granted_on_the_members_page(county):
    client, url = signed_in(county.administrator), address("membership", "add")
    assert "Supervisor: declares approved contingencies" in words(client.get(url))
    save(client, url, username=county.dispatcher.username, role="supervisor")
    assert county.dispatcher.memberships.filter(role=Role.SUPERVISOR).exists()


def test_supervisors_are_reminded_from_the_review_time_and_it_stays_on(county, set_clock):
    def home(user):
        return words(signed_in(user).get("/admin/"))

    due = declare(county, "Storm").declared_at + timedelta(hours=12)
    set_clock(due - timedelta(seconds=1))
    assert "Storm has been on since" in home(county.supervisor)
    assert "review was due" not in home(county.supervisor)
    set_clock(due)
    assert "Stand it down if it is not still needed" in home(county.supervisor)
    assert "Stand it down" not in home(county.editor)
    assert "Its review was due" in words(signed_in(county.supervisor).get(page_of()))
    assert on(county) == ["Storm"]


def test_one_that_was_dropped_is_pointed_out_until_it_is_stood_down(county):
    declare(county, "Storm")
    county.publish(stormy_county(contingencies=(), rules=()))
    client = signed_in(county.supervisor)
    assert "so it changes nothing. Stand it down." in words(client.get("/admin/"))
    assert "does not define it" in words(client.get(page_of()))
    save(client, page_of("stand_down", name="Storm"))
    assert on(county) == []


def test_of_two_that_a_revision_makes_steps_of_one_ladder_the_idle_one_is_pointed_out(county):
    declare(county, "Storm")
    declare(county, "Surge 1")
    county.publish(redefined("Storm", group="Surge"))
    text = words(signed_in(county.supervisor).get(page_of()))
    assert text.index("A later step of Surge is on too") < text.index("Surge 1")
    declare(county, "Surge 2")
    assert on(county) == ["Surge 2"]


def test_names_and_reasons_stay_text(county):
    name = "<i>A&B/?#</i>"
    county.publish(
        stormy_county(contingencies=(*CONTINGENCIES, Contingency(name, name, 1, (name,))))
    )
    client = signed_in(county.supervisor)
    assert page_of("declare", name=name) in client.get(page_of()).text
    pages = [client.get(page_of("declare", name=name))]
    save(client, page_of("declare", name=name), reason=name)
    pages += [client.get(url) for url in (page_of(), page_of("stand_down", name=name), "/admin/")]
    revision = county.submit(county.draft(stormy_county()))
    pages.append(signed_in(county.chief).get(address("revision", "review", revision.pk)))
    for page in pages:
        assert "&lt;i&gt;A&amp;B" in page.text
        assert "<i>" not in page.text
