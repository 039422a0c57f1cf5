"""Consoles that were opened under an earlier release go on polling `copy/`, and read format 1."""

import json

import msgspec
import pytest

from agencies.matrix.document import Fact, FactKind, Row
from agencies.matrix.engine import lookup
from agencies.matrix.engine.answer import Match
from agencies.matrix.engine.matrix import Matrix
from dispatchmatrix.lookup.offline import tellings as offline_tellings
from dispatchmatrix.lookup.offline.answers import offline_answers
from dispatchmatrix.lookup.reference import in_advance
from tests.county import CONTINGENCIES, rule, stormy_county
from tests.county import county as county_policy
from tests.lookup.driving import WORDING, county_matrix, sign_in
from tests.matrices import EXAMPLES, example_matrix
from tests.matrix.policies import Author

SHARED = ("status", "dispatch_code", "units", "instructions", "timers", "summary", "trace")
# What the released scripts ask of the server, and every part of a copy that they cannot do without.
RELEASED_CONSOLE = """async ([code, held]) => {
  const headers = { Accept: "application/json", ...(held && { "If-None-Match": `"${held}"` }) };
  const reply = await fetch("copy/", { cache: "no-store", redirect: "error", headers });
  if (reply.status !== 200) return { status: reply.status };
  const { matrix, ...copy } = await reply.json();
  const need = (part, names) => names.split(" ").forEach((name) => {
    if (part[name] === undefined) throw new Error(`There is no ${name}.`);
  });
  need(copy, "format tag version made_at confirmed unspoken_labels revision scheduled terms");
  need(copy, "contents_html stamp_html notices_html on");
  need(matrix, "plain_text rows marks titles aliases apparatus facts answers plans bodies");
  const [body, trace, wording] = new Map(matrix.answers).get(code);
  const answer = matrix.bodies[body];
  need(answer, "status dispatch_code units instructions timers options summary labels warnings");
  for (const unit of answer.units) need(unit, "apparatus name count alternatives optional mode");
  for (const option of answer.options) need(option, "when facts summary instructions");
  for (const one of [...answer.questions, ...matrix.facts]) {
    need(one, "fact prompt effect kind choices together_with");
  }
  return {
    status: 200, format: copy.format, tag: copy.tag, revision: copy.revision.number, wording,
    plans: matrix.plans.map(([name, , [place]]) => [name, matrix.bodies[place].summary]),
    sends: answer.units.map((unit) => unit.name),
    asks: answer.questions.map((one) => one.prompt),
    why: trace.join(" "),
  };
}"""


@pytest.fixture
def all_rich(monkeypatch):
    monkeypatch.setattr(in_advance, "MOST_STEPS", -1)


def plain(value):
    return json.loads(msgspec.json.encode(value))


def stored_answers(matrix):
    """By the narrowest mark, or by dispatch code. A rule may also mark a code that has no row."""
    copy = plain(offline_answers(matrix, wording=True))
    filed = {name: parts for name, _, parts in copy["plans"]}
    for marks, parts in copy["answers"]:
        filed.setdefault(marks.split("|")[0], parts)
    return {
        code: copy["bodies"][body] | {"trace": trace, "told": copy.get("variations")}
        for code, (body, trace, _) in filed.items()
        if code in matrix.rows or code in matrix.plans
    }


def whole_codes(matrix):
    """Those that a lookup takes as they stand, with what is stored and the engine's answer."""
    for code, stored in stored_answers(matrix).items():
        answer = lookup(matrix, code)
        if answer.match is Match.EXACT:
            yield stored, plain(answer)


def effects(stored):
    return {question["fact"]: question["effect"] for question in stored["questions"]}


