"""A response's units and a zone go in, and call signs come out.

`filling` takes the alarms in order. Taking the first free unit for each place is nearly always the
best that can be done, and is known to be. Where it is not, `matching` finds the best.
`supply` asks it of many zones at once, for the diff and the checks.
"""

from agencies.matrix.engine.staffing.filling import NOBODY, Absent, Turnout, fill
from agencies.matrix.engine.staffing.telling import Assignment, assign

__all__ = ["NOBODY", "Absent", "Assignment", "Turnout", "assign", "fill"]
