"""A matrix's table of contents: what the console offers before anything is typed."""

from typing import NamedTuple

from agencies.matrix.document import Note
from agencies.matrix.engine.matrix import Matrix
from protocols.codes import Scope, read_scope


class Contents(NamedTuple):
    """`levels` and `call_types` are rows, and answer at once. A protocol leads to its rows."""

    levels: list[tuple[str, str]]
    protocols: list[tuple[int, str]]
    call_types: list[tuple[str, str]]
    notes: tuple[Note, ...]


def contents(matrix: Matrix) -> Contents:
    scopes = [read_scope(code) for code in matrix.rows]
    unnumbered = sorted((s for s in scopes if not s.protocol), key=lambda scope: scope.sort_key)
    numbers = {scope.protocol for scope in scopes if scope.protocol}
    if any(not scope.call_type for scope in unnumbered):
        numbers |= {number for code in matrix.titles if (number := read_scope(code).protocol)}
    return Contents(
        levels=[(str(s), matrix.title_of(s)) for s in unnumbered if not s.call_type],
        protocols=[(number, matrix.title_of(Scope(number))) for number in sorted(numbers)],
        call_types=[(str(s), matrix.title_of(s)) for s in unnumbered if s.call_type],
        notes=matrix.outline.notes,
    )
