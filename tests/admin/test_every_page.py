"""Every page of the admin, found without a list, on a phone and in both themes."""

import json

import pytest

from tests.admin.crawling import Crawl, Markup
from tests.admin.pages import address
from tests.admin.standards import browser_faults, wording_faults
from tests.people import PASSWORD

# The superuser comes first. Another role's page is opened only if it is made of something new.
ROLES = ("administrator", "director", "editor", "supervisor", "dispatcher")
STAFF = ROLES[:3]
TABLE = {"name": "matrix.csv", "mimeType": "text/csv", "buffer": b"Code,Response\n10D2,ALS\n9E1,\n"}


@pytest.fixture(scope="module")
def furnished(sites):
    site = sites.holding("demo")
    revisions = json.loads(site.python("from tests.admin.furnishing import furnish; furnish()"))
    with site.serve() as server:
        yield server.url, [address("revision", "review", pk) for pk in revisions]


@pytest.fixture
def phone(page):
    page.set_viewport_size({"width": 400, "height": 800})
    return page


def sign_in(page, site, name):
    page.context.clear_cookies()
    page.goto(f"{site}/admin/")
    page.fill("[name=username]", name)
    page.fill("[name=password]", PASSWORD)
    page.press("[name=password]", "Enter")
    page.wait_for_url(f"{site}/admin/")


def faults_of_open_page(page):
    return wording_faults(Markup(page.content()).passages) + browser_faults(page)


def preview_an_import(page, site):
    page.goto(site + address("revision", "import"))
    page.set_input_files("[type=file]", TABLE)
    page.locator("form:has([type=file]) .primary").click()
    page.wait_for_url("**/import/*/")
    return page.url.removeprefix(site)


def test_every_page_is_accessible_fits_a_phone_and_uses_the_floors_words(phone, furnished):
    site, reviews = furnished
    crawl = Crawl(lambda where: phone.request.get(site + where, max_redirects=0))
    faults, drawn, kinds = {}, set(), set()

    def inspect(role, pages):
        for where, markup in pages:
            found = wording_faults(markup.passages)
            if markup.kinds - kinds or (role == ROLES[0] and where not in drawn):
                drawn.add(where)
                kinds.update(markup.kinds)
                phone.goto(site + where)
                found += browser_faults(phone)
            for fault in found:
                faults.setdefault(fault, f"{where} as {role}")

    inspect("a stranger", crawl.follow("/admin/login/"))
    for role in ROLES:
        sign_in(phone, site, role)
        starts = [*reviews] if role in STAFF else []
        starts += [preview_an_import(phone, site)] if role == ROLES[0] else []
        inspect(role, crawl.follow(*starts, "/admin/"))
        if role == ROLES[0]:
            inspect(role, crawl.guess())

    report = [f"{where}: {fault}" for fault, where in faults.items()] + crawl.dead_ends
    report += [f"{name} was not reached: see furnishing.py" for name in crawl.missed()]
    assert not report, "\n".join(report)


@pytest.mark.parametrize(
    ("markup", "fault"),
    [
        ("<label>Slug <input></label>", "jargon"),
        ("<h2>Select matrix row to change</h2>", "jargon"),
        ("<p>Name it with <code>--column</code>.</p>", "jargon"),
        ("<a href=/ title='Select the objects'>All</a>", "jargon"),
        ("<p>Your seat is empty.</p>", "a seat is not explained"),
        ("<p>Not quite: not current policy.</p><p>Again, not current policy.</p>", "the demo's"),
        ("<div style='overflow: hidden'><p style='width: 500px'>Cut</p></div>", "off the screen"),
        ("<label>Starts <input type=datetime-local></label>", "no time zone"),
        ("<input>", "dark, label"),
        ("<style>@media (prefers-color-scheme: light) { h1 { color: #eee } }</style>", "light"),
    ],
)
def test_each_kind_of_fault_would_be_caught(phone, markup, fault):
    phone.set_content(f"<html lang=en><title>A</title><main><h1>Page</h1>{markup}</main>")
    (found,) = faults_of_open_page(phone)
    assert found.startswith(fault)
