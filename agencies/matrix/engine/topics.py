"""What a search can find besides a call's names: labels, rules and standing notes."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.words import rule_words
from protocols import nemsis
from protocols.text import fold_loosely

_MOST_SCOPES = 12
_SHORTEST_MENTION = 5


class Topic(NamedTuple):
    """`words` find it, and `scopes` are the calls that it is about. A label has no `text`."""

    title: str
    text: str
    words: str
    scopes: tuple[str, ...]


def topics(matrix: Matrix) -> Iterator[Topic]:
    labelled = [(title.code, title.labels) for title in matrix.titles.values()]
    labelled += [(code, row.labels) for code in matrix.rows for row in matrix.rows.details(code)]
    users: dict[str, dict[str, None]] = defaultdict(dict)
    for code, labels in labelled:
        for name, value in labels.items():
            if value and name not in nemsis.ELEMENTS:
                users[f"{name}: {value}"][code] = None
    yield from (Topic(name, "", name, tuple(codes)[:_MOST_SCOPES]) for name, codes in users.items())
    for rule in matrix.rules:
        words = " ".join([rule.name, *(effect.text for effect in rule.effects)])
        yield Topic(f"Rule “{rule.name}”", rule_words(matrix, rule), words, rule.scopes)
    names = [*matrix.call_types.pairs, *((t.title, t.code) for t in matrix.titles.values())]
    firsts = [(word, code) for name, code in names for word in fold_loosely(name).split()[:1]]
    for note in matrix.outline.notes:
        words = f"{note.title} {note.text}"
        said = {form for word in fold_loosely(words).split() for form in (word, word[:-1])}
        about = (code for word, code in firsts if len(word) >= _SHORTEST_MENTION and word in said)
        yield Topic(note.title, note.text, words, tuple(dict.fromkeys(about))[:_MOST_SCOPES])
