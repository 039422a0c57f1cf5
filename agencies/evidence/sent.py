"""Compare the response that each call was sent with the revision in force on its date."""

import itertools
from collections import Counter, defaultdict

from agencies.evidence.calls.cells import Odd
from agencies.evidence.calls.dates import Period
from agencies.evidence.policies import Policies, known_facts
from agencies.evidence.totals import Disagreement, FactValues, SentReport
from agencies.matrix.document.conditions import Facts, open_tests, parse_condition
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.engine.answer import Sent, Status, Unit
from agencies.matrix.engine.call import ALARM
from agencies.matrix.engine.circumstances import circumstances, in_effect
from agencies.matrix.engine.facts import domains, worlds
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.resolve import find_target
from agencies.matrix.engine.response import settle
from agencies.matrix.engine.words import named_words

# A dispatch code's name, or one slug for each unit.
Response = str | tuple[str, ...]

AGREES = "agrees"
NOT_RECORDED = "The response sent is not recorded"
UNREADABLE = "The response sent is neither a dispatch code nor apparatus types"
UNCLEAR = "The call's rows disagree, or may not be all of its rows"
NO_DATE = "The call has no readable date"
TOO_EARLY = "No revision was in force on that date"
NO_ANSWER = "The matrix has no answer for the code"
FACTS_MISSING = "It is right only under facts that the file does not record"
NO_CLOCK = "It is right only at some times, and the call's time is not recorded"
LATER_ALARM = "It is right only at a later alarm, which the file does not record"
_WORLDS = 300


class SentCheck:
    def __init__(self, policies: Policies) -> None:
        self.matrices = {revision.number: revision.matrix for revision in policies.approved}
        ever = tuple(sorted({(), *(names for _, names in policies.turns)}))
        self.today = Period("", tuple(self.matrices)[-1:], ever)
        self.counts: Counter[str] = Counter()
        self.wrong: dict[tuple[str, int, str, str], Counter[str]] = defaultdict(Counter)
        self.cases: dict[tuple[int, str], Case | None] = {}
        self.verdicts: dict[object, tuple[str, str]] = {}

    def add(
        self,
        code: str,
        facts: FactValues,
        sent: Response | Odd,
        periods: list[tuple[Period | None, int]],
    ) -> None:
        """Where a period is None, the file has no dates, and today's revision stands in."""
        if isinstance(sent, Odd):
            why = {Odd.UNREADABLE: UNREADABLE, Odd.AMBIGUOUS: UNCLEAR}.get(sent, NOT_RECORDED)
            self.counts[why] += sum(calls for _, calls in periods)
            return
        judged: dict[object, tuple[str, str]] = {}
        for period, calls in periods:
            month, numbers, during, clock = period or self.today
            if not numbers:
                self.counts[NO_DATE if period and not month else TOO_EARLY] += calls
                continue
            if (found := judged.get(key := (numbers, during, clock))) is None:
                # Where the day is shared by two revisions, or by a contingency and normal service,
                # a call that fits either is no disagreement.
                verdicts = [
                    self.verdict(number, code, facts, sent, declared, clock)
                    for number in numbers[::-1]
                    for declared in during
                ]
                found = judged[key] = max(verdicts, key=lambda v: (v[0] == AGREES, bool(v[0])))
            why, expected = found
            if why:
                self.counts[why] += calls
            else:
                words = _response_words(self.matrices[numbers[-1]], sent)
                self.wrong[code, numbers[-1], expected, words][month] += calls

    def verdict(
        self,
        number: int,
        code: str,
        facts: FactValues,
        sent: Response,
        declared: tuple[str, ...] = (),
        clock: FactValues = (),
    ) -> tuple[str, str]:
        """Why it is no disagreement, or else what was expected."""
        matrix = self.matrices[number]
        if (number, code) not in self.cases:
            target = find_target(matrix, code)
            self.cases[number, code] = target.case if target else None
        case = self.cases[number, code]
        if case is None:
            return NO_ANSWER, ""
        if matrix.zones:
            facts = tuple(
                (k, matrix.zone_stand_ins.get(v, v) if k == ZONE else v) for k, v in facts
            )
        key = number, case, facts, sent, declared, clock
        if key not in self.verdicts:
            known = circumstances(matrix, during=in_effect(matrix, declared).names)
            known |= {name: value for name, value in clock if name in matrix.clock}
            known |= known_facts(matrix, dict(facts))
            self.verdicts[key] = _verdict(matrix, case, known, sent)
        return self.verdicts[key]

    def report(self) -> SentReport:
        found = [
            Disagreement(*key, sorted(filter(None, months)), months.total())
            for key, months in sorted(self.wrong.items())
        ]
        rest = {why: calls for why, calls in self.counts.most_common() if why != AGREES}
        return SentReport(self.counts[AGREES], sorted(found, key=lambda item: -item.calls), rest)


def _verdict(matrix: Matrix, case: Case, facts: Facts, sent: Response) -> tuple[str, str]:
    expected = settle(matrix, case, facts, frozenset()).sent
    if _fits(matrix, expected, sent):
        return AGREES, ""
    if expected.status is Status.UNDEFINED:
        return NO_ANSWER, ""
    conditions = map(parse_condition, matrix.conditions_of(case))
    tests = (test for condition in conditions for test in open_tests(condition, facts))
    choices = domains(matrix.facts, tests)
    if ZONE in choices:
        choices[ZONE] = tuple(dict.fromkeys(matrix.zone_stand_ins.get(z, z) for z in choices[ZONE]))
    for alarm in sorted({1, *(line.alarm for line in matrix.lines_of(case))}):
        raised = {**facts, ALARM: float(alarm)} if alarm > 1 else {**facts}
        for answers in itertools.islice(worlds(choices), alarm == 1, _WORLDS):
            if _fits(matrix, settle(matrix, case, raised | answers, frozenset()).sent, sent):
                timed = answers.keys() <= matrix.clock.keys()
                return LATER_ALARM if alarm > 1 else NO_CLOCK if timed else FACTS_MISSING, ""
    return "", named_words(matrix, expected)


def _fits(matrix: Matrix, expected: Sent, sent: Response) -> bool:
    if isinstance(sent, str):
        # A name such as ALS may be an apparatus type as well as a dispatch code.
        if sent == expected.dispatch_code or sent in matrix.plans:
            return sent == expected.dispatch_code
        return any(_fits(matrix, expected, (slug,)) for slug in matrix.apparatus_names.find(sent))
    if not expected.units:
        return expected.status is Status.NO_DISPATCH and not sent
    return _fills([unit for unit in expected.units for _ in range(unit.count)], sent)


def _fills(places: list[Unit], sent: tuple[str, ...]) -> bool:
    """Whether each unit sent can take a place of its own, leaving no required place empty."""
    taken: dict[int, int] = {}

    def fill(place: int, tried: set[int]) -> bool:
        unit = places[place]
        for index, slug in enumerate(sent):
            if index not in tried and slug in (unit.apparatus, *unit.alternatives, unit.substitute):
                tried.add(index)
                if index not in taken or fill(taken[index], tried):
                    taken[index] = place
                    return True
        return False

    places.sort(key=lambda unit: unit.optional)
    filled = all(fill(place, set()) or unit.optional for place, unit in enumerate(places))
    return filled and len(taken) == len(sent)


def _response_words(matrix: Matrix, sent: Response) -> str:
    if isinstance(sent, str):
        return sent
    units = (f"{count} {matrix.name_of(slug)}" for slug, count in Counter(sent).items())
    return " + ".join(units) or "No EMS response"
