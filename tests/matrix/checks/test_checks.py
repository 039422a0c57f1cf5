import itertools
from contextlib import suppress

import pytest

from agencies.matrix.checks import check, group_findings
from agencies.matrix.document import (
    Acknowledgement,
    Action,
    Apparatus,
    Care,
    Category,
    Effect,
    Fact,
    FactKind,
    Instruction,
    InstructionKind,
    Mode,
    Plan,
    Row,
    Rule,
)
from agencies.matrix.document.conditions import holds, parse_condition
from agencies.matrix.engine.answer import BadQuery
from agencies.matrix.engine.facts import read_facts
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.resolve import find_target
from tests.asking import ask, sends
from tests.matrices import APPARATUS, build, example
from tests.matrix import policies

FACTS = (Fact("age", FactKind.NUMBER, "Age?"), Fact("hurt", FactKind.YES_NO, "Hurt?"))
SOUND = {"1-A-1": "BLS", "1-D-1": "ALS", "1-E-1": "CPR"}
ADD = Effect(Action.ADD, "engine")


def subjects(document, kind, base=None):
    return [finding.subject for finding in check(document, base) if finding.kind == kind]


def test_a_sound_matrix_has_no_findings():
    assert check(build(SOUND)) == []


def test_loudoun_as_published():
    loudoun = example("loudoun")
    assert subjects(loudoun, "undefined_dispatch_code") == ["ALM", "HZT", "no conditions in LC"]
    assert subjects(loudoun, "unused_dispatch_code") == ["MCI", "SER"]
    assert subjects(loudoun, "numbering_gap") == ["2-D-3"]
    assert subjects(loudoun, "similar_apparatus") == ["H19 / HM19", "HDO / HZDO"]
    (inversion,) = [f for f in check(loudoun) if f.subject == "2-D-4"]
    assert "less than 2-C-1" in inversion.message
    assert len(group_findings(check(loudoun))) == 5


@pytest.mark.parametrize(
    ("one", "other", "conflict"),
    [
        ("", "", True),
        ("age > 12", "age > 12", True),
        ("age > 12", "age >= 12", True),
        ("age > 12", "hurt", True),
        ("age > 12", "age <= 12", False),
        ("age > 12", "age is unknown", False),
        ("age > 12", "", False),
    ],
)
def test_rows_conflict_when_both_can_apply(one, other, conflict):
    document = build([Row("1-A-1", one, "BLS"), Row("1-A-1", other, "ALS")], facts=FACTS)
    assert subjects(document, "conflicting_rows") == ["1-A-1"] * conflict


def test_an_error_can_be_acknowledged_but_a_conflict_cannot():
    rows = [Row("1-A-1", "", "BLS"), Row("1-A-1", "", "ALS"), Row("1-A-2")]
    reasons = (
        Acknowledgement("conflicting_rows", "1-A-1", "Fine"),
        Acknowledgement("no_response", "1-A-2", "Fine"),
    )
    errors = [f for f in check(build(rows, acknowledgements=reasons)) if f.severity == "error"]
    assert [(f.kind, f.blocks) for f in errors] == [
        ("conflicting_rows", True),
        ("no_response", False),
    ]


@pytest.mark.parametrize(
    "rule",
    [
        Rule("R", when="ghost", effects=(ADD,)),
        Rule("R", when="hurt > 3", effects=(ADD,)),
        Rule("R", effects=(Effect(Action.ADD, "boat"),)),
        Rule("R", effects=(Effect(Action.SWITCH, dispatch_code="GHOST"),)),
        Rule("R", ("Ghost call",), effects=(ADD,)),
    ],
)
def test_a_rule_that_names_something_missing_is_an_error(rule):
    assert subjects(build(SOUND, facts=FACTS, rules=(rule,)), "missing_reference") == ["R"]


@pytest.mark.parametrize(
    "rule",
    [
        Rule("R", when="age > 5 and age < 3", effects=(ADD,)),
        Rule("R", ("2",), effects=(ADD,)),
        Rule("R"),
    ],
)
def test_a_rule_that_can_never_fire(rule):
    assert subjects(build(SOUND, facts=FACTS, rules=(rule,)), "dead_rule") == ["R"]


@pytest.mark.parametrize(
    ("second", "contradicts"),
    [
        (Rule("B", when="age > 3", effects=(Effect(Action.REMOVE, category=Category.FIRE),)), True),
        (Rule("B", when="not hurt", effects=(Effect(Action.REMOVE, "engine"),)), False),
        (Rule("B", ("ALPHA",), effects=(Effect(Action.REMOVE, "engine"),)), False),
        (Rule("B", effects=(Effect(Action.REMOVE, "truck"),)), False),
        (Rule("B", effects=(Effect(Action.SET_MODE, mode=Mode.COLD),)), True),
    ],
)
def test_rules_contradict_only_where_both_can_fire(second, contradicts):
    first = Rule(
        "A", ("DELTA",), when="hurt", effects=(Effect(Action.ADD, "engine", mode=Mode.HOT),)
    )
    document = build(SOUND, facts=FACTS, rules=(first, second))
    assert subjects(document, "contradicting_rules") == ["A / B"] * contradicts


