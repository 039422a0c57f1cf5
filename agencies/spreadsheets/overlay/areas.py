"""Sheets that list the same codes, one for each area, as rows conditional on that area."""

from collections import Counter, defaultdict
from pathlib import PurePath
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.checks import Finding
from agencies.matrix.checks.finding import found, some
from agencies.matrix.document import MAX_NAME, Fact, FactKind
from agencies.matrix.document.conditions import canonical_condition, quote
from agencies.spreadsheets.layouts.entries import Entries, Entry
from agencies.spreadsheets.offers import OfferKind
from agencies.spreadsheets.problems import shown
from agencies.spreadsheets.tables.table import Table
from protocols.codes import code_key
from protocols.text import fold, tidy

KEY = "area"


class Areas(NamedTuple):
    """Sheets that were not taken as areas, and the codes on which they differ."""

    names: tuple[str, ...] = ()
    codes: frozenset[str] = frozenset()

    def folded(self, checks: list[Finding]) -> list[Finding]:
        """With one finding in place of a conflict for each code."""
        ours = [f for f in checks if f.kind == "conflicting_rows" and f.subject in self.codes]
        if len(ours) < 2:
            return checks
        message = (
            f"{some([shown(name) for name in self.names])} give different responses for "
            f"{len(ours):,} codes: {some([finding.subject for finding in ours])}. Read each as an "
            "area, or import only one of them."
        )
        gone = set(ours)
        return [found("conflicting_rows", "sheets", message), *(f for f in checks if f not in gone)]


def offer_areas(read: list[tuple[Table, list[Entry]]], entries: Entries) -> Areas:
    """`read` has each table with its rows."""
    sheets = _alike(read)
    answers: dict[tuple[str, str], dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for name, rows in sheets.items():
        for entry in rows:
            answers[_case(entry)][name].add(_response(entry))
    differing = {case for case, by in answers.items() if len({*map(frozenset, by.values())}) > 1}
    if not differing:
        return Areas()
    names = tuple(sheets)
    facts = [fact for fact in entries.conditions.facts.values() if not fact.per_code]
    known = next((f for f in facts if {*map(fold, names)} <= {*map(fold, f.choices)}), None)
    text = (
        f"Read {some([shown(name) for name in names], 12)} as areas. They list the same codes, and "
        f"differ on {len(differing):,}. There, the dispatcher is asked for the area."
    )
    if not entries.offers.make(OfferKind.AREAS, "", text, unasked=bool(known)):
        codes = (
            e.fields["code"] for rows in sheets.values() for e in rows if _case(e) in differing
        )
        return Areas(names, frozenset(codes))
    fact = known or _new_fact(entries, names)
    choices = {fold(choice): choice for choice in fact.choices}
    again: set[int] = set()
    for name, rows in sheets.items():
        here = f"{fact.key} = {quote(choices[fold(name)])}"
        for entry in rows:
            case = _case(entry)
            shared = case not in differing and len(answers[case]) == len(fact.choices)
            when = case[1] if shared else f"{here} and ({case[1]})" if case[1] else here
            entry.fields["when"] = when and canonical_condition(when)
            if shared and name != names[0]:
                again.add(id(entry))
    entries.parts["rows"][:] = [entry for entry in entries.parts["rows"] if id(entry) not in again]
    return Areas()


def _alike(read: list[tuple[Table, list[Entry]]]) -> dict[str, list[Entry]]:
    """The sheets that share at least half of their codes with others."""
    sheets: dict[str, list[Entry]] = defaultdict(list)
    for table, rows in read if len(read) > 1 else ():
        sheet = table.grid.sheet
        name = tidy(sheet.heading or sheet.place.sheet or PurePath(sheet.place.file).stem)
        sheets[name[:MAX_NAME]] += [e for e in rows if {"dispatch_code", "units"} & e.fields.keys()]
    codes = {name: {_case(entry)[0] for entry in rows} for name, rows in sheets.items()}
    counts = Counter(code for listed in codes.values() for code in listed)
    return {
        name: sheets[name]
        for name, listed in codes.items()
        if name and listed and sum(counts[code] > 1 for code in listed) * 2 >= len(listed)
    }


def _case(entry: Entry) -> tuple[str, str]:
    return code_key(entry.fields["code"]), entry.fields.get("when", "")


def _response(entry: Entry) -> str:
    fields = sorted(item for item in entry.fields.items() if item[1] and item[0] != "code")
    return repr((fields, entry.prose.notes if entry.prose else (), entry.doubts, entry.run))


def _new_fact(entries: Entries, names: tuple[str, ...]) -> Fact:
    facts = entries.conditions.facts
    keys = (KEY + f"_{n}" * (n > 1) for n in range(1, len(facts) + 2))
    key = next(
        key for key in keys if key not in facts or (facts[key].choices and not facts[key].per_code)
    )
    fact = facts.get(key, Fact(key, FactKind.CHOICE, "Which area?"))
    choices = {fold(name): name for name in (*names, *fact.choices)}
    facts[key] = replace(fact, choices=tuple(choices.values()))
    return facts[key]
