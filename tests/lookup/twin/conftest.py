import pytest

from tests.lookup.twin.both import Twin


@pytest.fixture(scope="module")
def twin(browser):
    with Twin(browser) as loaded:
        yield loaded
