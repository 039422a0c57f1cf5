"""The engine's answers in protocol order, for browsing and for the binder."""

import itertools
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import NamedTuple

from agencies.matrix.document import InstructionKind, Plan
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.matrix.engine.answer import Answer, Status
from agencies.matrix.engine.answering import NO_TIME
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.picking import pick_if_alike
from agencies.matrix.engine.probes import probes
from agencies.matrix.engine.resolve import scope_target
from agencies.matrix.engine.table import Response
from agencies.matrix.engine.words import STATUS_WORDS, instruction_words, listing, rule_words
from dispatchmatrix.lookup.card import clock, spoken_labels, unbroken
from dispatchmatrix.lookup.reference.in_advance import NAMES_WHO_GOES, InAdvance
from dispatchmatrix.lookup.reference.numbering import in_runs, rule_numbers
from dispatchmatrix.lookup.reference.variations import (
    acting_rules,
    before_rules,
    causes,
    given_facts,
    later_alarms,
    provision_words,
    row_provisions,
    rules_left_out,
    variations,
)
from protocols.codes import Scope
from protocols.levels import LEVEL_NAMES

_SEE_PLAN = "Some lines of the dispatch code have conditions: see Dispatch codes."


class LeftOut(NamedTuple):
    """What is not in an answer for normal service: `lines` for its entry, and `remarks`.

    The remarks may lead on to `rules`, by their places, and to `plans`.
    """

    lines: tuple[str, ...]
    remarks: list[str]
    rules: tuple[int, ...] = ()
    plans: tuple[str, ...] = ()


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
    """`rules` and `plans` are those that its remarks lead on to."""

    number: int | None
    title: str
    entries: list[Entry]
    remarks: list[str]
    rules: frozenset[int] = frozenset()
    plans: frozenset[str] = frozenset()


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
    ahead = InAdvance(matrix)
    left_out = cache(partial(_left_out, matrix) if ahead.is_exact else _by_reference(ahead))
    for (number, title), group in itertools.groupby(scopes, lambda s: _heading(matrix, s)):
        remarks: dict[str, int] = {}
        targets = {scope: target for scope in group if (target := scope_target(matrix, scope))}
        entries = [
            _entry(scope, ahead.answer(target, wording=wording), left_out(target.case), remarks)
            for scope, target in targets.items()
        ]
        left = [left_out(case) for case in {target.case for target in targets.values()}]
        rules = frozenset().union(*(one.rules for one in left))
        plans = frozenset().union(*(one.plans for one in left))
        if entries:
            found.append(Section(number, title, entries, list(remarks), rules, plans))
    return found


def _heading(matrix: Matrix, scope: Scope) -> tuple[int | None, str]:
    if scope.protocol:
        return scope.protocol, matrix.title_of(Scope(scope.protocol))
    return None, "Call types" if scope.call_type else "Every protocol"


def _left_out(matrix: Matrix, case: Case) -> LeftOut:
    found = variations(matrix, case)
    lines = (*later_alarms(matrix, case), *_varies(causes(found)))
    rows = [row for layer in case.layers for row in layer]
    is_told = any(given_facts(matrix, row.when) for row in rows)
    rules = max((rules_left_out(matrix, case, row) for row in rows if is_told), default=())
    return LeftOut(lines, [one.text for one in found], rules)


def _varies(names: list[str]) -> list[str]:
    return [f"Varies with {listing(names)}"] if names else []


def _by_reference(ahead: InAdvance) -> Callable[[Case], LeftOut]:
    """Rows are told in their own words. Rules and plans are printed once, and pointed to."""
    matrix = ahead.matrix

    @cache
    def of_rows(case: Case) -> LeftOut:
        bare = ahead.bare(case)
        rows = [row for layer in bare.layers for row in layer]
        # Where no row is settled, the entry itself lists those that an answer would pick.
        is_open = pick_if_alike(matrix, bare, matrix.undeclared).undecided
        is_listed = is_open and not (bare.rules or any(given_facts(matrix, r.when) for r in rows))
        options = {row.when for row in rows if is_listed}
        options -= {line.when for row in rows for line in row.units}
        told = [one for one in row_provisions(matrix, case) if one.when not in options]
        remarks = [provision_words(matrix, one) for one in told]
        plans = [p.name for p in matrix.plans_of(bare) if any(line.when for line in p.units)]
        remarks += [_SEE_PLAN] * bool(plans)
        return LeftOut(tuple(later_alarms(matrix, bare)), remarks, plans=tuple(plans))

    @cache
    def of_rules(places: tuple[int, ...]) -> LeftOut:
        acting = acting_rules(matrix, Case((), places))
        to_check = [place for place in acting if matrix.rules[place].when]
        applied = ahead.applied(acting)
        words = [f"Check {rule_numbers(to_check)}."] if to_check else []
        words += [f"Already applied: {rule_numbers(applied)}."] if applied else []
        plans = tuple(plan.name for plan in matrix.plans_of(Case((), acting)))
        return LeftOut((), [" ".join(words)] if words else [], acting, plans)

    @cache
    def starts(layers: tuple[tuple[Response, ...], ...]) -> list[str]:
        lead = "Before any rule"
        lead += ", if no other row holds" * any(row.when for layer in layers for row in layer)
        return [
            f"{lead}: {before_rules(matrix, Case(layers, ()), depth, place)}"
            for depth, layer in enumerate(layers)
            for place, row in enumerate(layer)
            if not row.when
        ][:1]

    def left_out(case: Case) -> LeftOut:
        has_conditions = any(row.when for layer in case.layers for row in layer)
        rows, rules = of_rows(case if has_conditions else ahead.bare(case)), of_rules(case.rules)
        # Rules do not commute, so one cannot be added to a response that has a later one in it.
        starts_again = ahead.applied(rules.rules) and any(matrix.rules[n].when for n in rules.rules)
        return LeftOut(
            (
                *(starts(case.layers) if starts_again else ()),
                *rows.lines,
                *_varies(ahead.causes(case)),
            ),
            rows.remarks + rules.remarks,
            rules.rules,
            rows.plans + rules.plans,
        )

    return left_out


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
        if (question.fact, question.effect) != (ZONE, NAMES_WHO_GOES)
    ]
    texts += [f"After {clock(timer.after_seconds)}: {timer.text}" for timer in answer.timers]
    numbers = sorted({remarks.setdefault(text, len(remarks) + 1) for text in texts})
    labels = list(spoken_labels(answer.labels).values())
    name = answer.code if scope.protocol else answer.title
    return Entry(
        name, answer, unbroken(answer.summary), labels, staging, in_runs(numbers), left_out.lines
    )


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


def rules_led_to(matrix: Matrix, found: list[Section]) -> list[tuple[int, str, str]]:
    """Each with its number in the whole matrix."""
    rules = {place: matrix.rules[place] for section in found for place in section.rules}
    return [(n + 1, rules[n].name, rule_words(matrix, rules[n])) for n in sorted(rules)]


def plans_led_to(matrix: Matrix, found: list[Section]) -> list[PlanEntry]:
    names = {name for section in found for name in section.plans}
    return [entry for entry in plan_entries(matrix) if entry.plan.name in names] if names else []
