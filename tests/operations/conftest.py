import itertools

import pytest

from tests.postgres import Cluster
from tests.servers import Site


@pytest.fixture(scope="module")
def cluster():
    with Cluster() as started:
        yield started


@pytest.fixture
def new_site(tmp_path):
    """Makes sites, each with a data folder of its own."""
    numbers = itertools.count()

    def make(**environment):
        settings = {"DJANGO_SETTINGS_MODULE": "tests.operations.site_settings"}
        return Site(tmp_path / f"site-{next(numbers)}", **settings | environment)

    return make


@pytest.fixture(params=["sqlite", "postgresql"])
def site(request, new_site):
    if request.param == "sqlite":
        return new_site()
    return new_site(DATABASE_URL=request.getfixturevalue("cluster").new_database())
