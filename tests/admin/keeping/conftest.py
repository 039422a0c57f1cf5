import pytest

from agencies.matrix.document import Note
from tests.admin.keeping.browsing import Browser
from tests.admin.pages import address
from tests.matrices import build


@pytest.fixture
def draft(team):
    return team.draft(build({"10-D-1": "ALS"}, notes=(Note("Radio", "Old words"),)))


@pytest.fixture
def note(draft):
    """The address of its form."""
    return address("standingnote", "change", draft.standing_notes.get().pk)


@pytest.fixture
def editor(team):
    return Browser(team.editor)
