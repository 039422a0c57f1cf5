"""Turn what was typed or pasted in a cell into what its form field takes."""

from django.urls import reverse

from agencies.matrix.document import MAX_NAME
from agencies.matrix.engine.facts import did_you_mean
from agencies.models import Revision
from agencies.spreadsheets.problems import CellError, shown
from agencies.spreadsheets.spelling.cells import is_date
from agencies.spreadsheets.spelling.codes import RETYPE, TURNED_TO_DATE, read_codes
from agencies.way_back import ROWS, returning_to
from protocols.text import fold, tidy

NO_CODE = "Give this row a code, a level or a call type, or remove the row."


def code_from(text: str, pasted: bool) -> str:
    """Refuses what an import would: a mistyped code, or one that Excel took for a number.

    As in Excel, a leading apostrophe says that the rest is meant just as it is.
    """
    text = tidy(text)
    if not text:
        raise ValueError(NO_CODE)
    if text.startswith("'"):
        return text[1:]
    if is_date(text):
        raise ValueError(f"{TURNED_TO_DATE.format(shown(text))} {RETYPE}")
    try:
        count = len(read_codes(text, was_number=pasted).scopes)
    except CellError as error:
        # An import also takes a range of codes, and offers that. A row has one.
        remedy = "Write a code like 10-D-2." if "range" in error.remedy else error.remedy
        raise ValueError(f"{error} {remedy}") from error
    if count > 1:
        raise ValueError(f"{shown(text)} is {count} codes. Give each a row of its own.")
    return text


class DispatchCodes:
    """A draft's dispatch codes, by name. The form takes their keys."""

    def __init__(self, draft: Revision) -> None:
        self.draft = draft
        self.keys = dict(draft.dispatch_codes.values_list("name", "pk"))
        self.folded = {fold(name): key for name, key in self.keys.items()}

    def _find(self, text: str) -> int | None:
        """Some programs put quotes round each cell that they copy."""
        names = (fold(text), fold(tidy(text).removeprefix('"').removesuffix('"')))
        return self.keys.get(text) or self.folded.get(names[0]) or self.folded.get(names[1])

    def key_of(self, text: str) -> str:
        if not tidy(text):
            return ""
        if key := self._find(text):
            return str(key)
        raise ValueError(
            f"This draft has no dispatch code “{tidy(text)[:80]}”. {did_you_mean(text, self.keys)} "
            "Choose one, or add it under Dispatch codes."
        )

    def form_to_add(self, text: str) -> str:
        """No address if the draft has it, or if it could be no dispatch code's name."""
        name = tidy(text)
        if not name or len(name) > MAX_NAME or self._find(text):
            return ""
        address = reverse("admin:agencies_dispatchcode_add")
        return returning_to(ROWS, address, revision=self.draft.pk, name=name)
