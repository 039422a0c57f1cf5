"""A policy too rich for the engine's questions gets the same responses, and loses no condition."""

import re

import pytest
from msgspec.structs import replace

from agencies.matrix.document import Fact, FactKind, Row
from agencies.matrix.engine import answer_for, lookup, outcome
from agencies.matrix.engine.facts import read_facts
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.probes import probes
from agencies.matrix.engine.resolve import scope_target
from benchmarks.rich import rich_policy
from dispatchmatrix.lookup.offline.answers import offline_answers
from dispatchmatrix.lookup.reference import in_advance, listing
from dispatchmatrix.lookup.reference.in_advance import InAdvance, is_simple
from tests.county import CONTINGENCIES, county, rule, stormy_county
from tests.lookup.driving import text_of
from tests.matrices import EXAMPLES, example_matrix
from tests.matrix.policies import Author, every_way_to_answer

AGE = Fact("age", FactKind.NUMBER, "Age?")


@pytest.fixture
def all_rich(monkeypatch):
    monkeypatch.setattr(in_advance, "MOST_STEPS", -1)


def numbers_in(runs):
    spans = (re.findall(r"\d+", run) for run in runs.split(", ") if run)
    return [n for span in spans for n in range(int(span[0]), int(span[-1]) + 1)]


def remarks_of(matrix):
    """Each code's entry, with the footnotes that it leads to."""
    return {
        entry.answer.code: (entry, [section.remarks[n - 1] for n in numbers_in(entry.remarks)])
        for section in listing.sections(matrix, probes(matrix), wording=True)
        for entry in section.entries
    }


@pytest.mark.parametrize("slug", [*EXAMPLES, "invented"])
def test_the_examples_are_simple(slug):
    assert is_simple(example_matrix(slug))


def test_a_simple_policy_says_what_each_answer_changes():
    _, remarks = remarks_of(example_matrix("lycoming"))["Fracture"]
    assert any("If over 45: adds 1 ALS" in remark for remark in remarks)


def test_no_question_is_sought_for_a_rich_policy(monkeypatch):
    monkeypatch.setattr(outcome, "open_questions", lambda *_: pytest.fail("It sought questions."))
    matrix = Matrix(rich_policy(40))
    sections = listing.sections(matrix, probes(matrix), wording=True)
    assert sum(len(section.entries) for section in sections) == 3000
    # Only rules could change these rows, and no rule is narrower than a protocol's level.
    assert max(len(section.remarks) for section in sections) <= 6
    # For each plan, one body for its codes and one for the dispatch code alone.
    assert len(offline_answers(matrix, wording=True)["bodies"]) <= 2 * len(matrix.plans)


@pytest.mark.parametrize("seed", range(60))
def test_only_the_questions_are_left_out_of_an_answer(all_rich, seed):
    matrix = Matrix(Author(seed).policy())
    ahead = InAdvance(matrix)
    for target in filter(None, (scope_target(matrix, scope) for scope in probes(matrix))):
        ours, whole = ahead.answer(target, wording=True), answer_for(matrix, target, wording=True)
        assert sorted(map(repr, ours.options)) == sorted(map(repr, whole.options))
        assert replace(ours, options=()) == replace(whole, options=(), questions=())


def test_every_rule_that_any_answers_bring_in_is_named_beside_its_code(all_rich):
    seen = 0
    for author in map(Author, range(40)):
        matrix = Matrix(author.policy())
        places = {rule.name: number for number, rule in enumerate(matrix.rules, 1)}
        for code, (_, remarks) in remarks_of(matrix).items():
            runs = re.findall(r"(?:Check|applied:) rules? ([0-9–, ]+)", " ".join(remarks))
            named = {number for run in runs for number in numbers_in(run)}
            target = scope_target(matrix, next(s for s in probes(matrix) if str(s) == code))
            for given in every_way_to_answer(author.keys):
                if "unknown" not in given.values():
                    facts = read_facts(matrix, given)
                    trace = " ".join(answer_for(matrix, target, facts, ask=False).trace)
                    applied = {places[name] for name in re.findall("Rule “(.*?)” applies", trace)}
                    assert applied <= named
                    seen += len(applied)
    assert seen > 1000


def test_rows_are_told_and_plans_and_rules_are_pointed_to(all_rich):
    rows = (Row("ALPHA", "", "BLS"), Row("ALPHA", "age > 70", "ALS"), Row("DELTA", "", "ALS"))
    rules = (
        rule("age < 2", "DELTA", add="medic"),
        rule("age < 5", add="truck"),
        rule("", "ALPHA", name="Always", add="engine"),
        rule('during "Storm"', "ALPHA", add="truck"),
    )
    plans = {"BLS": "Ambulance + Medic (if age > 45)", "ALS": "Medic"}
    parts = {"rows": rows, "rules": rules, "facts": (AGE,), "contingencies": CONTINGENCIES}
    found = remarks_of(Matrix(county(plans, **parts)))
    assert found["DELTA"][1] == ["Check rules 1–2."]
    entry, remarks = found["ALPHA"]
    assert entry.left_out == (
        "Before any rule, if no other row holds: BLS: 1 Ambulance + 1 Medic (if age > 45)",
        "Varies with Storm",
    )
    assert remarks == [
        "When age > 70: the response is ALS: 1 Medic, before rules 2–4",
        "Some lines of the dispatch code have conditions: see Dispatch codes.",
        "Check rules 2, 4. Already applied: rule 3.",
    ]


@pytest.mark.parametrize("most_steps", [-1, in_advance.MOST_STEPS])
def test_a_row_that_only_a_contingency_uncovers_is_told(monkeypatch, most_steps):
    monkeypatch.setattr(in_advance, "MOST_STEPS", most_steps)
    rows = (
        Row("1-A-1", 'not during "Storm"', "ALS"),
        Row("ALPHA", "age > 70", "ARREST"),
        Row("ALPHA", "", "BLS"),
    )
    matrix = Matrix(county(rows=rows, facts=(AGE,), contingencies=CONTINGENCIES))
    assert lookup(matrix, "1-A-1", during=["Storm"]).dispatch_code == "BLS"
    told = " ".join(remarks_of(matrix)["1-A-1"][1])
    assert re.search("Otherwise, when age > 70, the response is ARREST.*Otherwise the .* BLS", told)


def test_browse_shows_the_rules_and_plans_that_it_points_to_and_the_binder_all(
    all_rich, client, team
):
    team.publish(stormy_county())
    client.force_login(team.dispatcher)
    browse = text_of(client.get("/lookup/county/browse/?under=DELTA"))
    assert "Check rule 3." in browse
    assert "3. Surge On DELTA, when during &quot;Surge 2&quot;: switch to BLS" in browse
    assert "Dispatch codes BLS 1 Ambulance" in browse
    assert "Night" not in browse
    binder = text_of(client.get("/lookup/county/binder/"))
    for words in (
        "Rules that are named by number",
        "Check rules 1–2.",
        "1. Night",
        "3. Surge",
    ):
        assert words in binder
