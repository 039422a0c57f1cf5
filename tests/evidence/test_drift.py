from agencies.evidence.drift import find_drift
from agencies.matrix.document import Action, Effect, Fact, FactKind, Row, Rule
from agencies.spreadsheets.options import Upload
from tests.matrices import build


def drift(team, approved, table):
    team.publish(approved)
    found = find_drift(team.agency, [Upload("cad.csv", f"Code,Response\n{table}".encode())], {})
    return {change.code: (change.direction, change.after) for change in found.changes}


def test_a_flat_code_in_the_cad_is_compared_with_each_approved_case(team):
    rows = [Row("1-A-2", "age <= 12", "ALS"), Row("1-A-2", "age > 12", "BLS")]
    approved = build(rows, facts=(Fact("age", FactKind.NUMBER, "Age?"),))
    assert drift(team, approved, "01A02,BLS") == {"1-A-2": ("downgrade", "BLS: 1 Ambulance")}


def test_a_level_listed_code_by_code_differs_only_where_it_sends_otherwise(team):
    rule = Rule("Engine", ("DELTA",), effects=(Effect(Action.ADD, "engine"),))
    approved = build({"DELTA": "ALS", "ALPHA": "BLS", "ECHO": "CPR"}, rules=(rule,))
    assert drift(team, approved, "10D01,ALS\n10D02,BLS\n10A01,BLS") == {
        "10-D-2": ("downgrade", "BLS: 1 Ambulance"),
        "ECHO": ("removed", None),
    }
