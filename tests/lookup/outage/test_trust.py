"""A twin that cannot be trusted says so, and applies nothing. A page is never lost to a reload."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.lookup.driving import (
    API,
    COPY,
    choose_zone,
    cut_off,
    expect_signs,
    expect_units,
    open_console,
    poll,
    take_call,
)
from tests.lookup.test_look import assert_accessible
from tests.lookup.twin.both import planted


def with_copy_changed(page, change):
    def reply(route):
        response = route.fetch()
        if response.status != 200:
            return route.fulfill(response=response)
        body = response.json()
        change(body["revisions"][0]["matrix"])
        return route.fulfill(response=response, body=json.dumps(body))

    page.route(COPY, reply)


def with_script_changed(page, right, wrong):
    def reply(route):
        response = route.fetch()
        route.fulfill(response=response, body=planted(response.text(), right, wrong))

    page.route("**/console.js", reply)


def expect_rows_and_rules_only(page):
    cut_off(page)
    take_call(page, "26a1")
    expect(page.locator(".not-applied")).to_contain_text("Not an answer.")
    expect(page.locator(".card")).to_contain_text("BLS1 Ambulance")
    expect(page.locator(".card")).to_contain_text("time between 22:00 and 06:00")
    expect_units(page)
    choose_zone(page, "30")
    expect(page.locator(".run-card li b")).to_have_text(["Lake", "Mill"])
    expect_signs(page)
    expect(page.get_by_role("button", name=re.compile("Copy|Mark as sent"))).to_have_count(0)


def test_a_fault_in_the_twin_is_caught_on_loading(page, county, boss):
    with_script_changed(page, "position: place + 1", "position: place + 2")
    open_console(page, county)
    expect(page.locator("#banners")).to_contain_text("This page cannot apply revision 1 itself.")
    expect(page.locator("#banners")).to_contain_text("was not the server's")
    take_call(page, "26a1")
    expect_units(page, "Ambulance")
    expect_rows_and_rules_only(page)
    assert_accessible(page)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda matrix: matrix["document"].update(moves=[]), "moves"),
        (lambda matrix: matrix["document"]["rules"][0].update(unless="x"), "unless"),
        (lambda matrix: matrix["document"]["rules"][0]["effects"][0].update(action="fly"), "fly"),
        (lambda matrix: matrix.update(sample=[]), "no answers to check"),
    ],
    ids=["part", "field", "effect", "no sample"],
)
def test_a_part_that_it_does_not_know_is_named(page, county, boss, change, named):
    with_copy_changed(page, change)
    open_console(page, county)
    expect(page.locator("#banners")).to_contain_text(named)
    expect_rows_and_rules_only(page)


def test_each_reply_of_the_server_is_a_further_check(page, county, boss):
    def reply(route):
        response = route.fetch()
        route.fulfill(response=response, json=response.json() | {"summary": "9 Medic"})

    open_console(page, county)
    expect(page.locator("#banners")).to_be_empty()
    page.route(API, reply)
    take_call(page, "9e1")
    expect(page.locator("#banners")).to_contain_text("answer for 9-E-1 was not the server's")
    expect_rows_and_rules_only(page)


def test_on_plain_http_an_upgrade_waits_for_the_server(page, county, boss, monkeypatch):
    """A made-up name, so that the browser takes the test server for an insecure site."""
    root, site, is_up, loads = county.split("/lookup/")[0], "http://floor.test", True, []

    def relay(route):
        loads.extend([is_up] * route.request.is_navigation_request())
        if not is_up:
            return route.abort()
        return route.fulfill(response=route.fetch(url=route.request.url.replace(site, root)))

    page.route(f"{site}/**", relay)
    page.clock.install()
    open_console(page, f"{site}/lookup/county/")
    monkeypatch.setattr("dispatchmatrix.lookup.assets.version", lambda: "upgraded")
    poll(page)
    page.wait_for_function("() => desk.link.isOutdated")
    is_up = False
    for _ in range(3):
        page.clock.fast_forward("20:00")
        expect(page.locator("#banners")).to_contain_text("Offline.")
    assert loads == [True]
    is_up = True
    poll(page)
    expect(page.locator("#console")).to_have_attribute("data-version", "upgraded")
    assert loads == [True, True]
