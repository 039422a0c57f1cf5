"""One case compared on its own, as in the first release."""

from agencies.matrix.diff.case import Comparer, Comparison, summary
from agencies.matrix.engine.matrix import Case, Matrix

# Nothing counts combinations any more.
BUDGET = 3000


def compare(old: Matrix, was: Case, new: Matrix, now: Case) -> Comparison:
    found = Comparer(old, new).compare(was, now)
    return found or Comparison(summary(old, was), summary(new, now), ())
