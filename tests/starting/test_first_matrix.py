"""From an empty database to a lookup, in Chromium, with no command but `serve`."""

import re

import pytest
from playwright.sync_api import expect

from tests.admin.standards import browser_faults, wording_faults
from tests.people import PASSWORD
from tests.starting.workbook import loudoun_workbook

MOST_CLICKS = 30
# What the pages themselves see of the mouse, so that no click can go uncounted.
_COUNT = "addEventListener('mousedown', () => console.debug('a click'), true)"
DESK, PHONE = {"width": 1400, "height": 900}, {"width": 400, "height": 800}


class Person:
    """Gets to a field by a click, unless it has the focus or is one Tab away."""

    def __init__(self, browser, clicks, errors):
        self.context = browser.new_context(
            timezone_id="America/New_York",
            permissions=["clipboard-read", "clipboard-write"],
            viewport=DESK,
        )
        self.clicks = clicks
        self.context.add_init_script(_COUNT)
        self.page = self.context.new_page()
        self.page.on("console", lambda line: line.text == "a click" and clicks.append(self))
        self.page.on("pageerror", lambda error: errors.append(str(error)))

    def opens(self, link):
        """In a terminal or a message, where no page sees the click."""
        self.clicks.append(self)
        self.page.goto(link)

    def chooses_file(self, name, content):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_label("Files", exact=True).click()
        self.clicks.append(self)
        chooser.value.set_files({"name": name, "mimeType": "application/zip", "buffer": content})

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
        self.page.wait_for_load_state()
        self.page.set_viewport_size(PHONE)
        passages = self.page.inner_text("body").splitlines()
        assert browser_faults(self.page) + wording_faults(passages) == []
        self.page.set_viewport_size(DESK)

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


def set_up(editor, link):
    editor.opens(link)
    editor.checks_page("Set up this site")
    editor.makes_account("The Editor", "editor")
    editor.type("Agency’s name", "County EMS")
    expect(editor.page.get_by_label("Time zone")).to_have_value("America/New_York")
    editor.press("Set up and sign in")
    editor.checks_page("Getting started")


def bring_in(editor):
    editor.follow("Import a spreadsheet")
    editor.chooses_file("matrix.xlsx", loudoun_workbook())
    editor.press("Preview")
    editor.checks_page("ALM has no plan")
    editor.press("Confirm import")
    editor.page.wait_for_url("**/review/")


def settle_and_submit(editor):
    """The legend lacks four of the plans. One is mended, and the others are accepted."""
    editor.follow("Give HZT a plan")
    editor.type(editor.page.get_by_role("textbox", name="Plan", exact=True), "2 Engine + 1 Tanker")
    editor.press(re.compile("^Save$"))
    editor.page.wait_for_url("**/review/#checks")
    to_accept = editor.page.get_by_text("Or accept it")
    for left in (3, 2, 1):
        expect(to_accept).to_have_count(left)
        to_accept.first.click()
        editor.type(editor.page.get_by_label("Why that is true").first, "As the policy has it")
        editor.press("Accept this error")
    expect(to_accept).to_have_count(0)
    editor.type(editor.page.get_by_label("What changes, and why"), "Our matrix as it stands")
    editor.press("Submit for signing")
    editor.sees("Submitted for signing")


def invite_the_director(editor):
    editor.follow("Home")
    editor.follow("Invite a signer for Medical director")
    editor.checks_page("What they do")
    editor.type("Their name", "The Director")
    editor.press("Invite")
    editor.press("Copy the link")
    editor.checks_page("Copied.")
    return editor.page.evaluate("navigator.clipboard.readText()")


def join_and_sign(director, link):
    director.opens(link)
    director.checks_page("as the signer for Medical director")
    director.makes_account("The Director", "director")
    director.press("Make my account")
    director.type(director.page.get_by_label("Your password"), PASSWORD)
    director.press("Sign as Medical director")
    director.sees("The revision is approved")


def test_an_empty_site_gets_a_signed_matrix_and_a_lookup_in_thirty_clicks(sites, people, clicks):
    editor, director = people
    with sites.empty().serve() as server:
        set_up(editor, re.search(r"http://\S+/setup/\S+", server.log.read_text())[0])
        bring_in(editor)
        settle_and_submit(editor)
        join_and_sign(director, invite_the_director(editor))
        director.follow("Open the console")
        for code, answer in (
            ("10d2", r"10-D-2.*ALS.*Ambulance.*CT/P"),
            ("29d3", r"29-D-3.*HZT.*2.*Engine.*Tanker"),
        ):
            director.type("Code or words", code)
            director.page.keyboard.press("Enter")
            expect(director.page.locator("#result")).to_contain_text(re.compile(answer, re.DOTALL))
    assert set(clicks) == {editor, director}
    print(f"{len(clicks)} clicks")
    assert len(clicks) <= MOST_CLICKS
