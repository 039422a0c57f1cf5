"""What the server sends of run cards, the clock and contingencies, with no script at all."""

import html
import re
from datetime import timedelta

import pytest
from django.utils import timezone

from agencies.access import Actor
from agencies.contingencies import declare, stand_down
from agencies.matrix.document import Row, RunCard, Vehicle
from tests.county import CARDS, UNITS, county, stormy_county
from tests.lookup.driving import county_matrix, set_clock, supervisor_of, text_of, zoned

URL = "/lookup/county/"
DOORS = ["", "?code=26a1", "?code=26a1&fact.zone=x", "browse/", "notes/", "changes/", "binder/"]
COPIES = ["copy/", "saved/", "download/"]


@pytest.fixture
def public(team):
    team.agency.is_public = True
    team.agency.save(update_fields=["is_public"])
    return team


@pytest.fixture
def boss(public):
    public.publish(stormy_county())
    return Actor.of(supervisor_of(public))


def signs(response):
    return re.findall(r'class="sign">([^<]+)', response.text)


def follow(client, response, label):
    href = re.search(rf'href="([^"]+)"(?: aria-label="{label}"|>{label}<)', response.text)[1]
    return client.get(URL + html.unescape(href))


def test_links_alone_name_who_goes_raise_the_alarm_and_mark_units(client, boss):
    page = follow(client, client.get(f"{URL}?code=29d1"), "Box 30")
    assert signs(page) == ["Engine 3", "Quint 2", "Ambulance 3"]
    assert "Request Engine 3 from Lake Township, as mutual aid." in page.text
    assert "Next due: MICU 2" in text_of(page)
    page = follow(client, page, "Alarm 2")
    assert signs(page)[3:] == ["MICU 2", "EMS 3"]
    assert "MICU 2 Busy Out of service 1 short" in text_of(page)
    page = follow(client, follow(client, page, "EMS 3 is busy"), "MICU 2 is out of service")
    assert signs(page) == ["Engine 3", "Quint 2", "Ambulance 3"]
    assert "EMS 3 is passed over for Supervisor: it is busy" in page.text
    assert signs(follow(client, page, "EMS 3 is free again"))[3:] == ["EMS 3"]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("busy=Medik+3", "no call sign “Medik 3”. The nearest are: Medic 3;"),
        ("unavailable=Medik+3", "no apparatus type or call sign “Medik 3”. The nearest are:"),
        ("alarm=3", "no alarm “3”. Give 1 to 2."),
        ("fact.time=23:00", "no fact “time”. Its facts are: zone."),
    ],
)
def test_an_unknown_name_gets_suggestions(client, boss, query, words):
    response = client.get(f"{URL}?code=26a1&{query}")
    assert response.status_code == 400
    assert words in text_of(response)


def test_among_2000_zones_the_page_is_small_and_part_of_a_name_leads_to_its_zone(client, public):
    public.publish(zoned(county(), 2000))
    assert len(client.get(f"{URL}?code=10d1").content) < 10_000
    refused = client.get(f"{URL}?code=10d1&busy=Medic+3&fact.zone=20")
    assert refused.status_code == 400
    assert signs(follow(client, refused, "Box 20")) == ["Ambulance 3", "MICU 2"]
    copy = client.get(f"{URL}copy/").text
    assert copy.count("Box 2096") == 1
    assert len(copy) < 100_000


def test_an_option_never_invents_a_zone(client, public):
    rows = (Row("6-C-1", 'zone = "Box 10"', "BLS"), Row("6-C-1", 'not zone = "Box 10"', "ALS"))
    public.publish(county(rows=rows))
    assert client.get(f"{URL}?code=6c1").text.count('<a href="#ask-zone">') == 2


def test_a_call_sign_that_is_also_a_type_cannot_take_the_type_out_of_service(client, public):
    public.publish(county(units=(Vehicle("Ambulance", "Hill", ("ambulance",)), *UNITS)))
    page = client.get(f"{URL}?code=26a1&fact.zone=Box+10").text
    assert "Ambulance is busy" in page
    assert "Ambulance is out of service" not in page


def test_a_page_reloads_when_its_answer_could_change(client, boss, monkeypatch):
    def reload_after(query):
        found = re.search(r'"refresh" content="(\d+)"', client.get(f"{URL}?{query}").text)
        return found and int(found[1])

    set_clock(monkeypatch, "2040-01-05T21:59:30-05:00")
    response = client.get(f"{URL}?code=26a1")
    assert "Holds until 22:00 on 5 Jan 2040" in response.text
    assert "no-store" in response["Cache-Control"]
    assert not response.has_header("ETag")
    assert 1 <= reload_after("code=26a1") <= 30
    assert reload_after("code=10d1") == 60
    assert reload_after("code=9e1") is None
    assert reload_after("code=26a1&at=2040-01-05T12:00") is None


def test_an_answer_for_another_time_says_so_and_keeps_that_time(client, boss):
    page = client.get(f"{URL}?code=26a1&at=2040-01-05T23:00")
    assert "It is for 5 January 2040, 23:00 EST, with no contingency on." in text_of(page)
    assert signs(follow(client, page, "Box 20")) == ["MICU 2", "Quint 2"]


