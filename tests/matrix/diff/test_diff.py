import pytest
from hypothesis import given, settings
from msgspec.structs import replace

from agencies.matrix.diff import diff, group_changes
from agencies.matrix.diff.response_map import response_map
from agencies.matrix.document import (
    Action,
    Care,
    Effect,
    Fact,
    FactKind,
    Instruction,
    InstructionKind,
    Line,
    Note,
    Plan,
    Row,
    Rule,
    Timer,
)
from agencies.matrix.engine import lookup
from agencies.matrix.engine.matrix import Matrix
from tests.asking import sends
from tests.matrices import APPARATUS, EXAMPLES, build, example, units
from tests.matrix.strategies import CODE, VALUES, acted_on, documents, every_way_to_answer

AGE = Fact("age", FactKind.NUMBER, "Age?")


def directions(old, new):
    return {change.code: change.direction for change in diff(old, new)}


@pytest.mark.parametrize("slug", EXAMPLES)
def test_a_document_does_not_differ_from_itself(slug):
    assert diff(example(slug), example(slug)) == []


def test_editing_loudouns_als_plan_is_one_change_on_its_87_codes():
    old = example("loudoun")
    plans = [
        replace(p, units=(Line("ambulance"),)) if p.name == "ALS" else p for p in old.dispatch_codes
    ]
    (group,) = group_changes(diff(old, replace(old, dispatch_codes=tuple(plans))))
    assert (group.direction, len(group.changes)) == ("downgrade", 87)
    assert group.reasons == ("Loses 1 CT/P", "Care falls from ALS to BLS")
    assert group.changes[0].before == "ALS: 1 Ambulance + 1 CT/P"


@pytest.mark.parametrize(
    ("before", "after", "direction"),
    [
        ("2 Ambulance", "1 Ambulance", "downgrade"),
        ("Ambulance + Engine", "Ambulance + Medic", "downgrade"),
        ("Ambulance", "Medic", "downgrade"),
        ("MICU", "Ambulance", "downgrade"),
        ("Ambulance + Medic", "Ambulance + Medic (optional)", "downgrade"),
        ("MICU", "MICU or Ambulance", "downgrade"),
        ("Medic (hot)", "Medic (cold)", "downgrade"),
        ("Medic (hot)", "Medic", "downgrade"),
        ("2 Medic (hot)", "Medic (hot) + Medic (cold) + Engine", "downgrade"),
        ("Ambulance (hot)", "MICU (cold)", "downgrade"),
        ("Ambulance", Plan("P", no_ems=True), "downgrade"),
        ("Ambulance", Plan("P"), "downgrade"),
        ("Ambulance", "MICU", "upgrade"),
        ("Ambulance", "Ambulance + Engine", "upgrade"),
        ("Medic (cold)", "Medic (hot)", "upgrade"),
        (Plan("P"), "Ambulance", "upgrade"),
        (Plan("P"), Plan("P", no_ems=True), "changed"),
        ("Engine", "Engine or Truck", "changed"),
        ("Medic", "Medic (substitute: MICU)", "changed"),
        ("Medic (hot)", "Medic (hot: Code 3)", "changed"),
        ("Medic", Plan("P", units=units("Medic"), timers=(Timer(60, "Go"),)), "changed"),
        ("Medic", Plan("P", units=units("Medic"), warnings=("Doubt",)), "changed"),
        (
            Plan(
                "P",
                units=units("Medic"),
                instructions=(Instruction(InstructionKind.STAGE, "Wait"),),
            ),
            "Medic",
            "changed",
        ),
    ],
)
def test_the_direction_of_a_plans_change(before, after, direction):
    old, new = (build({CODE: "P"}, {"P": plan}) for plan in (before, after))
    assert directions(old, new) == {CODE: direction}


def test_downgrades_come_first():
    old = build({"1-A-1": "BLS", "2-A-1": "BLS", "9-E-1": "CPR", "3-A-1": "ALS", "4-A-1": "CPR"})
    new = build({"1-A-1": "ALS", "1-A-2": "BLS", "9-E-1": "ALS", "3-A-1": "ALS", "4-A-1": "CPR"})
    assert [(change.code, change.direction) for change in diff(old, new)] == [
        ("9-E-1", "downgrade"),
        ("2-A-1", "removed"),
        ("1-A-1", "upgrade"),
        ("1-A-2", "added"),
    ]


