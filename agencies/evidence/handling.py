"""What one revision does with one kind of call."""

from collections import Counter
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from agencies.evidence.policies import known_facts, without_cards
from agencies.evidence.totals import NO_CODE, NOT_KEPT, FactValues
from agencies.matrix.diff.strength import care_of, in_words, is_cold, is_hot, required
from agencies.matrix.document import Care, Document
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.engine import answer_for
from agencies.matrix.engine.answer import Answer, Sent, Status
from agencies.matrix.engine.answering import NO_TIME
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.proof.stand_ins import tests_by_fact
from agencies.matrix.engine.resolve import Target, find_target
from agencies.matrix.engine.words import named_words


class Handled(NamedTuple):
    """With no `answer`, the call is unmatched."""

    answer: Answer | None = None
    words: str = "No row"
    units: Counter[str] = Counter()
    care: Care = Care.NONE
    hot: bool = False
    cold: bool = False
    in_words: bool = False

    @property
    def als(self) -> bool:
        return self.care is Care.ALS

    @property
    def below_als(self) -> bool:
        """Known not to get ALS. A unit with no stated level of care may give it."""
        unstated = self.care is Care.NONE and bool(self.units or self.in_words)
        return not (self.als or self.waits or unstated)

    @property
    def waits(self) -> bool:
        return self.answer is not None and self.answer.status is Status.NEEDS_ANSWER

    @property
    def needs_time(self) -> bool:
        """The clock could change its response, and is not known."""
        return self.answer is not None and NO_TIME in self.answer.warnings

    @property
    def undecided(self) -> bool:
        """It will get something, but the matrix cannot count what."""
        return self.in_words or self.waits


class Handler:
    """Asks the engine once for each code and each set of facts that bears on it.

    It answers for the first alarm, with just the contingencies in `during` on, and names no units.
    """

    def __init__(self, number: int, document: Document, during: Sequence[str] = ()) -> None:
        self.number, self.document, self.during = number, document, tuple(during)
        self.matrix = Matrix(without_cards(document), during)
        self._zones = Matrix(document).zone_stand_ins if document.run_cards else {}
        self._targets: dict[str, tuple[Target | None, set[str]]] = {}
        self._handled: dict[tuple[str, FactValues, FactValues], Handled] = {}
        self._described: dict[Sent, Handled] = {}
        self._facts_tested: dict[Case, set[str]] = {}

    def handle(self, code: str, recorded: FactValues, clock: FactValues = ()) -> Handled:
        target, tested = self._target(code)
        if target is None:
            return Handled()
        facts = tuple(
            [(k, self._zones.get(v, v) if k == ZONE else v) for k, v in recorded if k in tested]
        )
        if clock:
            clock = tuple([(k, v) for k, v in clock if k in tested and k in self.matrix.clock])
        key = code, facts, clock
        if key not in self._handled:
            known = {**known_facts(self.matrix, dict(facts)), **dict(clock)}
            answer = answer_for(self.matrix, target, known, during=self.during)
            self._handled[key] = self._describe(answer.sent)._replace(answer=answer)
        return self._handled[key]

    def differs_only_in_rows(self, other: "Handler") -> bool:
        parts = attrgetter("outline", "during", "may_be_unknown")
        return bool(parts(self.matrix) == parts(other.matrix))

    def has_rows_of(self, other: "Handler", code: str) -> bool:
        """Whether the same rows, sending the same, cover the code in both."""
        return self._target(code)[0] == other._target(code)[0]

    def _describe(self, sent: Sent) -> Handled:
        if sent not in self._described:
            words, care = named_words(self.matrix, sent), care_of(self.matrix, sent)
            self._described[sent] = Handled(
                None,
                words,
                required(sent),
                care,
                is_hot(sent),
                is_cold(sent),
                in_words(self.matrix, sent),
            )
        return self._described[sent]

    def _tested(self, case: Case) -> set[str]:
        if case not in self._facts_tested:
            self._facts_tested[case] = set(tests_by_fact(self.matrix.conditions_of(case)))
        return self._facts_tested[case]

    def _target(self, code: str) -> tuple[Target | None, set[str]]:
        if code not in self._targets:
            target = None if code in (NO_CODE, NOT_KEPT) else find_target(self.matrix, code)
            self._targets[code] = target, self._tested(target.case) if target else set()
        return self._targets[code]
