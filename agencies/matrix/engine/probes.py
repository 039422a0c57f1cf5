"""The codes that stand for every call a matrix can answer."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter

from agencies.matrix.engine.matrix import Matrix, is_a_protocol
from protocols.codes import Scope, read_scope

_LONG_SUFFIX = re.compile(r"([1-9][0-9]{0,2})-([A-EO])-([A-Za-z]{2})")
_SORT_KEY = attrgetter("sort_key")


def probes(*matrices: Matrix) -> list[Scope]:
    """Each row's and rule's scope, and where two of them cross, in natural order."""
    return sorted(_unsorted(matrices), key=_SORT_KEY)


def probes_of_level(matrix: Matrix, level: str) -> list[Scope]:
    return sorted((scope for scope in _unsorted([matrix]) if scope.level == level), key=_SORT_KEY)


def _unsorted(matrices: Sequence[Matrix]) -> Iterable[Scope]:
    """Rows keep their order, which leaves little to sort."""
    codes = [code for matrix in matrices for code in matrix.rows]
    codes += [code for m in matrices for rule in m.rules for code in (*rule.scopes, *rule.excluded)]
    scopes = list(map(read_scope, dict.fromkeys(codes)))
    # A protocol that does not exist gets the broader rows only in a matrix that lists it.
    numbers = {scope.protocol for scope in scopes}
    numbers |= {read_scope(code).protocol for matrix in matrices for code in matrix.titles}
    scopes += [Scope(number) for number in numbers if number and not is_a_protocol(number)]
    broad = [scope for scope in scopes if scope.number is None]
    levels = {scope.level for scope in broad if scope.level and not scope.protocol}
    protocols = {scope.protocol for scope in broad if scope.protocol and not scope.level}
    scopes += [Scope(protocol, level) for protocol in protocols for level in levels]
    return dict.fromkeys(scopes)


def crossings(scopes: Sequence[Scope]) -> Iterator[tuple[Scope, Scope]]:
    """Suffixed codes that may differ from every probe, each with the code that it is most like."""
    if not _may_cross(scopes):
        return
    of_levels, spellings = defaultdict(list), defaultdict(set)
    for scope in (scope for scope in scopes if scope.suffix):
        spellings[scope.protocol, scope.level, scope.suffix.lower()].add(scope.suffix)
        if scope.number is None:
            of_levels[scope.protocol, scope.level].append(scope.suffix)
    # 10-D-ab is stored as a call type, and yet answers for 10-D-1ab.
    for found in filter(None, (_LONG_SUFFIX.fullmatch(scope.call_type) for scope in scopes)):
        level = Scope(int(found[1]), found[2])
        of_levels[level[:2]].append(found[3])
        spellings[level.protocol, level.level, found[3].lower()].add(found[3])
        taken = {scope.number for scope in scopes if scope[:2] == level[:2]}
        scopes = [*scopes, level._replace(number=min(set(range(1, 100)) - taken, default=0))]
    for scope in scopes:
        own = of_levels.get(scope[:2], ()) if scope.number is not None else ()
        for suffix in [scope.suffix] if scope.suffix else own:
            code = scope._replace(suffix=suffix) if suffix != scope.suffix else scope
            if code is not scope:
                yield code, scope
            # Letter case matters only where a suffix is listed in more than one.
            if len(spellings[scope.protocol, scope.level, suffix.lower()]) > 1:
                yield from ((spelt, code) for spelt in code.in_every_case())


def _may_cross(scopes: Sequence[Scope]) -> bool:
    """It takes a suffix that covers a whole level, or one that is spelt in two letter cases."""
    suffixes = {scope.suffix for scope in scopes}
    broad = (scope for scope in scopes if scope.number is None)
    return len({suffix.lower() for suffix in suffixes}) < len(suffixes) or any(
        scope.suffix or _LONG_SUFFIX.fullmatch(scope.call_type) for scope in broad
    )
