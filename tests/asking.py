"""Short ways to put a lookup to the engine and read its answer."""

from collections import Counter

from agencies.matrix.document import Document
from agencies.matrix.engine import lookup
from agencies.matrix.engine.matrix import Matrix
from tests.matrices import example_matrix


def ask(source, code, unavailable=(), **facts):
    """`source` is a document, or an example's slug."""
    matrix = Matrix(source) if isinstance(source, Document) else example_matrix(source)
    return lookup(matrix, code, {key: str(value) for key, value in facts.items()}, unavailable)


def sends(answer):
    """The required units, counted by apparatus type."""
    counts = Counter()
    for unit in answer.units:
        if not unit.optional:
            counts[unit.apparatus] += unit.count
    return dict(counts)


def asks(answer):
    return {question.fact for question in answer.questions}


def kinds(answer):
    return [instruction.kind for instruction in answer.instructions]


def says(answer, words):
    return any(words in instruction.text for instruction in answer.instructions)


def warns(answer, words):
    return any(words in warning for warning in answer.warnings)
