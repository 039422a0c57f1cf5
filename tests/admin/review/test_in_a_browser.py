"""An objection, from the director's phone to the printed record."""

import pytest
from django.conf import settings
from playwright.sync_api import expect

from tests.admin.pages import address, signed_in
from tests.admin.standards import browser_faults
from tests.people import PASSWORD

pytestmark = pytest.mark.django_db(transaction=True)

_CLIPPED = """() => [...document.querySelectorAll("html, #content .scroll, #content .sheet")]
    .filter((one) => one.scrollWidth > one.clientWidth + 1).length"""


def test_an_objection_is_put_back_resubmitted_signed_and_printed(
    page, live_server, live_team, submitted
):
    def become(user, path):
        cookie = signed_in(user).cookies[settings.SESSION_COOKIE_NAME]
        page.context.add_cookies([{"name": cookie.key, "value": cookie.value, "url": url}])
        page.goto("about:blank")  # Or an address that differs only in its hash would not load.
        page.goto(url + path)

    def press(name):
        page.get_by_role("button", name=name, exact=True).first.click()

    url, review = live_server.url, address("revision", "review", submitted.pk)
    page.set_viewport_size({"width": 400, "height": 800})
    become(live_team.director, review)
    change = page.locator(".change").first
    change.get_by_text("Ask or object").click()
    change.get_by_role("combobox").select_option("10-D-2")
    change.get_by_role("textbox").fill("Keep the medic")
    press("Object")
    expect(change.locator(".thread")).to_be_in_viewport()

    become(live_team.editor, "/admin/")
    page.get_by_role("link", name="Objection to 10-D-2").click()
    page.get_by_text("Put back only 10-D-2").click()
    press("Withdraw and put back the row 10-D-2")
    page.get_by_label("The summary is still true").check()
    press("Submit for signing")
    expect(page.get_by_text("Submitted for signing.").first).to_be_visible()

    become(live_team.director, f"{review}#map")
    expect(page.locator("#map")).to_be_visible()
    expect(page.locator("#news")).to_contain_text("No longer changed: 10-D-2")
    assert browser_faults(page) == []
    assert page.evaluate(_CLIPPED) == 0
    press("Mark as settled")
    expect(page.locator(".thread")).to_have_attribute("data-state", "settled")
    page.get_by_label("Your password").fill(PASSWORD)
    press("Sign as Medical director")
    page.get_by_role("link", name="Printable approval record").click()
    page.get_by_text("Objection to 10-D-2").click()
    expect(page.get_by_text("Keep the medic")).to_be_hidden()
    page.evaluate("() => { window.print = () => dispatchEvent(new Event('beforeprint')); }")
    press("Print")
    expect(page.get_by_text("Keep the medic")).to_be_visible()
