import re
from html import unescape

import pytest

from tests.admin.editing.drafts import POLICY
from tests.admin.pages import address


@pytest.mark.parametrize(
    ("model", "query"), [("assignment", {"level__exact": "A"}), ("dispatchcode", {"q": "BLS"})]
)
def test_clear_all_filters_stays_in_its_revision(team, draft, editor, model, query):
    url = address(model, "changelist")
    page = editor.get(url, query | {"revision": draft.pk})
    editor.get(url, {"revision": team.draft(POLICY).pk})  # In another tab.
    (link,) = re.findall('href="([^"]*)">Clear all filters', page.text)
    cleared = editor.get(url + unescape(link))
    assert cleared.context["bar"].revision == draft
    assert cleared.context["cl"].result_count > page.context["cl"].result_count
    assert "Clear all filters</a>" not in cleared.text
