import pytest

from tests.admin.review.reviewing import LESS
from tests.matrices import build


@pytest.fixture
def draft(live_team):
    """It takes the medic from 10-D-1 and 10-D-2, and gives one to 10-A-1."""
    return live_team.draft(build(LESS))


@pytest.fixture
def submitted(live_team, draft):
    return live_team.submit(draft)
