import pytest

from agencies import live
from tests.api.county import FIRST


@pytest.fixture(autouse=True)
def a_fresh_worker():
    live.forget()
    yield
    live.forget()


@pytest.fixture
def county(team):
    """A private agency with `FIRST` in force."""
    team.publish(FIRST)
    return team


@pytest.fixture
def public(county):
    county.agency.refresh_from_db()
    county.agency.is_public = True
    county.agency.save()
    return county
