"""Read the calls that an editor names for a rule: where that is certain, and else suggest."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from rapidfuzz import fuzz, process

from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.words import listing
from protocols.codes import EVERYTHING, Scope, find_codes, parse_code, parse_scope, read_scope
from protocols.levels import LEVEL_NAMES
from protocols.text import fold, fold_loosely, plain
from protocols.titles import MPDS_TITLES

_MOST_SUGGESTED = 4
_LEVEL = rf"({'|'.join(LEVEL_NAMES.values())})(?:e?s|['’]s)?"
_AROUND = re.compile(
    r"(?:(?:all|any|every)(?: of)? )?(?:the )?(?:levels? )?(.+?)"
    r"(?:[ -]levels?)?(?: (?:calls?|codes?|determinants?))?\.?",
    re.IGNORECASE,
)
_PROTOCOL = re.compile(
    r"(?:protocols?|cards?|chief complaint) ?(?:#|no\.? |number )? ?(?=\d)", re.I
)
_PLURAL_LEVEL = re.compile(rf"(?<![a-z]){_LEVEL}$", re.IGNORECASE)
_LEVEL_OF = re.compile(rf"{_LEVEL}(?: calls| codes)? (?:on|of|in|for|under) (.+)", re.IGNORECASE)
_ITS_LEVEL = re.compile(rf"(.+?)(?:,| -|:)? {_LEVEL}", re.IGNORECASE)
_NUMBERED = re.compile(r"([0-9]{1,3})[ :.-]+(.+)")
_BETWEEN = re.compile(r" ?[,;] ?(?:and |or )?| (?:and|or) | ?[/&] ?", re.IGNORECASE)
_EVERY_CALL = re.compile(r"(?:all|any|every)(?: (?:calls?|codes?))?", re.IGNORECASE)


def code_in_words(text: str) -> Scope | None:
    """What can only be a code, in any matrix: Deltas, all 10 Deltas, Protocol 10, every call."""
    if _EVERY_CALL.fullmatch(text):
        return Scope()
    core = _core(text)
    if found := _LEVEL_OF.fullmatch(core):
        core = f"{found[2]} {found[1]}"
    return parse_code(_PLURAL_LEVEL.sub(r"\1", _PROTOCOL.sub("", core, count=1)))


def read_calls(matrix: Matrix, text: str) -> list[str]:
    """In canonical spelling. Raises `ValueError` unless each is a code or has a row."""
    meanings = _meanings(matrix, text)
    if len(meanings) > 1:
        names = listing(sorted(_named(matrix, scope) for scope in meanings), "or")
        raise ValueError(f"“{text}” could mean {names}. Write the one that you mean.")
    scopes = list(meanings) or _several(matrix, text)
    if not scopes:
        raise ValueError(f"“{text}” {_fault(matrix, text)}")
    for scope in scopes:
        if scope.call_type and not covers_a_call(matrix, scope):
            raise ValueError(f"The call type {scope} has no row in this draft. Add its row first.")
    return list(map(str, scopes))


def covers_a_call(matrix: Matrix, scope: Scope) -> bool:
    if scope.call_type:
        return str(scope) in matrix.rows
    return bool(matrix.layers(scope)) or any(calls_within(matrix, scope))


def calls_within(matrix: Matrix, scope: Scope) -> Iterator[Scope]:
    """What it shares with each row: Delta and a row for protocol 10 share 10-D."""
    for row in map(read_scope, matrix.rows):
        if scope.covers(row):
            yield row
        elif not (row.call_type or scope.call_type):
            shared = Scope._make(
                a if a not in (None, "") else b for a, b in zip(scope, row, strict=True)
            )
            if row.covers(shared) and matrix.layers(shared):
                yield shared


def leaves_nothing(scopes: Iterable[str], excluded: Iterable[str]) -> bool:
    """A suffix counts only in its own letter case, since m and M may be two codes."""
    left_out = list(map(read_scope, excluded))
    return all(
        any(other.covers(scope) and other.suffix in ("", scope.suffix) for other in left_out)
        for scope in map(read_scope, scopes or [EVERYTHING])
    )


def doubts_about(matrix: Matrix, codes: Iterable[str]) -> list[str]:
    return list(islice(filter(None, (_doubt(matrix, code) for code in codes)), _MOST_SUGGESTED))


def _doubt(matrix: Matrix, code: str) -> str:
    """Why a scope covers no call, if it does not. A code's rows may be yet to come."""
    if covers_a_call(matrix, read_scope(code)):
        return ""
    if not read_scope(code).call_type:
        return f"{code} covers no call in this draft. {_near_code(matrix, read_scope(code))}"
    meant = sorted(map(str, _meanings(matrix, code)))
    advice = f"Write {listing(meant, 'or')} in its place." if meant else _nearest(matrix, code)
    return f"“{code}” is saved as a call type that has no row, so it covers no call. {advice}"


