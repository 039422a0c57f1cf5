"""One lookup put to the old revision and the new, side by side."""

from typing import NamedTuple

from django.http import QueryDict

from agencies.matrix.document import Fact
from agencies.matrix.engine import lookup
from agencies.matrix.engine.answer import Answer, BadQuery, NoMatch, Suggestion
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.suggest import suggest


class Side(NamedTuple):
    answer: Answer | None
    problem: str = ""
    suggestions: tuple[Suggestion, ...] = ()


class Trial(NamedTuple):
    """`facts` are those answered or still open, and `units` those that could be unavailable."""

    code: str
    old: Side
    new: Side
    facts: list[tuple[Fact, str]]
    units: list[tuple[str, str, bool]]

    @property
    def differs(self) -> bool:
        answers = self.old.answer, self.new.answer
        old, new = (answer and (answer.sent, answer.warnings) for answer in answers)
        return old != new


def try_lookup(old: Matrix, new: Matrix, query: QueryDict) -> Trial | None:
    code = query.get("code", "").strip()
    if not code:
        return None
    known = old.facts | new.facts
    given = {key: text for key in known if (text := query.get(f"fact.{key}"))}
    unavailable = query.getlist("unavailable")
    sides = [_side(matrix, code, given, unavailable) for matrix in (old, new)]
    answers = [side.answer for side in sides if side.answer]
    asked = [*given, *(question.fact for answer in answers for question in answer.questions)]
    kinds = old.apparatus | new.apparatus
    slugs = [*(unit.apparatus for answer in answers for unit in answer.units), *unavailable]
    return Trial(
        code,
        sides[0],
        sides[1],
        [(known[key], given.get(key, "")) for key in dict.fromkeys(asked)],
        [(s, kinds[s].name, s in unavailable) for s in dict.fromkeys(slugs) if s in kinds],
    )


def _side(matrix: Matrix, code: str, given: dict[str, str], unavailable: list[str]) -> Side:
    """A fact or unit that only the other revision has cannot bear on this one."""
    facts = {key: text for key, text in given.items() if key in matrix.facts}
    missing = [slug for slug in unavailable if slug in matrix.apparatus]
    try:
        return Side(lookup(matrix, code, facts, missing, wording=True))
    except BadQuery as error:
        return Side(None, str(error))
    except NoMatch as error:
        return Side(None, str(error), suggest(matrix, code))
