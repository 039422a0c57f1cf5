"""What an import has to say: problems, which stop it, and findings, which do not."""

from collections import Counter

from agencies.matrix.checks import Finding, Severity
from agencies.spreadsheets.problems import CellError, Place, Problem

_MOST_PROBLEMS = 1000
_MOST_OF_A_KIND = 200


class Notices:
    def __init__(self) -> None:
        self._problems: dict[Problem, None] = {}
        self._findings: dict[Finding, None] = {}
        self._more_problems = 0
        self._counts: Counter[str] = Counter()

    def add(self, *problems: Problem) -> None:
        for problem in problems:
            if len(self._problems) < _MOST_PROBLEMS:
                self._problems[problem] = None
            else:
                self._more_problems += 1

    def refuse(self, place: Place, message: str, remedy: str) -> None:
        self.add(place.problem(message, remedy))

    def refuse_cell(self, place: Place, error: ValueError) -> None:
        remedy = error.remedy if isinstance(error, CellError) else "Correct the cell."
        self.refuse(place, str(error), remedy)

    def flag(self, kind: str, subject: Place | str, message: str) -> None:
        """A place leads its message."""
        if isinstance(subject, Place):
            message = f"{subject}: {message}"
        finding = Finding(kind, Severity.WARNING, str(subject), message)
        if finding not in self._findings:
            self._counts[kind] += 1
            if self._counts[kind] <= _MOST_OF_A_KIND:
                self._findings[finding] = None

    @property
    def flagged(self) -> int:
        """How many findings are kept. It stops growing for a kind that has had its share."""
        return len(self._findings)

    @property
    def problems(self) -> list[Problem]:
        more = Place().problem(f"There are {self._more_problems:,} more.", "Mend these first.")
        return [*self._problems, *([more] if self._more_problems else [])]

    @property
    def findings(self) -> list[Finding]:
        more = [
            Finding(kind, Severity.WARNING, "more", f"{extra:,} more: {kind.replace('_', ' ')}.")
            for kind, count in self._counts.items()
            if (extra := count - _MOST_OF_A_KIND) > 0
        ]
        order = list(self._counts)
        return sorted([*self._findings, *more], key=lambda finding: order.index(finding.kind))
