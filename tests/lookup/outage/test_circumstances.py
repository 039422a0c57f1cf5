"""Contingencies, the clock and scheduled revisions, on a console that is cut off."""

from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from agencies.contingencies import declare
from tests.county import stormy_county
from tests.lookup.driving import (
    cut_off,
    expect_signs,
    expect_units,
    offline_file,
    open_console,
    pasted,
    poll,
    reconnect,
    take_call,
    wait_until_saved,
)
from tests.lookup.test_look import assert_accessible


def switch(page, name):
    if not page.get_by_role("button", name=name, exact=True).is_visible():
        page.locator(".switches summary").press("Enter")
    page.get_by_role("button", name=name, exact=True).press("Enter")


def test_what_was_last_known_still_applies_and_shows_its_age(page, county, team, boss):
    declare(boss, team.agency, "Storm", "Ice")
    page.clock.install()
    open_console(page, f"{county}?code=26a1&fact.zone=Box+30")
    expect_signs(page, "Ambulance 3", "Quint 2")
    cut_off(page)
    page.clock.fast_forward("10:00:01")
    expect_signs(page, "Ambulance 3", "Engine 3", "Quint 2")
    expect(page.get_by_role("alert")).to_contain_text("The answer changed at 22:00 on 5 Jan 2040.")
    expect(page.locator("#banners")).to_contain_text("Storm was on when last checked, 10 hours ago")
    expect(page.locator("#notices")).to_contain_text("Storm was last known to be on.")
    switch(page, "Storm")
    expect_units(page, "Ambulance", "Engine")
    expect(page.locator("#banners")).to_contain_text("Local: Storm is off.")
    assert_accessible(page)


def test_a_local_switch_is_labelled_and_ends_when_the_server_is_back(page, county, boss):
    open_console(page, county)
    cut_off(page)
    switch(page, "Surge 2")
    take_call(page, "10d1", "F9")
    expect_units(page, "Ambulance")
    assert "Surge 2 is switched on at this console only." in pasted(page)
    take_call(page, "10d1")
    switch(page, "Surge 1")
    expect(page.locator(".switches [aria-pressed=true]")).to_have_text(["Surge 1"])
    expect_units(page, "Ambulance", "Medic")
    switch(page, "Surge 2")
    expect_units(page, "Ambulance")
    reconnect(page)
    expect_units(page, "Ambulance", "Medic")
    expect(page.locator("#banners")).to_contain_text(
        "own switches have ended. Surge 2 is off again"
    )
    cut_off(page)
    take_call(page, "10d1")
    expect_units(page, "Ambulance", "Medic")


def test_a_switch_in_the_file_outlasts_a_reload(page, county, boss, tmp_path):
    open_console(page, f"{offline_file(page, county, tmp_path)}?code=10d1")
    switch(page, "Surge 2")
    page.reload()
    expect(page.locator("#banners")).to_contain_text("Local: Surge 2 is on.")
    expect_units(page, "Ambulance")


@pytest.mark.parametrize("computers_time", ["2020-01-01T04:00Z", "2060-07-01T04:00Z"])
def test_a_reopened_console_corrects_this_computers_clock(browser, county, boss, computers_time):
    with browser.new_context(timezone_id="Asia/Tokyo") as context:
        page = context.new_page()
        page.clock.install(time=computers_time)
        open_console(page, county)
        wait_until_saved(page)
        context.route("**/*", lambda route: route.abort())
        context.set_offline(True)
        for hours, time, units in ((9, "21:0", []), (1, "22:0", ["Engine"])):
            page.clock.fast_forward(hours * 3_600_000)
            page.reload()
            take_call(page, "26a1")
            expect(page.locator("#banners")).to_contain_text(f"It is {time}")
            expect_units(page, "Ambulance", *units)


def test_a_file_warns_of_a_clock_that_is_before_its_making(page, county, boss, tmp_path):
    page.clock.install(time="2020-01-01T04:00Z")
    open_console(page, f"{offline_file(page, county, tmp_path)}?code=26a1")
    expect(page.locator("#banners")).to_contain_text("This computer's clock is behind.")
    expect(page.locator(".until")).to_have_text("Holds until 22:00 on 5 Jan 2040")


def test_a_scheduled_revision_starts_on_time_and_not_before(page, county, team, boss):
    page.clock.install()
    open_console(page, county)
    team.publish(stormy_county(plans={"ARREST": "2 Medic"}), timezone.now() + timedelta(hours=2))
    poll(page)
    expect(page.locator("#stamp")).to_contain_text("Revision 2 starts on")
    cut_off(page)
    page.clock.fast_forward("01:57:00")
    take_call(page, "9e1")
    expect_units(page, "Medic", "Ambulance", "Engine or Truck")
    page.clock.fast_forward("00:03:00")
    expect(page.locator("#banners")).to_contain_text("The call in hand is still from revision 1.")
    expect(page.locator("#banners")).to_contain_text("Answering from the copy of revision 2")
    take_call(page, "9e1")
    expect_units(page, "Medic")