@pytest.mark.parametrize("most_steps", [in_advance.MOST_STEPS, -1])
def test_a_released_console_follows_a_new_revision(page, county, team, monkeypatch, most_steps):
    monkeypatch.setattr(in_advance, "MOST_STEPS", most_steps)
    team.publish(county_matrix(f"{WORDING} {most_steps}"))
    sign_in(page, county, team.dispatcher)
    first = page.evaluate(RELEASED_CONSOLE, ["10-D-1", None])
    assert (first["format"], first["revision"]) == (1, 1)
    assert (first["sends"], first["wording"]) == (["Ambulance", "Medic"], f"{WORDING} {most_steps}")
    assert first["why"] == "10-D-1 is assigned ALS"
    assert ["BLS", "1 Ambulance"] in first["plans"]
    assert page.evaluate(RELEASED_CONSOLE, ["6-C-1", None])["asks"] == ["How old?"]
    assert page.evaluate(RELEASED_CONSOLE, ["10-D-1", first["tag"]]) == {"status": 304}

    team.publish(county_matrix(f"{WORDING} {most_steps}", **{"10-D-1": "BLS"}))
    second = page.evaluate(RELEASED_CONSOLE, ["10-D-1", first["tag"]])
    assert (second["format"], second["revision"], second["sends"]) == (1, 2, ["Ambulance"])


@pytest.mark.parametrize("slug", EXAMPLES)
def test_a_simple_policy_has_the_engines_own_answers(slug):
    pairs = list(whole_codes(example_matrix(slug)))
    assert pairs
    for stored, answer in pairs:
        for name in (*SHARED, "questions", "options", "warnings"):
            assert stored[name] == answer[name]


def test_a_rich_policy_sends_the_same_and_hides_no_question(all_rich):
    asked = 0
    for matrix in (Matrix(Author(seed).policy()) for seed in range(80)):
        for stored, answer in whole_codes(matrix):
            assert [stored[name] for name in SHARED] == [answer[name] for name in SHARED]
            assert sorted(map(str, stored["options"])) == sorted(map(str, answer["options"]))
            assert set(stored["warnings"]) >= set(answer["warnings"])
            shown = {question["fact"]: question for question in stored["questions"]}
            for question in answer["questions"]:
                asked += 1
                assert shown[question["fact"]]["effect"]
                assert set(shown[question["fact"]]["choices"]) >= set(question["choices"])
    assert asked > 300


def ruled_county():
    rules = (
        rule("age < 2", add="truck"),
        rule("age > 70 and fell", "10", "DELTA", add="medic"),
        rule("", name="Always", add="engine"),
    )
    facts = (Fact("age", FactKind.NUMBER, "Age?"), Fact("fell", FactKind.YES_NO, "Fell?"))
    rows = (Row("10-A-1", "", "BLS"), Row("11-A-1", "", "BLS"))
    return Matrix(county_policy(rows=rows, rules=rules, facts=facts, contingencies=CONTINGENCIES))


def test_a_rule_that_covers_only_some_of_a_bodys_codes_says_which(all_rich):
    stored = stored_answers(ruled_county())["11-A-1"]
    assert effects(stored) == {
        "zone": "Names who goes.",
        "age": "Rule 1, when age < 2: add 1 Truck. "
        "Rule 2, only on protocol 10 and DELTA, when age > 70 and fell: add 1 Medic.",
        "fell": "See rule 2 under another question.",
    }
    assert stored["warnings"][0].endswith("Already applied: Rule 3: add 1 Engine.")


def test_past_a_count_the_rules_are_named_and_not_told(all_rich, monkeypatch):
    monkeypatch.setattr(offline_tellings, "MOST_RULES_TOLD", 0)
    told = effects(stored_answers(ruled_county())["10-A-1"])
    assert (told["age"], told["fell"]) == (
        "See rules 1–2 in the binder.",
        "See rule 2 in the binder.",
    )


def test_only_what_the_clock_or_a_contingency_could_change_is_not_certain(all_rich):
    rows = tuple(Row(code, "", "BLS") for code in ("1-A-1", "1-B-1"))
    stored = stored_answers(Matrix(stormy_county(rows=rows)))
    alpha, bravo = stored["1-A-1"], stored["1-B-1"]
    assert alpha["warnings"] == ["Not certain: the clock or Storm could change this."]
    assert [alpha["told"][place] for place in alpha["variations"]] == [
        ["Rule 1, when time between 22:00 and 06:00: add 1 Engine", True, []],
        ['Rule 2, during "Storm": add 1 Truck', False, ["Storm"]],
    ]
    assert not bravo["warnings"] and "variations" not in bravo
