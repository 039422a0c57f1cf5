import logging
import os

import pytest
from hypothesis import HealthCheck, settings

from dispatchmatrix import demo
from tests import needs
from tests.matrices import build
from tests.people import make_team

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def a_logged_error_fails_the_test(caplog):
    """A test that expects an error calls `caplog.clear()` after checking it."""
    yield
    errors = [r.getMessage() for r in caplog.get_records("call") if r.levelno >= logging.ERROR]
    assert not errors


@pytest.fixture
def team(db):
    """The private agency `county`, with no revisions."""
    return make_team("county")


@pytest.fixture
def live_team(team):
    """`county`, with a small matrix in force as revision 1."""
    team.publish(build({"10-D-1": "ALS", "10-D-2": "ALS", "10-A-1": "BLS", "9-E-1": "CPR"}))
    return team


@pytest.fixture
def other_team(db):
    """The private agency `city`. Its people are outsiders to `county`."""
    return make_team("city")


@pytest.fixture
def examples(db):
    return {agency.slug: agency for agency in demo.load_examples()}


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or needs.program(
        "chromium", "chromium-browser", "google-chrome"
    )
    from playwright.sync_api import expect, sync_playwright

    # The default five seconds would make every wait a test of the machine's speed.
    expect.set_options(timeout=30_000)
    # Playwright runs an event loop in this thread, which Django would take for async code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        chromium = playwright.chromium.launch(executable_path=path, args=flags)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """A fresh browser page. A script error on it fails the test."""
    context = browser.new_context()
    page, errors = context.new_page(), []
    page.on("pageerror", lambda error: errors.append(str(error)))
    yield page
    context.close()
    assert not errors
