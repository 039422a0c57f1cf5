"""A column of modes. A row's own units take it. A dispatch code, which rows share, cannot.

Such a row keeps its mode as a label, and rules made from those labels apply it.
"""

from collections import defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from agencies.matrix.document import MAX_NAME, Action, Document, Effect, Line, Row, Rule
from agencies.matrix.document.conditions import canonical_condition
from agencies.spreadsheets.layouts.beside_plans import running
from agencies.spreadsheets.layouts.entries import Entry
from agencies.spreadsheets.notices import Notices
from agencies.spreadsheets.spelling.modes import Run, read_mode
from protocols.codes import EVERYTHING, Scope, read_scope

LABEL = "Mode"
_ALL_UNITS = ("",)
_NAME = "Mode of the row: "


def with_mode(row: Row, entry: Entry, run: Run) -> Row:
    labels = {key: text for key, text in row.labels.items() if key != LABEL}
    if str(run) and (row.dispatch_code or not row.units or not run.mode):
        return replace(row, labels=labels | {LABEL: str(run)})
    # Units that the file does not spell out have their mode from the matrix, not from their cell.
    anew = not row.dispatch_code and (
        "units" not in entry.fields or (entry.counted is not None and bool(run.mode))
    )
    return replace(row, labels=labels, units=running(row.units, run, anew=anew))


def mode_rules(document: Document, entries: list[Entry], notices: Notices) -> tuple[Rule, ...]:
    """They come first, so that the agency's own rules still have the last word."""
    rules = document.rules
    others = tuple(rule for rule in rules if not rule.name.startswith(_NAME))
    moded = [entry for entry in entries if entry.run is not None]
    if not moded and (others == rules or all(entry.exact for entry in entries)):
        return rules
    _refuse_two_modes(moded, notices)
    return (*_rules(document), *others)


def _refuse_two_modes(entries: list[Entry], notices: Notices) -> None:
    seen: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        first = seen.setdefault((entry.fields["code"], entry.fields.get("when", "")), entry)
        if entry.run and first.run and entry.run.mode != first.run.mode:
            message = f"{entry.fields['code']} is also at {first.place}, with another mode."
            notices.refuse(entry.place, message, "Keep one of the two, or give each a condition.")


def _rules(document: Document) -> Iterator[Rule]:
    """From broad to narrow, as a narrower row answers in place of a broader one."""
    plans = {plan.name: plan.units for plan in document.dispatch_codes}
    runs: list[tuple[Row, Run, tuple[str, ...]]] = []
    # The rows, by code, whose units a rule for all units must leave alone.
    apart: dict[str, list[str]] = defaultdict(list)
    for row in document.rows:
        run = read_mode(row.labels.get(LABEL, ""), named_only=True)
        targets = _targets((*plans.get(row.dispatch_code, ()), *row.units))
        if run and targets:
            runs.append((row, run, targets))
        if (row.dispatch_code or row.units) and not (run and targets == _ALL_UNITS):
            apart[row.code].append(row.when)
    groups: dict[tuple[int, bool, str, Run, tuple[str, ...]], list[str]] = defaultdict(list)
    for row, run, targets in runs:
        otherwise = " and ".join(f"not ({when})" for when in apart.get(row.code, ()) if when)
        when = row.when or (otherwise and canonical_condition(otherwise))
        groups[_depth(read_scope(row.code)), bool(row.when), when, run, targets].append(row.code)
    spared = [read_scope(code) for code in apart]
    for count, ((depth, _, when, run, targets), codes) in enumerate(sorted(groups.items()), 1):
        scopes = {read_scope(code) for code in codes}
        yield Rule(
            f"{_NAME}{count}, {run}"[:MAX_NAME],
            () if EVERYTHING in codes else tuple(dict.fromkeys(codes)),
            tuple(str(one) for one in spared if _depth(one) > depth and _meets(one, scopes)),
            when,
            tuple(
                Effect(Action.SET_MODE, slug, mode=run.mode, mode_word=run.word) for slug in targets
            ),
        )


def _targets(lines: tuple[Line, ...]) -> tuple[str, ...]:
    """A type that has a mode of its own keeps it."""
    own = {line.apparatus for line in lines if line.mode}
    return tuple(sorted({line.apparatus for line in lines} - own)) if own else _ALL_UNITS


def _depth(scope: Scope) -> int:
    """Its place in the order in which rows answer, the last resort first."""
    protocol, level, number, suffix, call_type = scope
    if not protocol:
        return 1 if level or call_type else 0
    return 2 + bool(level) + 2 * (number is not None) + bool(suffix)


def _meets(narrow: Scope, broader: set[Scope]) -> bool:
    """Whether a call can be in both."""
    protocol, level, number, suffix, _ = narrow
    around = (
        Scope(protocol, level, number),
        Scope(protocol, level),
        Scope(protocol),
        Scope(level=level),
        Scope(),
    )
    if not broader.isdisjoint(around):
        return True
    if protocol and not level:
        return any(one.level and not one.protocol for one in broader)
    crossing = (one for one in broader if one.suffix and one.number is None)
    return any(
        one[:2] == narrow[:2] and suffix.lower() in ("", one.suffix.lower()) for one in crossing
    )
