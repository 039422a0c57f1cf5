"""From an empty database to a lookup, in Chromium, with no command but `serve`."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.people import PASSWORD
from tests.starting.workbook import UNDEFINED, loudoun_workbook

MOST_CLICKS = 30
# What the pages themselves see of the mouse, so that no click can go uncounted.
_COUNT = "addEventListener('mousedown', () => console.debug('a click'), true)"
_JARGON = re.compile(r"(?<![\w-])--[a-z]|\bSlug\b|\bSeat\b")


class Person:
    """Gets to a field by a click, unless it has the focus or is one Tab away."""

    def __init__(self, browser, clicks, errors):
        self.context = browser.new_context(
            timezone_id="America/New_York", permissions=["clipboard-read", "clipboard-write"]
        )
        self.context.add_init_script(_COUNT)
        self.page = self.context.new_page()
        self.page.on("console", lambda line: line.text == "a click" and clicks.append(self))
        self.page.on("pageerror", lambda error: errors.append(str(error)))

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()

    def follow(self, name):
        self.page.get_by_role("link", name=name).first.click()

    def type(self, field, text):
        field = self.page.get_by_label(field, exact=True) if isinstance(field, str) else field
        expect(field).to_be_visible()
        self.page.wait_for_load_state()
        has_focus = "field => field === document.activeElement"
        if not field.evaluate(has_focus):
            self.page.keyboard.press("Tab")
        if not field.evaluate(has_focus):
            field.click()
        field.fill(text)

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()

    def checks_page(self, text):
        self.sees(text)
        assert not _JARGON.search(self.page.inner_text("body"))
        assert [one["id"] for one in Axe().run(self.page).response["violations"]] == []

    def makes_account(self, name, username):
        self.type("Your name", name)
        self.type("Username", username)
        self.type("Email (optional)", f"{username}@example.org")
        self.type("Password", PASSWORD)
        self.type("Password again", PASSWORD)


@pytest.fixture
def clicks():
    return []


@pytest.fixture
def people(browser, clicks):
    errors = []
    people = [Person(browser, clicks, errors) for _ in range(2)]
    yield people
    for person in people:
        person.context.close()
    assert not errors


def review(editor, director, link):
    """Every step that is taken on the review page."""
    for name in UNDEFINED:
        editor.type(editor.page.get_by_label(f"Why {name} is true"), "As the policy has it")
        editor.press("Acknowledge")
        expect(editor.page.get_by_label(f"Why {name} is true")).to_have_count(0)
    editor.type(editor.page.get_by_label("What changes, and why"), "Our matrix as it stands")
    editor.press("Submit for signing")
    editor.sees("Submitted for signing")
    join(director, link)
    director.type(director.page.get_by_label("Your password"), PASSWORD)
    director.press("Sign as Medical director")
    director.sees("The revision is approved")


def join(director, link):
    director.page.goto(link)
    director.checks_page("as the signer for Medical director")
    director.makes_account("The Director", "director")
    director.press("Make my account")


def test_an_empty_site_gets_a_signed_matrix_and_a_lookup_in_thirty_clicks(sites, people, clicks):
    editor, director = people
    with sites.empty().serve() as server:
        editor.page.goto(re.search(r"http://\S+/setup/\S+", server.log.read_text())[0])
        editor.checks_page("Set up this site")
        editor.makes_account("The Editor", "editor")
        editor.type("Agency’s name", "County EMS")
        expect(editor.page.get_by_label("Time zone")).to_have_value("America/New_York")
        editor.press("Set up and sign in")

        editor.checks_page("Getting started")
        editor.follow("Import a spreadsheet")
        with editor.page.expect_file_chooser() as chooser:
            editor.page.get_by_label("Files", exact=True).click()
        book = {"name": "matrix.xlsx", "mimeType": "application/zip", "buffer": loudoun_workbook()}
        chooser.value.set_files(book)
        editor.press("Preview")
        editor.checks_page("ALM has no plan")
        editor.press("Confirm import")
        editor.page.wait_for_url("**/review/")

        editor.follow("Home")
        editor.follow("Invite a signer for Medical director")
        editor.checks_page("What they do")
        editor.type("Their name", "The Director")
        editor.press("Invite")
        editor.press("Copy the link")
        editor.checks_page("Copied.")
        link = editor.page.evaluate("navigator.clipboard.readText()")
        editor.follow("Go on to the home page")
        editor.follow("Check and submit")

        review(editor, director, link)

        director.follow("Home")
        director.follow("Open the console")
        director.type("Code or words", "10d2")
        director.page.keyboard.press("Enter")
        expect(director.page.locator("#result")).to_contain_text(
            re.compile(r"10-D-2.*ALS.*Ambulance.*CT/P", re.DOTALL)
        )
    assert set(clicks) == {editor, director}
    assert len(clicks) <= MOST_CLICKS
    print(len(clicks))
