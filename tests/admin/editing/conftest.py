import pytest

from tests.admin.editing.drafts import POLICY
from tests.admin.pages import signed_in


@pytest.fixture
def draft(team):
    return team.draft(POLICY)


@pytest.fixture
def editor(team):
    return signed_in(team.editor)
