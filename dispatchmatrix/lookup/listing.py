"""The engine's answers in protocol order, for browsing and for the binder."""

import itertools
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from agencies.matrix.document import InstructionKind, Plan
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.matrix.engine import answer_for
from agencies.matrix.engine.answer import Answer, Status
from agencies.matrix.engine.answering import NO_TIME
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.probes import probes
from agencies.matrix.engine.resolve import scope_target
from agencies.matrix.engine.words import STATUS_WORDS, instruction_words, listing, rule_words
from dispatchmatrix.lookup.card import clock, spoken_labels, unbroken
from dispatchmatrix.lookup.variations import causes, later_alarms, variations
from protocols.codes import Scope
from protocols.levels import LEVEL_NAMES

# True of every response, so not worth a remark on each.
_NAMES_WHO_GOES = "Names who goes."


class LeftOut(NamedTuple):
    """What is not in an answer for normal service: `lines` for its entry, and `remarks`."""

    lines: tuple[str, ...]
    remarks: list[str]


class Entry(NamedTuple):
    """Staging stands in the entry itself. `remarks` number the rest, listed under its section."""

    name: str
    answer: Answer
    sends: str
    labels: list[str]
    staging: list[str]
    remarks: str
    left_out: tuple[str, ...] = ()


class Section(NamedTuple):
    number: int | None
    title: str
    entries: list[Entry]
    remarks: list[str]


class PlanEntry(NamedTuple):
    plan: Plan
    sends: str
    remarks: list[str]


def scopes_under(matrix: Matrix, protocol: int | None, level: str) -> list[Scope]:
    """A protocol's levels that list nothing are shown by the broader row that answers them."""
    scopes = [s for s in probes(matrix) if protocol in (None, s.protocol)]
    if protocol:
        listed = {scope.level for scope in scopes}
        scopes += [Scope(protocol, letter) for letter in LEVEL_NAMES if letter not in listed]
    return sorted((s for s in scopes if level in ("", s.level)), key=lambda s: s.sort_key)


def sections(matrix: Matrix, scopes: Iterable[Scope], *, wording: bool) -> list[Section]:
    found = []
    left_out = cache(lambda case: _left_out(matrix, case))
    for (number, title), group in itertools.groupby(scopes, lambda s: _heading(matrix, s)):
        remarks: dict[str, int] = {}
        entries = [
            _entry(
                scope, answer_for(matrix, target, wording=wording), left_out(target.case), remarks
            )
            for scope in group
            if (target := scope_target(matrix, scope))
        ]
        if entries:
            found.append(Section(number, title, entries, list(remarks)))
    return found


def _heading(matrix: Matrix, scope: Scope) -> tuple[int | None, str]:
    if scope.protocol:
        return scope.protocol, matrix.title_of(Scope(scope.protocol))
    return None, "Call types" if scope.call_type else "Every protocol"


def _left_out(matrix: Matrix, case: Case) -> LeftOut:
    found = variations(matrix, case)
    varies = [f"Varies with {listing(causes(found))}"] if found else []
    return LeftOut((*later_alarms(matrix, case), *varies), [one.text for one in found])


def _entry(scope: Scope, answer: Answer, left_out: LeftOut, remarks: dict[str, int]) -> Entry:
    staging: list[str] = []
    texts = [f"Warning: {warning}" for warning in answer.warnings if warning != NO_TIME]
    texts += left_out.remarks
    for instruction in answer.instructions:
        is_staging = instruction.kind is InstructionKind.STAGE
        (staging if is_staging else texts).append(instruction_words(instruction))
    for option in answer.options:
        texts += [f"If {option.when}: {instruction_words(i)}" for i in option.instructions]
    texts += [
        f"{question.prompt} {question.effect}"
        for question in answer.questions
        if (question.fact, question.effect) != (ZONE, _NAMES_WHO_GOES)
    ]
    texts += [f"After {clock(timer.after_seconds)}: {timer.text}" for timer in answer.timers]
    numbers = sorted({remarks.setdefault(text, len(remarks) + 1) for text in texts})
    labels = list(spoken_labels(answer.labels).values())
    name = answer.code if scope.protocol else answer.title
    return Entry(
        name, answer, unbroken(answer.summary), labels, staging, _in_runs(numbers), left_out.lines
    )


def _in_runs(numbers: list[int]) -> str:
    """1, 2, 3 and 5 as "1–3, 5"."""
    runs = itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    spans = ([number for _, number in run] for _, run in runs)
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in spans)


def plan_entries(matrix: Matrix) -> list[PlanEntry]:
    spelling = PlanSpelling(matrix.apparatus.values())
    entries = []
    for plan in matrix.plans.values():
        status = Status.DISPATCH if plan.defined else Status.UNDEFINED
        status = Status.NO_DISPATCH if plan.no_ems else status
        sends = unbroken(spelling.spell(plan.units)) or STATUS_WORDS[status]
        remarks = [instruction_words(instruction) for instruction in plan.instructions]
        remarks += [f"After {clock(timer.after_seconds)}: {timer.text}" for timer in plan.timers]
        remarks += [f"Warning: {warning}" for warning in plan.warnings]
        entries.append(PlanEntry(plan, sends, remarks))
    return entries


def rule_entries(matrix: Matrix) -> list[tuple[str, str]]:
    return [(rule.name, rule_words(matrix, rule)) for rule in matrix.rules]
