"""What the review offers to put back for a change, and what else that would touch."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from agencies.matrix.diff import Change
from agencies.matrix.diff.edits.causes import change_id
from agencies.matrix.diff.edits.finding import Edit
from agencies.revisions.traced import Traced

# Past so many edits, one button puts back all of them, or one that is named.
_MOST_APART = 4


class Undoing(NamedTuple):
    """What one button puts back. `also` are the further changes that this ends or alters."""

    edits: list[Edit]
    also: list[Change]
    can_narrow: bool = False

    @property
    def parts(self) -> str:
        return json.dumps([edit.key for edit in self.edits])

    @property
    def noun(self) -> str:
        return "rows" if all(edit.is_row for edit in self.edits) else "edited parts"

    @property
    def names(self) -> list[str]:
        return [edit.phrase for edit in self.edits]

    @property
    def choices(self) -> list[tuple[str, str]]:
        return [(edit.key.partition(":")[2], edit.name) for edit in self.edits]


class Offer(NamedTuple):
    """`staying` are other edits that bear on the same calls."""

    undoings: list[Undoing]
    staying: list[Edit]


def offer_for(traced: Traced, changes: Sequence[Change]) -> Offer | None:
    edits = traced.behind(changes)
    return offer_of(traced, edits, changes) if edits else None


def offer_of(traced: Traced, edits: list[Edit], changes: Sequence[Change]) -> Offer:
    own = set(map(change_id, changes))

    def undoing(chosen: list[Edit]) -> Undoing:
        # A rule's own line in the list is the edit itself, and no further change.
        names = {edit.name for edit in chosen}
        touched = traced.touched_by(chosen)
        also = [one for one in touched if change_id(one) not in own and one.code not in names]
        return Undoing(chosen, also, len(chosen) > _MOST_APART)

    apart = [[edit] for edit in edits] if 1 < len(edits) <= _MOST_APART else []
    keys = {edit.key for edit in edits}
    bearing = dict.fromkeys(key for change in changes for key in traced.cause(change).bearing)
    staying = [traced.edits[key] for key in bearing if key not in keys]
    return Offer([undoing(chosen) for chosen in (*apart, edits)], staying)
