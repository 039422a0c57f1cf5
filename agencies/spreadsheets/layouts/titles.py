"""The titles that a table's rows give to protocols and call types."""

from collections.abc import Sequence

from agencies.matrix.document import MAX_NAME
from agencies.spreadsheets.layouts.entries import Entries
from agencies.spreadsheets.layouts.leftovers import flag_unused, unmarked
from agencies.spreadsheets.problems import Place, shown
from agencies.spreadsheets.spelling.cells import DASHES, DITTOS
from protocols.codes import Scope
from protocols.text import fold_loosely, tidy


def note_title(entries: Entries, place: Place, scopes: Sequence[Scope], text: str) -> None:
    """The first title of each is kept."""
    if not (title := _name(entries, place, text)):
        return
    scope = scopes[0]
    if len({(one.protocol, one.call_type) for one in scopes}) > 1:
        flag_unused(entries, place, title, "it is the title of several protocols at once")
    elif scope.protocol:
        _compare(entries, place, title, entries.protocol_titles.setdefault(scope.protocol, title))
    elif not scope.call_type:
        flag_unused(entries, place, title, f"{scope} takes no title")
    elif title != scope.call_type:
        _compare(entries, place, title, entries.call_titles.setdefault(scope.call_type, title))


def note_heading(entries: Entries, place: Place, scope: Scope, text: str) -> None:
    """What stands under Protocol beside a call type is the group that it is listed in."""
    if heading := _name(entries, place, text):
        _compare(entries, place, heading, entries.call_headings.setdefault(str(scope), heading))


def _name(entries: Entries, place: Place, text: str) -> str:
    if not text or text in DITTOS or text in DASHES:
        return ""
    name = unmarked(entries, place, tidy(text))
    if len(name) > MAX_NAME:
        flag_unused(entries, place, name[MAX_NAME:], f"a title has at most {MAX_NAME} characters")
    return name[:MAX_NAME]


def _compare(entries: Entries, place: Place, title: str, kept: str) -> None:
    if title != kept and fold_loosely(title) != fold_loosely(kept):
        flag_unused(entries, place, title, f"the title is {shown(kept)} already")
