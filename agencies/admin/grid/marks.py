"""Which rows each finding is about, which rules reach each code, and what stands in for a row."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import msgspec

from agencies.matrix.checks import Finding, Severity
from agencies.matrix.checks.circumstances import echo_finding, weakened_echoes
from agencies.matrix.checks.finding import Kind
from agencies.matrix.checks.rules import condition_faults
from agencies.matrix.document import Document, Row
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.probes import probes_of_level
from agencies.matrix.engine.resolve import scope_target
from protocols.codes import Scope, read_scope
from protocols.levels import Level

_OF_A_CODE = {"conflicting_rows", "no_response", "level_inversion", "dead_rule"}
_OF_A_PLAN = {"undefined_dispatch_code", "uncounted_plan"}
_OF_A_NAME = {"alias_is_code", "ambiguous_name"}
_AND_MORE = re.compile(r" and [0-9]+ more$")


class Mark(NamedTuple):
    message: str
    blocks: bool
    accepted: bool
    codes: list[str]


class Marks(msgspec.Struct):
    errors: int
    warnings: int
    findings: list[Mark]
    # Each set of rules, by their names, and the codes in reach of just those.
    rules: list[tuple[list[str], list[str]]]
    # The code whose rows answered for an added row, and those that now answer for a removed one.
    answered_by: dict[str, str]
    falls_to: dict[str, str]


def marks_of(document: Document, base: Document, findings: list[Finding]) -> Marks:
    matrix = Matrix(document)
    subjects = _Subjects(matrix, document.rows)
    marks = (
        Mark(f.message, f.blocks, bool(f.acknowledged), list(dict.fromkeys(subjects.codes(f))))
        for f in findings
    )
    return Marks(
        sum(finding.blocks for finding in findings),
        sum(finding.severity is Severity.WARNING for finding in findings),
        [mark for mark in marks if mark.codes],
        list(_rules(matrix)),
        _stand_ins(document, base),
        _stand_ins(base, document),
    )


def _stand_ins(having: Document, lacking: Document) -> dict[str, str]:
    listed = {(row.code, row.when) for row in lacking.rows}
    codes = {row.code for row in having.rows if (row.code, row.when) not in listed}
    if not (codes and listed):
        return {}
    matrix = Matrix(lacking)
    nearest = {code: matrix.layers(read_scope(code)) for code in codes}
    return {code: layers[0].code for code, layers in nearest.items() if layers}


def _rules(matrix: Matrix) -> Iterator[tuple[list[str], list[str]]]:
    reached: dict[tuple[int, ...], list[str]] = defaultdict(list)
    for code in matrix.rows if matrix.rules else ():
        target = None if (case := matrix.own_case(code)) else scope_target(matrix, read_scope(code))
        if (case := target.case if target else case) and case.rules:
            reached[case.rules].append(code)
    for places, codes in reached.items():
        yield [matrix.rules[place].name for place in places], codes


class _Subjects:
    """A finding's subject names its rows, their plan or their alias, and may cut a list short.

    Its `places` are cut short too, so the whole list is worked out again here.
    """

    def __init__(self, matrix: Matrix, rows: tuple[Row, ...]) -> None:
        self.matrix = matrix
        self.conditional = [row for row in rows if row.when or row.units]
        self.by_plan: dict[str, list[str]] = defaultdict(list)
        self.by_name: dict[str, list[str]] = defaultdict(list)
        self.by_level: dict[tuple[int | None, str], list[str]] = defaultdict(list)
        for row in rows:
            self.by_plan[row.dispatch_code].append(row.code)
            self.by_level[read_scope(row.code)[:2]].append(row.code)
            for name in (row.code, *row.aliases):
                self.by_name[name.casefold()].append(row.code)

    def codes(self, finding: Finding) -> Iterable[str]:
        kind, subject = finding.kind, finding.subject
        if kind in _OF_A_CODE:
            return [subject] if subject in self.matrix.rows else []
        if kind in _OF_A_PLAN:
            return self.by_plan[subject]
        if kind in _OF_A_NAME:
            return self.by_name[subject.casefold()]
        if kind == "missing_reference":
            return self._misnaming(finding)
        if kind == "numbering_gap":
            return self._after_gaps(subject)
        return self._echoes(subject) if kind == "weak_echo" else []

    def _misnaming(self, finding: Finding) -> Iterator[str]:
        parts = {place.part for place in finding.places}
        if Kind.PLAN in parts:
            yield from self.by_plan[finding.subject]
        for row in self.conditional if Kind.ROW in parts else ():
            texts = (row.when, *(line.when for line in row.units))
            faults = (fault for text in texts for fault in condition_faults(self.matrix, text))
            if any(fault in finding.message for fault in faults):
                yield row.code

    def _after_gaps(self, subject: str) -> Iterator[str]:
        missing = [read_scope(code) for code in subject.split(", ")]
        after = {(scope.number or 0) + 1 for scope in missing}
        return (code for code in self.by_level[missing[0][:2]] if read_scope(code).number in after)

    @cached_property
    def _weakened(self) -> dict[str, list[str]]:
        ways = weakened_echoes(self.matrix, probes_of_level(self.matrix, Level.ECHO.value))
        return {echo_finding(way, codes).subject: codes for way, codes in ways.items()}

    def _echoes(self, subject: str) -> Iterator[str]:
        if subject in self.matrix.rows:
            codes = [subject]
        else:
            codes = self._weakened.get(subject) or _AND_MORE.sub("", subject).split(", ")
        for code in codes:
            yield from self._answering(read_scope(code))

    def _answering(self, scope: Scope) -> list[str]:
        return [layer.code for layer in self.matrix.layers(scope)][:1]
