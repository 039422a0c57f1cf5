"""A supervisor's phone, in Chromium."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.contingencies.storms import on
from tests.people import PASSWORD

pytestmark = pytest.mark.django_db(transaction=True)


def test_a_supervisor_signs_in_declares_and_stands_down_on_a_phone(page, live_server, county):
    def follow(name):
        page.get_by_role("link", name=name).click()
        page.wait_for_load_state()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        results = Axe().run(page, context="#content")
        assert not results.violations_count, results.generate_report()

    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(f"{live_server.url}/admin/")
    page.fill("[name=username]", county.supervisor.username)
    page.fill("[name=password]", PASSWORD)
    page.press("[name=password]", "Enter")
    follow("Contingencies of County EMS")
    follow("Declare Surge 2")
    expect(page.locator("#changes")).to_contain_text("Loses 1 Medic")
    page.get_by_label("Reason").fill("Nine calls holding")
    page.get_by_role("button", name="Declare Surge 2").click()
    expect(page.locator("#on")).to_contain_text("Nine calls holding")
    assert on(county) == ["Surge 2"]
    follow("Stand down Surge 2")
    page.get_by_role("button", name="Stand down Surge 2").click()
    expect(page.locator("#on")).to_contain_text("Nothing is declared")
    follow("Hours by month")
    expect(page.locator("#totals tr", has_text="Surge 2").locator("td").first).to_have_text("1")
