"""Two documents go in, and their changes come out, each ranked by whether less is sent.

`merge` takes three, and gives one document or its conflicts.
"""

from agencies.matrix.diff.changes import (
    FALLBACK_NOTES,
    Change,
    ChangeGroup,
    Transition,
    diff,
    group_changes,
)

__all__ = ["FALLBACK_NOTES", "Change", "ChangeGroup", "Transition", "diff", "group_changes"]
