"""One case compared on its own, as in the first release."""

from typing import NamedTuple

from agencies.matrix.diff.case import Comparer, summary
from agencies.matrix.diff.strength import Reason
from agencies.matrix.engine.matrix import Case, Matrix

# Nothing counts combinations any more.
BUDGET = 3000


class Comparison(NamedTuple):
    before: str
    after: str
    reasons: tuple[Reason, ...]


def compare(old: Matrix, was: Case, new: Matrix, now: Case) -> Comparison:
    if found := Comparer(old, new).compare(was, now):
        return Comparison(found.before, found.after, found.reasons)
    return Comparison(summary(old, was), summary(new, now), ())
