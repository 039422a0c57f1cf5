import gc
import logging
import os

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from dispatchmatrix import demo
from tests import needs
from tests.gate import Gate
from tests.matrices import build
from tests.people import make_team
from tests.postgres import Cluster
from tests.sites import Sites

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
# Hypothesis also draws from the literals of whichever modules are loaded, so that a seeded test
# would get other examples in each worker and after each edit. It has no setting for that.
assert providers._get_local_constants
providers._get_local_constants = providers.Constants


# A test that needs one of these starts another process, and `--quick` leaves it out.
_OTHER_PROCESSES = {"browser", "libreoffice", "sites"}
_DATABASE = {"db", "transactional_db", "live_server"}


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _OTHER_PROCESSES.intersection(item.fixturenames):
            item.add_marker("slow")
        if _DATABASE.intersection(item.fixturenames) or item.get_closest_marker("django_db"):
            item.add_marker("database")
    yield
    # The workers take files in this order, and quick ones at the end let them finish together.
    items.sort(key=lambda item: not item.get_closest_marker("slow"))
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def a_logged_error_fails_the_test(caplog):
    """A test that expects an error calls `caplog.clear()` after checking it."""
    yield
    errors = [r.getMessage() for r in caplog.get_records("call") if r.levelno >= logging.ERROR]
    assert not errors


@pytest.fixture(autouse=True)
def requests_end_with_the_test(request):
    """A request that outlasts its test would deadlock with the emptying of the tables."""
    if "live_server" not in request.fixturenames:
        yield
        return
    # Asked for first, the database is emptied last.
    request.getfixturevalue("transactional_db")
    server = request.getfixturevalue("live_server").thread.httpd
    if not isinstance(server.get_app(), Gate):
        server.set_app(Gate(server.get_app()))
    with server.get_app().opened():
        yield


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


@pytest.fixture(scope="session")
def sites(tmp_path_factory):
    return Sites(tmp_path_factory.mktemp("sites"))


@pytest.fixture(scope="session")
def shared_cluster():
    with Cluster() as started:
        yield started


@pytest.fixture
def cluster(shared_cluster):
    """A running PostgreSQL, which a test may stop."""
    shared_cluster.start()
    return shared_cluster


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("CHROMIUM") or needs.program(
        "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
    )
    from playwright.sync_api import expect, sync_playwright

    # The default five seconds would make every wait a test of the machine's speed.
    expect.set_options(timeout=30_000)
    # Playwright runs an event loop in this thread, which Django would take for async code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        # No page lives long enough to gain from the optimizing compilers, or needs a GPU.
        flags += ["--js-flags=--no-turbofan --no-maglev", "--disable-gpu"]
        flags += ["--host-resolver-rules=MAP *.test ~NOTFOUND"]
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
    # A route handler that is cut off by the closing would fail the next test.
    if not page.is_closed():
        page.unroute_all(behavior="ignoreErrors")
    context.close()
    assert not errors
