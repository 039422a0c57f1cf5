"""Save the grid's edits, each through the row's own form and the admin's own steps."""

from typing import Any

from django.contrib.admin import ModelAdmin
from django.contrib.admin.models import DELETION, LogEntry
from django.contrib.admin.options import get_content_type_for_model
from django.http import HttpRequest

from agencies.access import Actor
from agencies.admin.editing.draft_forms import spelling_of
from agencies.admin.grid.cells import Cells
from agencies.admin.grid.edits import MOST_CHARACTERS, Edit, Outcome
from agencies.admin.grid.receipts import Receipts, addition_note, change_note
from agencies.admin.grid.typed import NO_CODE, DispatchCodes, code_from
from agencies.admin.in_hand import history, in_hand
from agencies.models import Assignment
from agencies.refusal import Refusal
from agencies.revisions.drafts.edit_draft import editing
from agencies.revisions.store import document_from_rows


class _Unreadable(Exception):
    """The rows passed their forms, but together with the rest they make no document."""


def save_edits(admin: ModelAdmin, request: HttpRequest, edits: list[Edit]) -> list[Outcome]:
    """As one edit of the draft in hand. If that is refused, by halves, to find the row at fault."""
    draft = in_hand(request)
    try:
        with editing(Actor.of(request.user), draft) as request.__dict__["history"]:
            saver = _Saver(admin, request, edits)
            outcomes = [saver.save(edit) for edit in edits]
            try:
                if history(request):
                    document_from_rows(draft)
            except Refusal as refusal:
                raise _Unreadable(str(refusal)) from refusal
            return outcomes
    except _Unreadable as fault:
        if len(edits) == 1:
            return [Outcome(edits[0].id, {"": str(fault)})]
        half = len(edits) // 2
        return save_edits(admin, request, edits[:half]) + save_edits(admin, request, edits[half:])


class _Saver:
    def __init__(self, admin: ModelAdmin, request: HttpRequest, edits: list[Edit]) -> None:
        self.admin, self.request, self.draft = admin, request, in_hand(request)
        self.rows = self.draft.assignments.select_related("dispatch_code")
        self.unedited = self.rows.in_bulk([edit.id for edit in edits if edit.id])
        self.form = admin.get_form(request)
        self.dispatch_codes = DispatchCodes(self.draft)
        self.receipts = Receipts(request.user.pk or 0, edits)

    def save(self, edit: Edit) -> Outcome:
        pk = edit.id or self.receipts.added.get(edit.token)
        row = self.find(pk, edit) if pk else None
        if row is None and edit.remove:
            return Outcome()
        if row is None and pk:
            return Outcome(gone=True)
        now = Cells.of(row.as_part(), spelling_of(self.draft)) if row else Cells()
        if row and edit.remove:
            return self.remove(row, now, edit)
        return self.change(row, now, self.receipts.rest_of(edit))

    def find(self, pk: int, edit: Edit) -> Assignment | None:
        """Bringing a draft up to date, or importing into it, gives every row a new key."""
        if row := self.unedited.pop(pk, None) or self.rows.filter(pk=pk).first():
            return row
        code, when = edit.was.get("code", ""), edit.was.get("when", "")
        kind = get_content_type_for_model(Assignment)
        removals = LogEntry.objects.filter(content_type=kind, object_id=pk, action_flag=DELETION)
        if "\0" in code + when or self.rows.filter(pk__lt=pk).exists() or removals.exists():
            return None
        same = list(self.rows.filter(code=code, when=when)[:2])
        if len(same) != 1:
            return None
        self.unedited.pop(same[0].pk, None)
        return same[0]

    def remove(self, row: Assignment, now: Cells, edit: Edit) -> Outcome:
        seen = {name: cell.seen for name, cell in edit.cells.items()}
        theirs = {
            name: text
            for name, text in now._asdict().items()
            if text not in (edit.was.get(name, ""), *seen.get(name, ()))
        }
        # A row without an id is this editor's own, and they have not yet been told how it reads.
        if theirs and edit.id:
            return Outcome(row.pk, theirs=theirs)
        doomed = self.rows.filter(pk=row.pk)
        self.admin.log_deletions(self.request, doomed)
        self.admin.delete_queryset(self.request, doomed)
        return Outcome()

    def change(self, row: Assignment | None, now: Cells, edit: Edit) -> Outcome:
        pk = row.pk if row else None
        data, errors = self.posted(row, now, edit)
        form = self.form(data, instance=row)
        errors = {
            name if name in Cells._fields else "": " ".join(map(str, messages))
            for name, messages in form.errors.items()
        } | errors
        if errors:
            plan = edit.cells["dispatch_code"].value if "dispatch_code" in edit.cells else ""
            return Outcome(pk, errors, add_plan=self.dispatch_codes.form_to_add(plan))
        mine = Cells.of(form.instance.as_part(), spelling_of(self.draft))
        # An edit to a row is an edit to its code under its condition, so those must stand too.
        theirs: dict[str, str] = {
            name: getattr(now, name)
            for name, text in edit.was.items()
            if name in ("code", "when") and name not in edit.cells and getattr(now, name) != text
        }
        for name, cell in edit.cells.items() if row else ():
            if (text := getattr(now, name)) not in (*cell.seen, getattr(mine, name)):
                theirs[name] = text
        if row and theirs and mine != now:
            return Outcome(pk, theirs=theirs)
        return Outcome(pk if mine == now else self.store(form, edit, is_new=row is None))

    def posted(
        self, row: Assignment | None, now: Cells, edit: Edit
    ) -> tuple[dict[str, Any], dict[str, str]]:
        """What the row's page would post with these cells typed in, and what it could not."""
        page = self.form(instance=row)
        data, errors = {field.name: field.value() for field in page}, {}
        for name, cell in edit.cells.items():
            try:
                if len(cell.value) > MOST_CHARACTERS:
                    raise ValueError(f"A cell holds at most {MOST_CHARACTERS:,} characters.")
                if name == "dispatch_code":
                    data[name] = self.dispatch_codes.key_of(cell.value)
                elif name != "code" or cell.how == "restored":
                    data[name] = cell.value
                elif cell.value != now.code:
                    data[name] = code_from(cell.value, cell.how == "pasted")
            except ValueError as error:
                errors[name] = str(error)
        if not data["code"]:
            errors.setdefault("code", NO_CODE)
        return data, errors

    def store(self, form: Any, edit: Edit, is_new: bool) -> int:
        admin, request = self.admin, self.request
        row = admin.save_form(request, form, not is_new)
        admin.save_model(request, row, form, not is_new)
        admin.save_related(request, form, [], not is_new)
        if is_new:
            admin.log_addition(request, row, addition_note(edit))
            self.receipts.added[edit.token] = row.pk
        else:
            note = admin.construct_change_message(request, form, [])
            admin.log_change(request, row, change_note(edit, note))
        return row.pk
