import pytest

from tests.servers import Site


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """A real server with the five example agencies. Tests only read from it."""
    with Site(tmp_path_factory.mktemp("demo")).serve("--demo", "--workers", 1) as server:
        yield server


@pytest.fixture
def county(transactional_db, live_server, team):
    """The address of the console of the private agency `county`, whose team a test can direct."""
    return f"{live_server.url}/lookup/county/"
