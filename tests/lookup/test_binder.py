"""Whatever the binder says is sent, the engine sends. Browse prints the same entries."""

import random
import re
from datetime import datetime

import pytest
from msgspec.structs import replace

from agencies.matrix.document import Fact, FactKind, Row
from agencies.matrix.document.canonical import canonical
from agencies.matrix.document.conditions import holds, parse_condition
from agencies.matrix.engine import answer_for, lookup, outcome
from agencies.matrix.engine.answer import BadQuery
from agencies.matrix.engine.circumstances import circumstances
from agencies.matrix.engine.facts import read_facts
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.probes import probes
from agencies.matrix.engine.resolve import scope_target
from agencies.matrix.engine.words import named_words
from dispatchmatrix.lookup.reference import in_advance
from tests.county import CONTINGENCIES, county, rule
from tests.lookup.test_in_advance import numbers_in, remarks_of
from tests.lookup.twin.policies import GIVEN_TESTS, FullAuthor
from tests.matrix.policies import FACTS

ROW_TOLD = re.compile(
    r"(?:Already applied, but only )?(?:[Ww]hen )?(?P<when>.*?): (?:unless (?P<unless>.*?), )?"
    r"the response is (?P<sends>.*?)(?:, before rules? (?P<rules>[0-9–, ]+))?(?:; |\. Otherwise|$)"
)


@pytest.fixture(params=[10**9, -1], ids=["simple", "rich"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(in_advance, "MOST_STEPS", request.param)


def test_each_entry_is_the_engines_answer_before_any_question(either_way):
    for matrix in (Matrix(FullAuthor(seed).policy()) for seed in range(12)):
        printed = remarks_of(matrix)
        for target in filter(None, (scope_target(matrix, scope) for scope in probes(matrix))):
            entry, answer = printed[target.code][0], answer_for(matrix, target)
            assert entry.sends.replace("\N{NO-BREAK SPACE}", " ") == answer.summary
            assert entry.answer.sent == answer.sent


def some_calls(author, matrix):
    chance = random.Random(0)
    for _ in range(8):
        facts = {key: chance.choice(FACTS[key][2]) for key in author.keys if key != "case"}
        at = datetime(2030, 1, chance.randint(1, 7), chance.randrange(24))
        during = tuple(name for name in ("Storm", "Surge 1") if chance.random() < 0.5)
        try:
            yield read_facts(matrix, facts), at, during
        except BadQuery:
            continue


def test_a_row_in_a_footnote_is_what_the_engine_sends_whenever_the_footnote_holds(
    either_way, monkeypatch
):
    monkeypatch.setattr(outcome, "open_questions", lambda *_: ())
    whole = before_rules = 0
    for author in map(FullAuthor, range(120)):
        # Rows that are sure to read the clock or a contingency, as a simple policy's footnotes do.
        author.extra = GIVEN_TESTS
        rows = (
            Row(author.random.choice(author.scopes), when, "P")
            for when in author.random.sample(GIVEN_TESTS, 2)
        )
        document = author.policy()
        rules = document.rules[: author.random.randint(0, 4)]
        document = canonical(replace(document, rows=(*document.rows, *rows), rules=rules))
        matrix, ruleless = Matrix(document), Matrix(replace(document, rules=()))
        printed = remarks_of(matrix)
        for scope in (scope for scope in probes(matrix) if str(scope) in printed):
            for told in filter(None, map(ROW_TOLD.match, printed[str(scope)][1])):
                # Lines that keep their conditions are no single answer.
                if " (if " in told["sends"]:
                    continue
                when = parse_condition(told["when"].replace("During", "during"))
                unless = told["unless"] and parse_condition(told["unless"])
                judge = ruleless if told["rules"] else matrix
                for facts, at, during in some_calls(author, matrix):
                    known = circumstances(matrix, at, during) | facts
                    if not holds(when, known) or (unless and holds(unless, known) is not False):
                        continue
                    target = scope_target(judge, scope)
                    answer = answer_for(judge, target, facts, at=at, during=during, ask=False)
                    if any("conflict" in warning for warning in answer.warnings):
                        continue
                    assert named_words(matrix, answer.sent) == told["sends"]
                    whole += not told["rules"]
                    if told["rules"]:
                        before_rules += 1
                        covering = [n + 1 for n in scope_target(matrix, scope).case.rules]
                        acting = [n for n in covering if matrix.rules[n - 1].effects]
                        assert numbers_in(told["rules"]) == acting
    assert min(whole, before_rules) > 30


def test_a_rule_for_normal_service_is_not_printed_into_a_contingencys_row(either_way):
    rows = (Row("ALPHA", "", "ALS"), Row("ALPHA", 'during "Storm"', "BLS"))
    rules = (rule('not during "Storm"', add="truck"),)
    matrix = Matrix(county(rows=rows, rules=rules, contingencies=CONTINGENCIES))
    assert lookup(matrix, "1-A-1", during=["Storm"]).summary == "1 Ambulance"
    _, remarks = remarks_of(matrix)["ALPHA"]
    assert 'During "Storm": the response is BLS: 1 Ambulance, before rule 1' in remarks


def test_a_broader_row_says_which_narrower_one_comes_first(either_way):
    rows = (Row("1-A-1", "age > 70", "ALS"), Row("ALPHA", 'during "Storm"', "BLS"))
    facts = (Fact("age", FactKind.NUMBER, "Age?"),)
    matrix = Matrix(county(rows=rows, facts=facts, contingencies=CONTINGENCIES))
    assert lookup(matrix, "1-A-1", {"age": "80"}, during=["Storm"]).dispatch_code == "ALS"
    _, remarks = remarks_of(matrix)["1-A-1"]
    assert 'During "Storm": unless age > 70, the response is BLS: 1 Ambulance' in remarks
