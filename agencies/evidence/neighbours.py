"""Compare agencies by category of apparatus and level of care, since their unit names differ."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from agencies.matrix.diff.response_map import Tier, tier_of
from agencies.matrix.diff.strength import care_of, in_words, is_cold, is_hot, known_care, required
from agencies.matrix.document import Care, Category
from agencies.matrix.engine import answer_for
from agencies.matrix.engine.answer import Match, Status
from agencies.matrix.engine.answering import NO_TIME
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.resolve import find_target
from protocols.codes import parse_code, read_scope
from protocols.text import fold_loosely

NO_ROW = "It has no such row"
BY_CALL_TYPE = "It dispatches by call type, not by code"


class Verdict(StrEnum):
    """An agency's response against that of the first agency."""

    SAME = "Same care and units"
    OTHER_UNITS = "Same care, other units"
    HIGHER = "Higher care"
    LOWER = "Lower care"
    CARE_NOT_STATED = "Care not stated"
    NOT_COMPARABLE = "Cannot be compared"


class Profile(NamedTuple):
    """One agency's response in shared terms, or the reason `why_not` it has none."""

    why_not: str = ""
    care: Care = Care.NONE
    categories: tuple[tuple[str, int], ...] = ()
    mode: str = ""
    tier: Tier = Tier.OPEN
    own_words: str = ""
    remarks: tuple[str, ...] = ()
    in_words: bool = False

    @property
    def words(self) -> str:
        if self.in_words:
            return "A plan in words"
        return " + ".join(f"{count} {name}" for name, count in self.categories) or "No EMS response"


class Comparison(NamedTuple):
    """`cells` pairs each agency's profile with its verdict. The first agency has no verdict."""

    codes: list[str]
    title: str
    cells: list[tuple[Profile, Verdict | None]]


def profile(matrix: Matrix, query: str, at: datetime | None = None) -> Profile:
    """Of the first alarm, in normal service, when the agency's own clock shows `at`."""
    target = find_target(matrix, query)
    if target is None or target.scope is None:
        by_words = bool(matrix.call_types.pairs) and parse_code(query) is not None
        return Profile(BY_CALL_TYPE if by_words else NO_ROW)
    answer = untimed = answer_for(matrix, target)
    if NO_TIME in untimed.warnings:
        if at is None:
            return Profile("It depends on the clock")
        answer = answer_for(matrix, target, at=at)
    sent = answer.sent
    if sent.status is Status.NEEDS_ANSWER:
        return Profile("It depends on an answer")
    if sent.status is Status.UNDEFINED:
        return Profile("Its matrix does not say")
    if in_words(matrix, sent) and known_care(matrix, sent) is None:
        return Profile("Its plan counts no units")
    counts: Counter[Category] = Counter()
    for slug, count in required(sent).items():
        counts[matrix.apparatus[slug].category] += count
    remarks = [] if answer.match is Match.EXACT else [f"row {answer.row}"]
    remarks += ["has warnings"] if answer.warnings else []
    remarks += [] if answer is untimed else ["may differ at other times"]
    return Profile(
        "",
        care_of(matrix, sent),
        tuple(("ALS" if c is Category.ALS else c.value, counts[c]) for c in Category if counts[c]),
        "hot" if is_hot(sent) else "cold" if is_cold(sent) else "",
        tier_of(matrix, sent),
        answer.summary,
        tuple(remarks),
        in_words(matrix, sent),
    )


def verdict(first: Profile, other: Profile) -> Verdict:
    if first.why_not or other.why_not:
        return Verdict.NOT_COMPARABLE
    # A unit with no stated level of care may give any.
    both_send = all(one.categories or one.in_words for one in (first, other))
    unstated = any(one.care is Care.NONE and not one.in_words for one in (first, other))
    if both_send and unstated:
        return Verdict.CARE_NOT_STATED
    ranks = [(one.care.rank, bool(one.categories) or one.in_words) for one in (first, other)]
    if ranks[0] != ranks[1]:
        return Verdict.HIGHER if ranks[1] > ranks[0] else Verdict.LOWER
    if first.in_words or other.in_words:
        return Verdict.NOT_COMPARABLE
    return Verdict.SAME if first.categories == other.categories else Verdict.OTHER_UNITS


def compare_code(matrices: Sequence[Matrix], query: str, at: datetime | None = None) -> Comparison:
    profiles = [profile(matrix, query, at) for matrix in matrices]
    targets = ((matrix, find_target(matrix, query)) for matrix in matrices)
    named = next(((t.code, m.title_of(t.scope)) for m, t in targets if t and t.scope), (query, ""))
    verdicts = [None, *(verdict(profiles[0], other) for other in profiles[1:])]
    return Comparison([named[0]], named[1], list(zip(profiles, verdicts, strict=True)))


def compare_matrices(matrices: Sequence[Matrix], at: datetime | None = None) -> list[Comparison]:
    """Every row of every matrix. Codes of one protocol that compare alike share a line."""
    scopes = {
        fold_loosely(code) if read_scope(code).call_type else code: read_scope(code)
        for matrix in reversed(matrices)
        for code in matrix.rows
    }
    lines: dict[object, Comparison] = {}
    for scope in sorted(scopes.values(), key=lambda scope: scope.sort_key):
        one = compare_code(matrices, str(scope), at)
        key = scope.protocol or scope, scope.level, tuple(one.cells)
        lines.setdefault(key, one._replace(codes=[])).codes.append(str(scope))
    return list(lines.values())


def tally(lines: Sequence[Comparison], place: int) -> list[int]:
    """How many codes got each verdict, of those that this agency or the first has a row for."""
    counts: Counter[Verdict | None] = Counter()
    for line in lines:
        (first, _), (other, found) = line.cells[0], line.cells[place]
        if not {first.why_not, other.why_not} <= {NO_ROW, BY_CALL_TYPE}:
            counts[found] += len(line.codes)
    return [counts[one] for one in Verdict]


def editions_differ(matrices: Sequence[Matrix]) -> bool:
    """Only matrices with numbered determinants can be misled by an edition."""
    numbered = [m for m in matrices if any(read_scope(code).number is not None for code in m.rows)]
    editions = {matrix.outline.edition for matrix in numbered}
    return len(numbered) > 1 and (len(editions) > 1 or "" in editions)
