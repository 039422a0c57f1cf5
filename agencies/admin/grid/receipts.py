"""Know an edit that is sent again, by its token in Django's own log of the admin's changes."""

import json
from typing import Any

from django.contrib.admin.models import ADDITION, CHANGE, LogEntry
from django.contrib.admin.options import get_content_type_for_model
from msgspec.structs import replace

from agencies.admin.grid.edits import Edit
from agencies.models import Assignment

Note = list[dict[str, Any]]


def addition_note(edit: Edit) -> Note:
    return [{"added": {}, "token": edit.token}]


def change_note(edit: Edit, note: Note) -> Note:
    return [*note, {"tokens": [cell.token for cell in edit.cells.values() if cell.token]}]


class Receipts:
    """Which of these edits, by this editor, are saved already."""

    def __init__(self, user: int, edits: list[Edit]) -> None:
        kind = get_content_type_for_model(Assignment)
        log = LogEntry.objects.filter(user=user, content_type=kind)
        tokens = {json.dumps(addition_note(edit)): edit.token for edit in edits if not edit.id}
        additions = log.filter(action_flag=ADDITION, change_message__in=tokens)
        self.added = {tokens[one.change_message]: int(one.object_id or 0) for one in additions}
        keys = [str(pk) for pk in (*self.added.values(), *(edit.id for edit in edits)) if pk]
        changes = log.filter(action_flag=CHANGE, object_id__in=keys, change_message__startswith="[")
        self.cells = {
            token
            for note in changes.values_list("change_message", flat=True)
            for part in json.loads(note)
            for token in part.get("tokens", ())
        }

    def rest_of(self, edit: Edit) -> Edit:
        """Without the cells that are saved."""
        cells = {name: cell for name, cell in edit.cells.items() if cell.token not in self.cells}
        return replace(edit, cells=cells)