def titles_of(matrix: Matrix) -> dict[str, str]:
    """By code. The published titles stand in for those that an MPDS matrix does not give."""
    usual = {str(number): title for number, title in MPDS_TITLES.items()} if matrix.is_mpds else {}
    return usual | {code: one.title for code, one in matrix.titles.items() if one.title}


def _core(text: str) -> str:
    found = _AROUND.fullmatch(plain(text))
    return found[1] if found else text


def _meanings(matrix: Matrix, text: str) -> set[Scope]:
    if not (scope := parse_scope(text)).call_type:
        return {scope}
    if own := matrix.call_types.find(text):
        return set(map(read_scope, own))
    if code := code_in_words(text):
        return {code}
    core = _core(text)
    if named := _by_name(matrix, text) or _by_name(matrix, core):
        return named
    if found := _LEVEL_OF.fullmatch(core):
        level, name = found.groups()
    elif found := _ITS_LEVEL.fullmatch(core):
        name, level = found.groups()
    else:
        return set()
    whole = (one for one in _by_name(matrix, name) if one.protocol and not one.level)
    return {Scope(one.protocol, level[0].upper()) for one in whole}


def _by_name(matrix: Matrix, text: str) -> set[Scope]:
    """A call type, an alias or a title, singular or plural. A title may follow its number."""
    name, number = _PROTOCOL.sub("", text, count=1), ""
    if found := _NUMBERED.fullmatch(name):
        number, name = str(int(found[1])), found[2]
    titles, wanted = titles_of(matrix), _singular(text)
    pairs = (*matrix.call_types.pairs, *matrix.aliases.pairs, *((t, c) for c, t in titles.items()))
    codes = {code for known, code in pairs if _singular(known) == wanted}
    if number in titles and _singular(titles[number]) == _singular(name):
        codes.add(number)
    return set(map(read_scope, codes))


def _singular(name: str) -> str:
    words = fold_loosely(name)
    return re.sub(r"(?<=[a-z]{2})(?:ies|y)$|(?<=[a-z]{3})(?:es|e|(?<!s)s)$", "", words) or name


def _several(matrix: Matrix, text: str) -> list[Scope]:
    """All must be of one sort, since the 2 of “10-D-1, 2” is not protocol 2."""
    parts = _BETWEEN.split(text)
    if len(parts) < 2 or not all(parts):
        return []
    each = [_meanings(matrix, part) for part in parts]
    scopes = [scope for meanings in each for scope in meanings]
    sorts = {(bool(s.protocol), bool(s.level), s.number is not None) for s in scopes}
    return scopes if len(sorts) == 1 and all(len(meanings) == 1 for meanings in each) else []


def _fault(matrix: Matrix, text: str) -> str:
    if plans := matrix.plan_names.find(text):
        return f"is the dispatch code {min(plans)}. A rule is on calls, so name their codes."
    if codes := find_codes(text).codes:
        return f"holds the code {codes[0]} among other text. Give one code a line."
    return f"is no code, level, protocol or call type of this draft. {_nearest(matrix, text)}"


def _nearest(matrix: Matrix, text: str) -> str:
    names = {Scope(level=letter): name for letter, name in LEVEL_NAMES.items()}
    names |= {read_scope(code): title for code, title in titles_of(matrix).items()}
    names |= {read_scope(code): name for name, code in matrix.call_types.pairs}
    near = process.extract(
        _core(text), names, scorer=fuzz.WRatio, processor=fold, score_cutoff=70, limit=12
    )
    meant = [Scope(level=text.upper())] if text.upper() in LEVEL_NAMES else [one[2] for one in near]
    offered = [_named(matrix, scope) for scope in meant if covers_a_call(matrix, scope)]
    if offered:
        return f"Did you mean {listing(offered[:_MOST_SUGGESTED], 'or')}?"
    return f"Write one a line. {_some_rows(list(matrix.rows))}"


def _near_code(matrix: Matrix, scope: Scope) -> str:
    rows = list(map(read_scope, matrix.rows))
    for broader in (Scope(*scope[:3]), Scope(*scope[:2]), Scope(scope.protocol)):
        if near := [str(row) for row in rows if broader.covers(row)]:
            return _some_rows(near)
    return _some_rows(list(matrix.rows))


def _some_rows(codes: list[str]) -> str:
    if not codes:
        return "It has no rows yet: add those first."
    return f"It has rows such as {listing(codes[:_MOST_SUGGESTED])}."


def _named(matrix: Matrix, scope: Scope) -> str:
    title = titles_of(matrix).get(str(scope)) if scope.protocol else ""
    return f"{scope} ({title})" if title else str(scope)