def test_a_delta_is_compared_with_the_fallbacks_of_its_protocol_but_charlie_may_be_cold():
    plans = {"HOT": "Ambulance (hot)", "COLD": "Ambulance + Medic (cold)"}
    assert subjects(build({"1-D-1": "BLS", "CHARLIE": "ALS"}), "level_inversion") == ["1-D-1"]
    assert subjects(build({"1-C-1": "COLD", "1-B-1": "HOT"}, plans), "level_inversion") == []


def test_an_echo_that_is_cold_or_gets_nothing():
    plans = {"COLD": "Medic (cold)", "NONE": Plan("NONE", no_ems=True)}
    document = build({"9-E-1": "COLD", "9-E-2": "NONE", "9-E-3": "CPR"}, plans)
    assert subjects(document, "weak_echo") == ["9-E-1", "9-E-2"]


def test_a_skipped_number_under_a_level_row_is_no_gap():
    assert subjects(build({"1-A-3": "BLS"}), "numbering_gap") == ["1-A-1, 1-A-2"]
    assert subjects(build({"1-A-3": "BLS", "ALPHA": "BLS"}), "numbering_gap") == []


def test_names_that_differ_on_purpose_do_not_look_alike():
    names = ["ALS unit", "BLS unit", "Boat 1", "Boat 2", "Ambulence"]
    more = tuple(Apparatus(f"u{n}", name, Category.SPECIAL) for n, name in enumerate(names))
    document = build(SOUND, apparatus=APPARATUS + more)
    assert subjects(document, "similar_apparatus") == ["Ambulance / Ambulence"]


def test_a_change_of_edition_is_flagged():
    old, new = (build(SOUND, system="MPDS", edition=edition) for edition in ("12.0", "14.0"))
    assert subjects(new, "edition_change", old) == ["MPDS 14.0"]
    assert subjects(old, "edition_change", old) == []


def test_echoes_with_no_plan_are_one_finding_that_does_not_say_send_nothing():
    (finding,) = [f for f in check(build({"9-E-1": "X", "9-E-2": "X"})) if f.kind == "weak_echo"]
    assert (finding.subject, "does not say" in finding.message) == ("9-E-1, 9-E-2", True)


@pytest.mark.parametrize(
    ("alias", "is_error"),
    [
        ("9-E-1", True),
        ("9e01", True),
        ("Delta", True),
        ("1a1", False),
        ("410", False),
        ("Fit", False),
    ],
)
def test_an_alias_that_reads_as_another_code_is_an_error(alias, is_error):
    findings = check(build([Row("1-A-1", "", "BLS", aliases=(alias,))]))
    assert [f.subject for f in findings if f.blocks] == [alias] * is_error


def test_a_rule_is_called_dead_only_if_no_lookup_fires_it():
    dead = 0
    for seed in range(150):
        author = policies.Author(seed)
        document = author.policy()
        matrix, named = Matrix(document), subjects(document, "dead_rule")
        targets = [target for query in policies.QUERIES if (target := find_target(matrix, query))]
        for index, rule in enumerate(document.rules):
            if rule.name in named and any(index in target.case.rules for target in targets):
                for facts in policies.every_way_to_answer(author.keys):
                    with suppress(BadQuery):
                        assert not holds(parse_condition(rule.when), read_facts(matrix, facts))
            dead += rule.name in named
    assert dead > 20


@pytest.mark.parametrize(
    "rule", [Rule("R", ("1-D-W",), effects=(ADD,)), Rule("R", (), ("DELTA",), effects=(ADD,))]
)
def test_a_rule_that_only_a_suffix_or_a_dispatch_codes_name_reaches_is_alive(rule):
    assert subjects(build({"1-D-1": "ALS"}, rules=(rule,)), "dead_rule") == []


def words(name, **fields):
    return Plan(name, instructions=(Instruction(InstructionKind.NOTE, name),), **fields)


@pytest.mark.parametrize(
    ("higher", "lower", "why"),
    [
        ("Ambulance", "Ambulance + Medic", "a lower level of care"),
        ("Medic + 3 Engine", "Ambulance", "no ambulance"),
        (Plan("H", no_ems=True), "Ambulance", "no EMS response"),
        (words("H", rank=2), words("L", rank=1), "a lower rank"),
        (words("H", care=Care.BLS), "Medic", "a lower level of care"),
        ("Ambulance + Medic", "2 Ambulance + Medic + Engine", None),
        (words("H"), "Ambulance + Medic", None),
        (Plan("H", no_ems=True), words("L"), None),
    ],
)
def test_every_level_is_compared_with_every_lower_one(higher, lower, why):
    for high, low in itertools.combinations("EDCBAO", 2):
        document = build({f"1-{high}-1": "H", f"1-{low}-1": "L"}, {"H": higher, "L": lower})
        found = [
            f.message.rpartition(": ")[2] for f in check(document) if f.kind == "level_inversion"
        ]
        assert found == [f"{why}."] * bool(why)


def test_loudouns_entrapment_with_no_ambulance_is_found():
    (finding,) = [f for f in check(example("loudoun")) if f.subject == "22-D-3"]
    assert finding.kind == "level_inversion"
    assert "ambulance" not in sends(ask("loudoun", "22-D-3"))
