"""With the network cut, a console that is reopened does the whole job by keyboard."""

from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.county import county as plain_county
from tests.lookup.driving import (
    choose_zone,
    expect_signs,
    expect_units,
    offline_file,
    open_console,
    take_call,
    wait_until_saved,
)
from tests.lookup.test_look import assert_accessible

# Code, zone, busy, out of service, alarm, and who goes. Each follows from the county's cards.
WORKED = [
    ("26-A-1", "10", [], [], 1, ["Ambulance 1"]),
    ("26-A-1", "10", ["Engine 1"], [], 1, ["MICU 2"]),
    ("26-A-1", "10", [], ["Engine 1"], 1, ["Ambulance 1"]),
    ("10-D-1", "10", [], [], 1, ["Ambulance 1", "Medic 3"]),
    ("10-D-1", "20", [], [], 1, ["MICU 2", "Medic 3"]),
    ("10-D-1", "20", ["Medic 3"], [], 1, ["Ambulance 3", "MICU 2"]),
    ("10-D-1", "30", ["Medic 3", "MICU 2"], [], 1, ["Ambulance 3", "EMS 3"]),
    ("9-E-1", "10", [], [], 1, ["Medic 3", "Ambulance 1", "Quint 2"]),
    ("29-D-1", "20", [], [], 1, ["Engine 3", "Quint 2", "MICU 2"]),
    ("29-D-1", "20", [], [], 2,
     ["Engine 3", "Quint 2", "MICU 2", "Ambulance 3", "Ambulance 1", "EMS 3"]),
    ("29-D-1", "30", [], [], 2, ["Engine 3", "Quint 2", "Ambulance 3", "MICU 2", "EMS 3"]),
]  # fmt: skip
_PUBLISH = """
from tests.county import county
from tests.people import make_team
team = make_team("county")
team.agency.is_public = True
team.agency.save(update_fields=["is_public"])
team.publish(county())
"""


def put_on_the_board(page, signs, tabs):
    for sign in signs:
        page.keyboard.press("Alt+b")
        for _ in range(tabs):
            page.keyboard.press("Tab")
        page.keyboard.type(sign)
        page.keyboard.press("Enter")


def test_the_network_is_cut_and_the_console_reopened(page, sites):
    site = sites.holding("demo")
    site.python(_PUBLISH)
    with site.serve("--workers", 1) as server:
        for slug in ("county", "lycoming", "loudoun"):
            open_console(page, f"{server.url}/lookup/{slug}/")
            wait_until_saved(page)
    page.goto("about:blank")
    page.context.set_offline(True)
    page.set_viewport_size({"width": 400, "height": 900})

    open_console(page, f"{server.url}/lookup/county/")
    expect(page.locator("#banners")).to_contain_text("Offline.")
    for code, zone, busy, out, alarm, signs in WORKED:
        put_on_the_board(page, busy, tabs=0)
        put_on_the_board(page, out, tabs=2)
        take_call(page, code)
        choose_zone(page, zone)
        for _ in range(alarm - 1):
            page.keyboard.press("+")
        expect_signs(page, *signs)
        for sign in (*busy, *out):
            page.get_by_role("button", name=f"Clear {sign}").press("Enter")
    expect(page.locator(".short")).to_have_text(["1 short"])
    assert_accessible(page)

    # Lycoming adds ALS to a fracture over the age of 45.
    open_console(page, f"{server.url}/lookup/lycoming/")
    for age, units in (("45", ["BLS"]), ("46", ["BLS", "ALS"])):
        take_call(page, "fracture", "F1", *age, "Enter")
        expect(page.locator(".given b")).to_have_text([age])
        expect_units(page, *units)

    open_console(page, f"{server.url}/lookup/loudoun/")
    take_call(page, "12c3")
    page.get_by_role("link", name="Mark ST unavailable").press("Enter")
    expect_units(page, "Ambulance", "CT/P")
    expect(page.locator(".remarks").last).to_have_text("In place of ST")


def test_the_files_address_takes_the_live_pages_parameters(page, county, team, tmp_path):
    team.agency.is_public = True
    team.agency.save(update_fields=["is_public"])
    team.publish(plain_county())
    file = offline_file(page, county, tmp_path)
    for code, zone, busy, out, alarm, signs in WORKED:
        query = {"code": code, "fact.zone": f"box {zone}", "busy": busy, "unavailable": out}
        page.goto(f"{file}?{urlencode(query | {'alarm': alarm}, doseq=True)}")
        expect_signs(page, *signs)


@pytest.mark.parametrize(
    "query",
    [
        "fact.zone=Box+99999",
        "fact.colour=red",
        "busy=Medic+9",
        "unavailable=zeppelin",
        "alarm=0",
        "alarm=1&alarm=2",
        "facts.zone=Box+10",
        "at=soon",
    ],
)
def test_the_file_refuses_what_the_server_refuses(page, county, boss, tmp_path, query):
    api = county.replace("lookup/county", "api/v1/agencies/county/lookup")
    refused = page.request.get(f"{api}?code=26a1&{query}")
    assert refused.status == 400
    page.goto(f"{offline_file(page, county, tmp_path)}?code=26a1&{query}")
    expect(page.locator(".miss")).to_contain_text(refused.json()["detail"].split(". ")[0])
    expect_units(page)


def test_at_gives_the_answer_for_that_time_and_says_so(page, county, boss, tmp_path):
    file = offline_file(page, county, tmp_path)
    for time, units in (("21:59", ["Ambulance"]), ("22:00", ["Ambulance", "Engine"])):
        page.goto(f"{file}?code=26a1&at=2040-03-01T{time}")
        expect_units(page, *units)
        expect(page.locator("#result")).to_contain_text(f"It is for {time} on 1 Mar 2040")
    expect(page.get_by_role("button", name="Mark as sent")).to_have_count(0)
    page.goto(f"{file}?code=26a1&at=2001-01-01T00:00")
    expect(page.locator(".miss")).to_contain_text("does not hold the revision in force at that")
