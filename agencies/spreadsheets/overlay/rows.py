"""Lay the files' matrix rows over those of the base."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from agencies.matrix.checks.finding import some
from agencies.matrix.document import MAX_ROWS_A_CODE, Row
from agencies.spreadsheets.layouts.apparatus_grid import over_row
from agencies.spreadsheets.layouts.entries import Entry
from agencies.spreadsheets.notices import Notices
from agencies.spreadsheets.overlay.modes import with_mode
from protocols.codes import code_key, read_scope


def overlay_rows(
    base: Sequence[Row], entries: list[Entry], merge: bool, notices: Notices
) -> tuple[Row, ...]:
    old: dict[str, list[Row]] = defaultdict(list)
    for row in base:
        old[code_key(row.code)].append(row)
    new: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        new[code_key(entry.fields["code"])].append(entry)
    _match_suffix_case(new, old)
    rows: list[Row] = []
    repeats: list[str] = []
    split: list[str] = []
    for key, listed in new.items():
        if len(listed) > 1:
            listed = _distinct(listed, repeats)
        if len(listed) > MAX_ROWS_A_CODE and not listed[0].repeat:
            message = f"{listed[0].fields['code']} has over {MAX_ROWS_A_CODE} different rows."
            notices.refuse(listed[0].place, message, "Check that this column holds the codes.")
            continue
        before = old.pop(key, [])
        if not before:
            rows += [_build(entry, None) for entry in listed]
        elif len(listed) == len(before) == 1 and _same_condition(listed[0], before[0]):
            rows.append(_build(listed[0], before[0]))
        elif any("when" in entry.fields for entry in listed) or not any(r.when for r in before):
            rows += _by_condition(listed, before, merge)
        else:
            rows += _without_conditions(listed, before)
            split.append(before[0].code)
    if repeats:
        message = f"Rows that repeat another are read once: {some(repeats, 12)}."
        notices.flag("duplicate_rows", "rows", message)
    if split:
        message = f"The file has no column of conditions, so these keep theirs: {some(split, 12)}."
        notices.flag("kept_conditions", "rows", message)
    return (*rows, *(row for group in old.values() for row in group if merge))


def _same_condition(entry: Entry, row: Row) -> bool:
    return row.when == entry.fields.get("when", "")


def _match_suffix_case(new: dict[str, list[Entry]], old: dict[str, list[Row]]) -> None:
    for key in [key for key in new if key not in old and key[-1].isalpha()] if old else ():
        scope = read_scope(key)
        other = str(scope._replace(suffix=scope.suffix.swapcase()))
        if other in old and other not in new and not new[key][0].exact:
            new[other] = new.pop(key)


def _distinct(entries: list[Entry], repeats: list[str]) -> list[Entry]:
    """A range adds nothing to a code that is also listed by itself with the same response."""

    def response(entry: Entry) -> tuple[object, ...]:
        return tuple(entry.fields.get(name) or "" for name in ("when", "dispatch_code", "units"))

    singly = {response(entry) for entry in entries if not entry.ranged}
    kept, seen = [], set()
    for entry in entries:
        fields = sorted((name, value) for name, value in entry.fields.items() if name != "code")
        content = repr((fields, entry.prose and entry.prose.notes, entry.doubts, entry.run))
        if not entry.repeat and (content in seen or (entry.ranged and response(entry) in singly)):
            repeats.append(f"{entry.fields['code']} (row {entry.place.row})")
        else:
            kept.append(entry)
            if not entry.repeat:
                seen.add(content)
    return kept


def _by_condition(entries: list[Entry], before: list[Row], merge: bool) -> Iterator[Row]:
    old: dict[str, list[Row]] = defaultdict(list)
    for row in before:
        old[row.when].append(row)
    for entry in entries:
        same = old.get(entry.fields.get("when", ""), [])
        if not {"dispatch_code", "units"} & entry.fields.keys() and len(entries) < len(same):
            yield from (_build(entry, row) for row in same)
            continue
        name = entry.fields.get("dispatch_code")
        match = next((row for row in same if row.dispatch_code == name), same[0] if same else None)
        yield _build(entry, match)
    if merge:
        listed = {entry.fields.get("when", "") for entry in entries}
        yield from (row for row in before if row.when not in listed)


def _without_conditions(entries: list[Entry], before: list[Row]) -> Iterator[Row]:
    """The file cannot tell this code's rows apart, so no row with a condition loses it."""
    left = sorted(before, key=lambda row: bool(row.when))
    if len(entries) == 1 and not {"dispatch_code", "units"} & entries[0].fields.keys():
        yield from (_build(entries[0], row) for row in before)
        return
    unmatched = []
    for entry in entries:
        name = entry.fields.get("dispatch_code")
        same = [row for row in left if name and row.dispatch_code == name]
        same.sort(key=lambda row: row.wording != entry.fields.get("wording"))
        if same and (len(entries) > 1 or left[0].when):
            left.remove(same[0])
            yield _build(entry, same[0])
        else:
            unmatched.append(entry)
    plain = [row for row in left if not row.when]
    yield from (_build(entry, plain[0] if plain else None) for entry in unmatched)
    yield from (row for row in left if row.when)


def _build(entry: Entry, old: Row | None) -> Row:
    fields = entry.fields
    if old is None:
        row = Row(**fields)
    else:
        row = replace(old, **fields)
        if not entry.exact and row.code != old.code:
            row = replace(row, code=old.code)
        # Units that were the whole response must not become extras to a dispatch code.
        if row.dispatch_code and not old.dispatch_code and "units" not in fields:
            row = replace(row, units=())
    if entry.counted is not None:
        row = replace(row, **over_row(entry, old or Row(row.code)))
    if prose := entry.prose:
        stale = () if "notes" in fields else prose.parts
        kept = [note for note in row.notes if note in prose.notes or note not in stale]
        row = replace(row, notes=(*kept, *(note for note in prose.notes if note not in kept)))
    return row if entry.run is None else with_mode(row, entry, entry.run)
