"""A revision's whole life, in Chromium."""

from datetime import timedelta

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.utils import timezone
from playwright.sync_api import expect

from tests.county import county
from tests.matrices import build
from tests.people import PASSWORD

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def become(page, live_server):
    def sign_in(user):
        page.context.clear_cookies()
        page.goto(f"{live_server.url}/admin/")
        page.fill("[name=username]", user.username)
        page.fill("[name=password]", PASSWORD)
        page.press("[name=password]", "Enter")
        expect(page.get_by_role("heading", name="Home", exact=True)).to_be_visible()

    return sign_in


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def open_tab(page, name):
    page.locator(".revision-bar").get_by_role("link", name=name, exact=True).click()


def assign(page, code, name):
    open_tab(page, "Rows")
    page.wait_for_selector("#grid[data-ready]")
    page.get_by_role("searchbox", name="Find").fill(code)
    expect(page.locator("#grid-count")).to_have_text("1 of 4 rows")
    page.keyboard.type(f"\n{name}\n")
    open_tab(page, "Review")


def test_edit_submit_send_back_resubmit_sign_twice_and_go_live_on_time(
    page, become, live_server, live_team, monkeypatch
):
    team = live_team
    start = (timezone.now() + timedelta(days=2)).astimezone(team.agency.zone)
    start = start.replace(hour=12, minute=0, second=0, microsecond=0)

    become(team.editor)
    page.get_by_role("link", name="Start a draft").click()
    press(page, "Start the draft")
    assign(page, "10d02", "BLS")
    page.get_by_label("What changes, and why").fill("Less for chest pain")
    page.get_by_label("Effective time").fill(f"{start:%Y-%m-%dT%H:%M}")
    press(page, "Submit for signing")
    expect(page.get_by_text("Submitted for signing.").first).to_be_visible()

    become(team.director)
    page.click(".waiting a")
    expect(page.locator(".change").first).to_contain_text("Loses 1 Medic")
    page.get_by_text("Send it back").click()
    page.get_by_label("What has to change").fill("Keep the medic")
    press(page, "Send back")
    expect(page.get_by_text("Sent back to the editors")).to_be_visible()

    become(team.editor)
    expect(page.locator(".waiting")).to_contain_text("Keep the medic")
    page.click(".waiting a")
    assign(page, "10 D 2", "CPR")
    page.get_by_label("What changes, and why").fill("An engine for chest pain")
    press(page, "Submit for signing")
    expect(page.get_by_text("Submitted for signing.").first).to_be_visible()

    for signer, seat in ((team.director, "Medical director"), (team.chief, "Chief")):
        become(signer)
        page.click(".waiting a")
        page.get_by_label("Your password").fill(PASSWORD)
        press(page, f"Sign as {seat}")
        expect(page.locator(".seats")).to_contain_text(f"Signed by {signer.username}")
    expect(page.locator(".revision-bar .state")).to_have_text("scheduled")

    become(team.dispatcher)
    for moment, engine_goes in ((start - timedelta(seconds=1), False), (start, True)):
        monkeypatch.setattr(timezone, "now", lambda moment=moment: moment)
        page.goto(f"{live_server.url}/lookup/county/?code=10D2")
        expect(page.locator("main")).to_contain_text("Medic")
        assert ("Engine" in page.inner_text("main")) == engine_goes


def test_calls_are_uploaded_and_the_review_passes_axe_in_both_themes(page, become, live_team):
    live_team.submit(live_team.draft(build({"10-D-1": "CPR", "10-D-2": "BLS", "9-E-1": "CPR"})))
    become(live_team.director)
    page.get_by_role("link", name="Replay past calls").click()
    page.get_by_label("A name for these calls").fill("Last year")
    for content, wanted in (
        (b"A,B\n1,2\n", "No column of codes"),
        (b"Code,Outcome\n10D2,yes\n10A1,no\n", "How the file was read"),
    ):
        page.set_input_files(
            "[type=file]", {"name": "calls.csv", "mimeType": "text/csv", "buffer": content}
        )
        press(page, "Count the calls")
        expect(page.get_by_text(wanted)).to_be_visible()
    page.get_by_role("link", name="Replay on revision 2").click()
    expect(page.locator("#evidence")).to_contain_text("1 of them time-critical")
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        page.reload()
        results = Axe().run(page, context="#content")
        assert results.violations_count == 0, results.generate_snapshot()


def test_a_cards_order_is_picked_moved_and_typed(page, become, team):
    draft = team.draft(county())
    become(team.editor)
    page.get_by_role("link", name="Run cards").click()
    expect(page.get_by_role("columnheader", name="3rd due")).to_be_visible()
    results = Axe().run(page, context="#result_list")
    assert results.violations_count == 0, results.generate_snapshot()
    page.get_by_role("link", name="Box 30", exact=True).click()
    order = page.get_by_label("Due order")
    press(page, "1. Lake")
    press(page, "Hill")
    press(page, "Move up")
    expect(order).to_have_value("Hill\nMill")
    order.press("Alt+ArrowDown")
    order.press("Control+End")
    order.press_sequentially(", medic 3")
    expect(page.get_by_role("button", pressed=True)).to_have_text(["2. Hill", "1. Mill"])
    results = Axe().run(page, context="#content")
    assert results.violations_count == 0, results.generate_snapshot()
    press(page, "Save")
    expect(page.get_by_text("was changed successfully")).to_be_visible()
    assert draft.run_cards.get(zone="Box 30").due == ["Mill", "Hill", "Medic 3"]