def test_every_page_shows_what_is_on_but_only_members_see_why(client, public, boss):
    declare(boss, public.agency, "Storm", "Ice <b>everywhere</b>")
    for door in (*DOORS, *COPIES):
        page = client.get(URL + door).text
        assert "Storm is on." in page
        assert "Units hold at their stations" in page
        assert "Declared by county-supervisor on" in page
        assert "everywhere" not in page
    client.force_login(public.dispatcher)
    for door in (*DOORS, *COPIES):
        page = client.get(URL + door).text
        assert "Declared by county-supervisor on" in page
        assert "Ice &lt;b&gt;everywhere" in page


def test_a_stranger_is_not_told_the_account_behind_a_full_name(client, public, boss):
    declare(Actor("Duty Supervisor (county-supervisor)", boss.user), public.agency, "Storm", "Ice")
    page = client.get(URL).text
    assert "Declared by Duty Supervisor on" in page and "county-supervisor" not in page


def test_only_a_supervisor_is_reminded_and_only_past_the_review(client, public, boss, monkeypatch):
    def reminded(user, door):
        client.force_login(user)
        return "/county/contingencies/" in client.get(URL + door).text

    declare(boss, public.agency, "Surge 2", "No units")
    start = timezone.now()
    set_clock(monkeypatch, (start + timedelta(minutes=119)).isoformat())
    assert not reminded(boss.user, "")
    tag = client.get(f"{URL}copy/")["ETag"]
    set_clock(monkeypatch, (start + timedelta(minutes=121)).isoformat())
    assert client.get(f"{URL}copy/", headers={"If-None-Match": tag}).status_code == 200
    assert reminded(boss.user, "")
    assert reminded(boss.user, "copy/")
    assert not reminded(boss.user, "download/")
    assert not reminded(public.dispatcher, "")


def test_a_contingency_that_came_and_went_between_polls_is_news(client, public, boss):
    tag = client.get(f"{URL}copy/")["ETag"]
    declare(boss, public.agency, "Storm", "Ice")
    stand_down(boss, public.agency, "Storm")
    assert client.get(f"{URL}copy/", headers={"If-None-Match": tag}).status_code == 200


def test_a_declaration_that_the_revision_drops_is_still_shown(client, public, boss):
    declare(boss, public.agency, "Storm", "Ice")
    public.publish(county())
    assert "Storm is declared, but changes nothing" in client.get(URL).text
    assert client.get(f"{URL}copy/").json()["on"] == []


@pytest.mark.parametrize("door", ["browse/?zone=", "binder/"])
def test_run_cards_are_a_grid_with_their_stations(client, boss, door):
    words = text_of(client.get(URL + door))
    assert (
        "Zone Apparatus 1st due 2nd due 3rd due Box 10 All others Hill Mill Lake "
        "Box 10 Medic Lake Mill Box 20 All Mill Lake Hill Box 30 All Lake Mill"
    ) in words
    assert "Hill · 1 crew Ambulance 1 (Ambulance), Engine 1 (Engine)" in words
    assert "Lake · mutual aid from Lake Township" in words
    assert "MICU 2 (Medic or Ambulance)" in words


def test_a_long_card_goes_on_in_numbered_lines(client, public):
    due = (*(unit.call_sign for unit in UNITS), "Hill", "Mill")
    public.publish(county(run_cards=(*CARDS, RunCard("Box 40", "", due))))
    words = text_of(client.get(f"{URL}browse/?zone=40"))
    assert "8th due Box 40 Ambulance 1 Engine 1" in words
    assert "EMS 3 9. Hill 10. Mill" in words
    assert "Box 30" not in words


def test_many_cards_come_in_pages_and_a_missing_zone_is_not_passed_off(client, public):
    public.publish(zoned(county(), 250))
    assert "Zones 201 to 250 of 250" in client.get(f"{URL}browse/?zone=&page=3").text
    assert "No zone is called “Bx 30”" in client.get(f"{URL}browse/?zone=Bx+30").text


@pytest.mark.parametrize("door", ["browse/?under=29", "binder/"])
def test_a_listing_tells_what_it_leaves_out(client, boss, door):
    words = text_of(client.get(URL + door))
    assert "Alarm 2 adds 2 Ambulance + 1 Supervisor" in words
    assert "Varies with the clock and Storm" in words
    assert "When time between 22:00 and 06:00: add 1 Engine" in words
    assert "no time was given" not in words
    assert "Which zone?" not in words


def test_an_agency_without_any_of_it_sees_none_of_it(client, public):
    public.publish(county_matrix())
    for door in ("", "?code=10d1", "browse/", "browse/?zone=", "notes/", "binder/"):
        words = text_of(client.get(URL + door)).lower()
        assert not re.search("zone|run card|alarm|contingenc|clock|station|busy", words), door


def test_changes_to_cards_are_told_by_zone(client, public):
    public.publish(zoned(county(), 20))
    turned = [RunCard(f"Box {100 + n}", "", ("Hill", "Mill", "Lake")) for n in range(17)]
    public.publish(
        county(run_cards=(*CARDS[:2], RunCard("Box 30", "", ("Mill",)), CARDS[3], *turned))
    )
    page = client.get(f"{URL}changes/")
    assert "Downgrade Box 30" in text_of(page)
    assert "browse/?zone=Box%2030" in page.text
    assert "17 zones" in text_of(page)
