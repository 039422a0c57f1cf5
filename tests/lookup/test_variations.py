"""An answer worked out in advance tells of all that could change it."""

import itertools
import random
from datetime import datetime

from agencies.matrix.document import Row
from agencies.matrix.engine import lookup
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.resolve import resolve
from dispatchmatrix.lookup.reference.variations import later_alarms, variations
from tests.county import CONTINGENCIES, county, rule

NIGHT = "time between 22:00 and 06:00"
WHENS = [NIGHT, "day in (Sat, Sun)", 'during "Storm"', 'not during "Surge 1"', 'zone = "Box 10"']
LEVELS = ["ALPHA", "BRAVO", "CHARLIE", "DELTA", "ECHO"]


def texts(document, code):
    matrix = Matrix(document)
    return [one.text for one in variations(matrix, resolve(matrix, code).case)]


def test_rows_lines_and_rules_are_each_told():
    document = county(
        {"BLS": f"Ambulance + Engine (if {NIGHT})"},
        rows=(Row("ALPHA", "", "BLS"), Row("ALPHA", 'during "Storm"', "ARREST")),
        rules=(rule('not during "Surge 1"', "ALPHA", add="truck"),),
        contingencies=CONTINGENCIES,
    )
    row, line, ruled = texts(document, "26-A-1")
    assert row.startswith('During "Storm": the response is ARREST: 1 Medic + 1 Ambulance')
    assert row.endswith("1 Engine or Truck, before rule 1")
    assert line == f"When {NIGHT}: BLS includes 1 Engine"
    assert ruled == 'Already applied, but only when not during "Surge 1": add 1 Truck'


def test_later_alarms_are_told_for_each_open_row():
    rows = (Row("ALPHA", 'zone = "Box 10"', "CRASH"), Row("ALPHA", 'zone = "Box 20"', "BLS"))
    matrix = Matrix(county(rows=rows))
    assert later_alarms(matrix, resolve(matrix, "ALPHA").case) == [
        'If zone = "Box 10": Alarm 2 adds 2 Ambulance + 1 Supervisor'
    ]


def test_an_answer_with_no_variation_is_the_same_at_any_time_under_anything():
    times = [datetime(2030, 1, day, hour) for day in (5, 7) for hour in (3, 12)]
    certain = 0
    for chance in map(random.Random, range(40)):
        when, level = (lambda c=chance: c.choice(WHENS)), (lambda c=chance: c.choice(LEVELS))
        rows = [Row(code, "", chance.choice(["BLS", "ALS", "ALS", "ALS"])) for code in LEVELS]
        document = county(
            {"BLS": f"Ambulance + Engine (if {when()})"},
            rows=(*rows, Row(level(), when(), "ARREST")),
            rules=(
                rule(when(), level(), name="A", switch="BLS"),
                rule(when(), level(), add="truck"),
            ),
            contingencies=CONTINGENCIES,
        )
        matrix = Matrix(document)
        for code in (code for code in LEVELS if not texts(document, code)):
            certain += 1
            for at, during in itertools.product(times, ([], ["Storm"], ["Surge 1"])):
                assert lookup(matrix, code, at=at, during=during).sent == lookup(matrix, code).sent
    assert 40 < certain < 160
