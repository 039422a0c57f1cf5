import random

import pytest

from agencies.access import Actor
from agencies.matrix.diff.edits.finding import edits_between
from agencies.matrix.diff.edits.undoing import undo
from agencies.models import State
from agencies.refusal import NotAllowed, Refusal
from agencies.revisions.drafts import write_parts
from agencies.revisions.drafts.put_back import NeedsMore, put_back
from agencies.revisions.store import document_of
from agencies.revisions.verify import verify
from tests.editing import edited_at_random, furnished
from tests.matrices import build

ROWS = {"10-D-1": "ALS", "10-D-2": "ALS", "10-A-1": "BLS", "9-E-1": "CPR"}
EDITED = ROWS | {"10-D-1": "CPR", "10-D-2": "BLS"}


def test_every_kind_of_edit_is_put_back_one_at_a_time_without_rewriting_the_draft(
    team, monkeypatch
):
    old, editor = furnished(), Actor.of(team.editor)
    team.publish(old)
    monkeypatch.delattr(write_parts, "write_document")
    kinds = set()
    for chance in map(random.Random, (3, 5, 6, 13, 19)):
        new = edited_at_random(old, chance)
        draft = team.draft(new)
        while edits := edits_between(old, new):
            key = chance.choice(edits).key
            new, needs = undo(old, new, edits, [key])
            keys = [key, *(need.edit.key for need in needs)]
            put_back(editor, draft, keys)
            assert document_of(draft) == new
            kinds |= {one.partition(":")[0] for one in keys}
        assert new == old
    assert kinds >= {"rows", "dispatch_codes", "rules", "order", "facts", "apparatus", "setting"}
    assert kinds >= {"run_cards", "stations", "units", "contingencies", "notes", "titles"}


def test_it_is_one_audited_edit_and_every_row_keeps_its_id(live_team):
    draft = live_team.draft(build(EDITED))
    ids = list(draft.assignments.values_list("pk", "code"))
    put_back(Actor.of(live_team.editor), draft, ["rows:10-D-2"], version=0)
    assert document_of(draft) == build(ROWS | {"10-D-1": "CPR"})
    assert (draft.version, list(draft.assignments.values_list("pk", "code"))) == (1, ids)
    entry = live_team.agency.audit_entries.first()
    assert (entry.action, entry.message) == (
        "edited",
        "Put back the row 10-D-2 as approved\n  from dispatch code: BLS\n  to dispatch code: ALS",
    )


def test_a_double_click_does_nothing_more_and_an_outdated_page_is_refused(live_team):
    draft, editor = live_team.draft(build(EDITED)), Actor.of(live_team.editor)
    put_back(editor, draft, ["rows:10-D-2"], version=0)
    assert put_back(editor, draft, ["rows:10-D-2"], version=0) == []
    with pytest.raises(Refusal, match="edited after you opened"):
        put_back(editor, draft, ["rows:10-D-1"], version=0)
    assert draft.version == 1


def test_a_submission_is_withdrawn_only_if_the_editor_says_so(live_team):
    revision, editor = live_team.submit(live_team.draft(build(EDITED))), Actor.of(live_team.editor)
    live_team.sign(revision, live_team.chief)
    with pytest.raises(Refusal, match="signatures are void"):
        put_back(editor, revision, ["rows:10-D-2"])
    assert revision.signatures.get().voided_at is None
    put_back(editor, revision, ["rows:10-D-2"], withdrawing=True)
    assert (revision.state, bool(revision.signatures.get().voided_at)) == (State.DRAFT, True)
    assert document_of(revision) == build(ROWS | {"10-D-1": "CPR"})
    assert verify(live_team.agency) == []


def test_what_needs_more_changes_nothing_and_leaves_the_submission_standing(live_team):
    new = build(ROWS | {"10-D-2": "NEW"}, {"NEW": "Truck"})
    revision = live_team.submit(live_team.draft(new))
    with pytest.raises(NeedsMore, match="Row 10-D-2: It needs the dispatch code NEW"):
        put_back(Actor.of(live_team.editor), revision, ["dispatch_codes:new"], withdrawing=True)
    revision.refresh_from_db()
    assert (revision.state, document_of(revision)) == (State.SUBMITTED, new)


def test_it_needs_an_editor_an_open_revision_and_an_approved_value(team):
    first, editor = team.draft(build(ROWS)), Actor.of(team.editor)
    with pytest.raises(Refusal, match="no approved value"):
        put_back(editor, first, ["rows:10-D-2"])
    team.approve(first)
    draft = team.draft(build(EDITED))
    with pytest.raises(NotAllowed):
        put_back(Actor.of(team.director), draft, ["rows:10-D-2"])
    with pytest.raises(Refusal, match="is approved"):
        put_back(editor, team.publish(build(EDITED)), ["rows:10-D-2"], withdrawing=True)
    with pytest.raises(Refusal, match="bring it up to date"):
        put_back(editor, draft, ["rows:10-D-2"])
