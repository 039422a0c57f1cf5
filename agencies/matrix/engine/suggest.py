"""Ranked suggestions for a query that matches no single row. Never an answer."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from rapidfuzz.distance import OSA

from agencies.matrix.document import Note
from agencies.matrix.engine.answer import Suggestion
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.topics import Topic, topics
from protocols.codes import Scope, find_codes, parse_code, read_scope
from protocols.levels import LEVEL_NAMES, LEVEL_ORDER
from protocols.text import fold_loosely

LIMIT = 12
_THRESHOLD = 0.55
# How far below the best score a suggestion may fall.
_SPREAD = 0.3
# A name that scores this much is what was meant, and labels, rules and notes add no calls.
_BEFORE_TOPICS = 0.85
_MOST_NOTES = 4
_FILLERS = frozenset({"a", "an", "and", "of", "on", "or", "the", "to", "with"})


def suggest(
    matrix: Matrix, query: str, terms: Iterable[tuple[str, str]] = ()
) -> tuple[Suggestion, ...]:
    """`terms` pairs everyday words with what to search for instead: ("gsw", "gunshot")."""
    whole = parse_code(query)
    codes = (whole,) if whole else find_codes(query).codes
    found = [str(code) for code in codes if code.number is not None and matrix.layers(code)]
    for code in codes:
        found += _neighbours(matrix, code)
    found = [*_run_together(matrix, query), *(found or _by_words(matrix, query, terms))]
    return tuple(Suggestion(code, _title(matrix, code)) for code in dict.fromkeys(found))[:LIMIT]


def related_notes(matrix: Matrix, query: str) -> tuple[Note, ...]:
    """The rules and standing notes that have all of a query's words."""
    found = (Note(topic.title, topic.text) for topic in _topics(matrix, query) if topic.text)
    return tuple(itertools.islice(found, _MOST_NOTES))


def _topics(matrix: Matrix, query: str) -> Iterator[Topic]:
    typed = _words(query)
    for topic in topics(matrix) if len("".join(typed)) > 3 and not parse_code(query) else ():
        words = _words(topic.words)
        if all(any(word.startswith(one) for word in words) for one in typed):
            yield topic


def _title(matrix: Matrix, code: str) -> str:
    if code in matrix.plans and code not in matrix.rows:
        return matrix.plans[code].description or "Dispatch code"
    return matrix.title_of(read_scope(code))


def _run_together(matrix: Matrix, query: str) -> list[str]:
    """The call types that are the query but for their separators, as CP-D2 is cpd2."""
    typed = fold_loosely(query).replace(" ", "")
    names = matrix.call_types.pairs if typed and not parse_code(query) else ()
    return [code for name, code in names if fold_loosely(name).replace(" ", "") == typed]


def _neighbours(matrix: Matrix, code: Scope) -> list[str]:
    """The rows of the code's protocol, the nearest first."""

    def distance(other: Scope) -> tuple[int, int, bool]:
        levels = LEVEL_ORDER.get(other.level, 9) - LEVEL_ORDER[code.level] if code.level else 0
        numbers = (other.number or 0) - code.number if code.number is not None else 0
        return abs(levels), abs(numbers), bool(other.suffix)

    if code.protocol is None:
        return [row for row in matrix.rows if read_scope(row).level == code.level][:LIMIT]
    return [str(scope) for scope in sorted(_under(matrix, code.protocol), key=distance)]


def _under(matrix: Matrix, protocol: int) -> list[Scope]:
    prefix = f"{protocol}-"
    rows = [read_scope(row) for row in matrix.rows if f"{row}-".startswith(prefix)]
    levels = (Scope(protocol, level) for level in LEVEL_NAMES)
    return rows or [scope for scope in levels if matrix.layers(scope)]


def _names(matrix: Matrix) -> Iterator[tuple[str, str]]:
    yield from matrix.call_types.pairs
    yield from matrix.aliases.pairs
    for title in matrix.titles.values():
        yield from ((name, title.code) for name in (title.title, title.heading) if name)
    yield from ((name, name) for name in LEVEL_NAMES.values() if name in matrix.rows)
    yield from matrix.plan_names.pairs


def _by_words(matrix: Matrix, query: str, terms: Iterable[tuple[str, str]]) -> list[str]:
    typed = _words(query)
    searches = [(typed, 1.0)]
    scores: dict[str, float] = {}
    for term, meaning in terms:
        if (closeness := _term_likeness(_words(term), typed)) > 0.7:
            if code := parse_code(meaning):
                scores[str(code)] = max(scores.get(str(code), 0), closeness)
            else:
                searches.append((_words(meaning), closeness * 0.98))
    for name, target in _names(matrix):
        words = _words(name)
        # The shorter of two names that hold the words is the closer.
        score = max(_likeness(want, words, want is typed) * weight for want, weight in searches)
        if score >= _THRESHOLD:
            scores[target] = max(scores.get(target, 0), score - len(words) / 1000)
    ranked = sorted(scores, key=lambda target: -scores[target])
    leads = [(scores[target], rows) for target in ranked if (rows := _rows_of(matrix, target))]
    groups = [rows for score, rows in leads if score > leads[0][0] - _SPREAD]
    # Every protocol that fits gets a share of the list, so the first cannot crowd out the rest.
    share = max(1, LIMIT // max(1, len(groups)))
    found = [row for rows in groups for row in rows[:share]]
    if not leads or leads[0][0] < _BEFORE_TOPICS:
        scopes = (scope for topic in _topics(matrix, query) for scope in topic.scopes)
        found[:0] = itertools.islice((r for one in scopes for r in _rows_of(matrix, one)), LIMIT)
    return found or _mistyped_codes(matrix, query)


def _rows_of(matrix: Matrix, target: str) -> list[str]:
    scope = read_scope(target)
    if scope.protocol and not scope.level and target not in matrix.plans:
        return [str(row) for row in _under(matrix, scope.protocol)]
    return [target] if target in matrix.plans or matrix.layers(scope) else []


def _mistyped_codes(matrix: Matrix, query: str) -> list[str]:
    typed = fold_loosely(query).replace(" ", "")
    if not any(char.isdigit() for char in typed):
        return []
    return [row for row in matrix.rows if OSA.distance(typed, row.replace("-", "").lower()) <= 1]


def _words(text: str) -> list[str]:
    words = fold_loosely(text).split()
    return [word for word in words if word not in _FILLERS] or words


def _term_likeness(term: Sequence[str], typed: Sequence[str]) -> float:
    """An abbreviation must be typed whole. A phrase may be unfinished, or stand among others."""
    if len(term) == 1 and len(term[0]) < 4:
        return float(term[0] in typed)
    unfinished = 0.9 * _likeness(typed, term) if len("".join(typed)) > 3 else 0
    return max(_likeness(term, typed), unfinished)


def _likeness(wanted: Sequence[str], words: Sequence[str], mistyped: bool = True) -> float:
    """From 0 to 1: how well each wanted word is found among `words`."""
    if not wanted or not words:
        return 0.0
    scores = [max(_word_likeness(one, word, mistyped) for word in words) for one in wanted]
    return (sum(scores) / len(scores) + max(scores) / 4) / 1.25


def _word_likeness(typed: str, word: str, mistyped: bool) -> float:
    if word.startswith(typed):
        return 1.0 if word == typed else 0.9
    if len(typed) < 4 or not mistyped:
        return 0.0
    stem = word[: len(typed)] if len(typed) > 4 else word
    slips = min(OSA.distance(typed, word), OSA.distance(typed, stem))
    return 0.9 - slips / 10 if slips <= (1 if len(typed) < 7 else 2) else 0.0
