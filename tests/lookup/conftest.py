import pytest


@pytest.fixture(scope="session")
def demo(sites):
    """A real server with the five example agencies. Tests only read from it."""
    with sites.holding("demo").serve() as server:
        yield server


@pytest.fixture
def county(transactional_db, live_server, team):
    """The address of the console of the private agency `county`, whose team a test can direct."""
    return f"{live_server.url}/lookup/county/"