@pytest.mark.parametrize(
    ("is_added", "label", "general", "own"),
    [
        (
            True,
            "downgrade",
            "New rows: each fell back to a broader row before",
            "New row: fell back to {} before",
        ),
        (
            False,
            "upgrade",
            "Rows removed: each falls back to a broader row",
            "Row removed: falls back to {}",
        ),
    ],
)
def test_rows_that_come_or_go_alike_are_one_group_whatever_covers_them(
    is_added, label, general, own
):
    broad = {"10-D-1": "ALS", "10-D-2": "ALS", "10-A-1": "BLS"}
    sides = build(broad), build(broad | {"10-D-1A": "BLS", "10-D-2A": "BLS"})
    (group,) = group_changes(diff(*(sides if is_added else reversed(sides))))
    assert (group.label, group.variants) == (label, [])
    assert general in group.reasons
    assert [(one.code, one.details) for one in group.detailed] == [
        ("10-D-1A", (own.format("10-D-1"),)),
        ("10-D-2A", (own.format("10-D-2"),)),
    ]


def test_rows_under_one_broader_row_name_it():
    broad = {"10-D-1": "ALS", "10-A-1": "BLS"}
    new = build(broad | {"10-D-1A": "BLS", "10-D-1B": "BLS"})
    (group,) = group_changes(diff(build(broad), new))
    assert (group.reasons[-1], group.detailed) == ("New row: fell back to 10-D-1 before", [])


def test_a_removed_row_shows_what_it_now_falls_back_to():
    rest = {"DELTA": "BLS", "9-E-1": "ALS"}
    (change,) = diff(build({"10-D-2": "ALS"} | rest), build(rest))
    assert (change.direction, change.after) == ("downgrade", "BLS: 1 Ambulance")
    assert "Row removed: falls back to DELTA" in change.reasons
    assert directions(build({"10-D-2": "BLS"} | rest), build(rest)) == {"10-D-2": "removed"}
    assert directions(
        build(rest | {"DELTA": "ALS", "1-A-1": "BLS"}),
        build(rest | {"DELTA": "ALS", "1-A-1": "BLS", "10-D-2": "BLS"}),
    ) == {"10-D-2": "downgrade"}


def test_a_moved_threshold_is_a_downgrade_for_the_ages_between():
    old, new = (
        build([Row(CODE, f"age > {age}", "ALS"), Row(CODE, "", "BLS")], facts=(AGE,))
        for age in (45, 65)
    )
    (change,) = diff(old, new)
    assert change.direction == "downgrade"
    assert change.reasons[0] == "When age is over 45 and up to 65: Loses 1 Medic"


def test_a_rule_narrower_than_any_row_shows_where_it_bites():
    rule = Rule("No medic", ("10",), effects=(Effect(Action.REMOVE, "medic"),))
    assert directions(build({"DELTA": "ALS"}), build({"DELTA": "ALS"}, rules=(rule,))) == {
        "10-D": "downgrade",
        "Rule “No medic”": "added",
    }


def test_redefining_a_units_care_is_a_downgrade_wherever_it_goes():
    lesser = tuple(replace(a, care=Care.BLS) if a.slug == "medic" else a for a in APPARATUS)
    rows = {"1-D-1": "ALS", "1-A-1": "BLS", "9-E-1": "CPR"}
    assert directions(build(rows), build(rows, apparatus=lesser)) == {
        "1-D-1": "downgrade",
        "9-E-1": "downgrade",
        "Apparatus medic": "changed",
    }


def test_unused_plans_notes_and_settings_show_too():
    new = build({CODE: "BLS"}, {"CPR": "Engine"}, notes=(Note("Recall", "Ask."),), edition="14")
    assert directions(build({CODE: "BLS"}), new) == {
        "CPR": "downgrade",
        "Standing note “Recall”": "added",
        "Edition": "added",
    }


def test_wording_can_be_kept_out():
    old, new = (build([Row(CODE, "", "BLS", wording=text)]) for text in ("Ours", "Secret"))
    assert "Secret" in str(diff(old, new))
    assert diff(old, new, wording=False) == []


@pytest.mark.slow
@settings(max_examples=60)
@given(documents(), documents())
def test_no_difference_in_what_is_sent_is_missed_and_no_lost_medic_is_anything_but_a_downgrade(
    old, new
):
    matrices = Matrix(old), Matrix(new)
    direction = directions(old, new).get(CODE)
    for facts in every_way_to_answer(list(VALUES)):
        before, after = (lookup(matrix, CODE, facts) for matrix in matrices)
        assert direction or acted_on(before) == acted_on(after)
        if after.status != "needs_answer" and "medic" in sends(before).keys() - sends(after):
            assert direction == "downgrade"


