import pytest


@pytest.fixture(params=["sqlite", "postgresql"])
def either(request):
    """Where a site's database is: a cluster, or None for SQLite."""
    return request.getfixturevalue("cluster") if request.param == "postgresql" else None


@pytest.fixture
def site(sites, either):
    """Private `city`, and public `county`, whose revision 2 lacks only the chief's signature."""
    return sites.holding("seeded", either)
