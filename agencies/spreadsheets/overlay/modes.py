"""A column of modes. A row's own units take it. A dispatch code, which rows share, cannot.

Such a row keeps its mode as a label, and rules made from those labels apply it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from agencies.matrix.document import MAX_NAME, Action, Effect, Row, Rule
from agencies.matrix.document.conditions import canonical_condition
from agencies.spreadsheets.layouts.beside_plans import running
from agencies.spreadsheets.layouts.entries import Entry
from agencies.spreadsheets.notices import Notices
from agencies.spreadsheets.spelling.modes import Run, read_mode
from protocols.codes import EVERYTHING, Scope, read_scope

LABEL = "Mode"
_NAME = "Mode of the row: "


def with_mode(row: Row, entry: Entry, run: Run) -> Row:
    labels = {key: text for key, text in row.labels.items() if key != LABEL}
    if run.mode and (row.dispatch_code or not row.units):
        return replace(row, labels=labels | {LABEL: str(run)})
    # Units that the file does not spell out have their mode from the matrix, not from their cell.
    anew = not row.dispatch_code and (
        "units" not in entry.fields or (entry.counted is not None and bool(run.mode))
    )
    return replace(row, labels=labels, units=running(row.units, run, anew=anew))


def mode_rules(
    rows: Sequence[Row], rules: tuple[Rule, ...], entries: list[Entry], notices: Notices
) -> tuple[Rule, ...]:
    """They come first, so that the agency's own rules still have the last word."""
    others = tuple(rule for rule in rules if not rule.name.startswith(_NAME))
    moded = [entry for entry in entries if entry.run is not None]
    if not moded and (others == rules or all(entry.exact for entry in entries)):
        return rules
    _refuse_two_modes(moded, notices)
    return (*_rules(rows), *others)


def _refuse_two_modes(entries: list[Entry], notices: Notices) -> None:
    seen: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        first = seen.setdefault((entry.fields["code"], entry.fields.get("when", "")), entry)
        if entry.run and first.run and entry.run.mode != first.run.mode:
            message = f"{entry.fields['code']} is also at {first.place}, with another mode."
            notices.refuse(entry.place, message, "Keep one of the two, or give each a condition.")


def _rules(rows: Sequence[Row]) -> Iterator[Rule]:
    """From broad to narrow, as a narrower row answers in place of a broader one."""
    runs = [(row, read_mode(row.labels.get(LABEL, ""), named_only=True)) for row in rows]
    without: dict[str, list[str]] = defaultdict(list)
    for row, run in runs:
        if not run and (row.dispatch_code or row.units):
            without[row.code].append(row.when)
    groups: dict[tuple[int, bool, str, Run], list[str]] = defaultdict(list)
    for row, run in runs:
        if run:
            otherwise = " and ".join(f"not ({when})" for when in without.get(row.code, ()) if when)
            when = row.when or (otherwise and canonical_condition(otherwise))
            groups[_depth(read_scope(row.code)), bool(row.when), when, run].append(row.code)
    unmoded = [read_scope(code) for code in without]
    for count, ((depth, _, when, run), codes) in enumerate(sorted(groups.items()), 1):
        scopes = {read_scope(code) for code in codes}
        excluded = [str(one) for one in unmoded if _depth(one) > depth and _meets(one, scopes)]
        yield Rule(
            f"{_NAME}{count}, {run}"[:MAX_NAME],
            () if EVERYTHING in codes else tuple(dict.fromkeys(codes)),
            tuple(excluded),
            when,
            (Effect(Action.SET_MODE, mode=run.mode, mode_word=run.word),),
        )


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