def test_the_map_groups_codes_by_response_and_marks_changes():
    old = build({"10-D-1": "ALS", "10-D-2": "ALS", "10-D-3": "ALS", "10-A-1": "BLS"})
    new = build({"10-D-1": "ALS", "10-D-2": "BLS", "10-D-3": "ALS"})
    (row,) = response_map(Matrix(new), diff(old, new))
    echo, delta, _, _, alpha, _ = row.cells
    assert echo == []
    assert delta == [
        ("ALS", "ALS", None, ["10-D-1", "10-D-3"]),
        ("BLS", "BLS", "downgrade", ["10-D-2"]),
    ]
    assert alpha == [("No row", "Open", "removed", ["10-A-1"])]


def cases(**responses):
    options = ("child", "adult", "teen", "grown")
    fact = Fact("case", FactKind.CHOICE, "Which?", options, per_code=True)
    rows = [Row(CODE, f'case = "{option}"', name) for option, name in responses.items()]
    return build(rows, facts=(fact,))


@pytest.mark.parametrize(
    ("after", "direction"),
    [
        ({"child": "BLS"}, "downgrade"),
        ({"child": "BLS", "teen": "ALS", "grown": "BLS"}, "downgrade"),
        ({"child": "BLS", "teen": "ALS", "grown": "ALS"}, "changed"),
        ({"child": "BLS", "adult": "ALS", "teen": "BLS"}, "changed"),
    ],
)
def test_a_case_that_loses_its_row_or_is_recut_for_less_is_a_downgrade(after, direction):
    assert directions(cases(child="BLS", adult="ALS"), cases(**after))[CODE] == direction


def test_a_code_that_gains_cases_tells_only_what_each_case_gets():
    change = diff(build({CODE: "ALS"}), cases(child="ALS", adult="BLS"))[0]
    assert change.reasons == (
        "When case is adult: Loses 1 Medic",
        "When case is adult: Care falls from ALS to BLS",
        "“A response is sent” becomes “Needs an answer”",
        "When case is adult: Dispatch code ALS becomes BLS",
    )


def test_other_wording_does_not_split_a_group():
    old = build([Row(code, "", "ALS", wording=code) for code in ("1-A-1", "1-A-2")])
    new = build([Row(code, "", "BLS", wording="New") for code in ("1-A-1", "1-A-2")])
    (group,) = group_changes(diff(old, new))
    assert group.changes[1].details == ("Wording: 1-A-2 → New",)


@pytest.mark.parametrize(("after", "direction"), [("A", "downgrade"), ("AC", "changed")])
def test_a_plan_in_words_that_only_loses_some_is_a_downgrade(after, direction):
    old, new = (
        build(
            {CODE: "P"},
            {
                "P": Plan(
                    "P", instructions=tuple(Instruction(InstructionKind.NOTE, t) for t in texts)
                )
            },
        )
        for texts in ("AB", after)
    )
    assert directions(old, new) == {CODE: direction}


def test_one_flat_response_in_place_of_a_question_is_a_downgrade_if_any_case_got_more():
    old = cases(child="ALS", adult="BLS")
    flat = replace(old, rows=(Row(CODE, "", "BLS"), *old.rows))
    assert directions(old, flat)[CODE] == "downgrade"


def test_renaming_an_option_away_from_its_rows_shows_on_their_codes():
    old = cases(child="ALS", adult="BLS")
    new = replace(old, facts=(replace(old.facts[0], choices=("infant", "adult")),))
    assert directions(old, new)[CODE] == "downgrade"


def test_a_call_that_no_longer_stages_is_listed_before_the_upgrades():
    stage = Effect(Action.INSTRUCT, kind=InstructionKind.STAGE, text="Wait for police")
    old = build(
        {CODE: "BLS", "25-A-1": "BLS"}, rules=(Rule("Stage", ("25-A-1",), effects=(stage,)),)
    )
    changes = [c for c in diff(old, build({CODE: "ALS", "25-A-1": "BLS"})) if c.kind == "response"]
    assert [(c.code, c.drops_staging) for c in changes] == [("25-A-1", True), (CODE, False)]
