"""Stations, units, run cards and contingencies, in and out of spreadsheets."""

import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from agencies.matrix.document import (
    EMPTY,
    Apparatus,
    Category,
    Contingency,
    Row,
    RunCard,
    Station,
    Vehicle,
)
from agencies.matrix.engine import lookup
from agencies.matrix.engine.matrix import Matrix
from tests.county import APPARATUS, county, stormy_county
from tests.matrices import build
from tests.spreadsheets.files import (
    exported,
    flagged,
    from_nothing,
    imported,
    read,
    refused,
    responses,
    table,
)

FILES = (
    table(
        "Zone|Apparatus|1st due|2nd due|3rd due",
        "Box 10||Hill|Mill|Lake",
        "Box 20||Mill|Lake|Hill",
        "Box 30||Lake|Mill|",
        "Box 10|Medic|Lake|Mill|",
    ),
    table("Station|Crews|Agency", "Hill|1|", "Mill||", "Lake||Lake Township"),
    table(
        "Call sign|Station|Apparatus",
        "Ambulance 1|Hill|Ambulance",
        "Engine 1|Hill|Engine",
        "MICU 2|Mill|Medic, Ambulance",
        "Quint 2|Mill|Engine, Truck",
        "Ambulance 3|Lake|Ambulance",
        "Medic 3|Lake|Medic",
        "Engine 3|Lake|Engine",
        "EMS 3|Lake|Supervisor",
    ),
    table("Code|Dispatch code", "ALPHA|BLS", "DELTA|ALS", "ECHO|ARREST", "29-D-1|CRASH"),
    table(
        "Dispatch code|Plan",
        "BLS|1 Ambulance",
        "ALS|1 Ambulance + 1 Medic (substitute: Supervisor)",
        "ARREST|1 Medic + 1 Ambulance + 1 Engine or Truck",
        "CRASH|1 Engine + 1 Truck + 1 Ambulance + 2 Ambulance (alarm 2) + 1 Supervisor (2nd alarm)",
    ),
)


def cards(*rows):
    document = imported(table(*rows), base=county())
    return [(card.zone, card.apparatus, *card.due) for card in document.run_cards]


def test_the_five_files_give_the_county():
    for options in ({"new_apparatus": True}, {"on_screen": True}):
        assert replace(from_nothing(*FILES, **options), titles=()) == county()


@pytest.mark.parametrize(
    "rows",
    [
        ("Box|Second due|First due|Notes", "7|mill|HILL|x"),
        ("Zone|Due 1|Due 2|Due 3", "7|Hill|-|Mill"),
        ("Response area|Station order", "7|Hill, Mill"),
        ("Zone|Apparatus|1st|2nd", "7|All|Hill²|Mill"),
    ],
)
def test_a_card_as_people_keep_it(rows):
    assert cards(*rows) == [("7", "", "Hill", "Mill")]


def test_a_card_may_list_call_signs_by_row_or_by_column():
    wanted = [("7", "ambulance", "Ambulance 3", "MICU 2"), ("7", "engine", "Quint 2")]
    by_row = ("Zone|Type|1st due|2nd due", "7|Ambulance|ambulance-3|MICU 2", "|Engine|Quint 2|")
    by_column = (
        "Zone|1st due ambulance|2nd due ambulance|Engine 1st due",
        "7|Ambulance 3|MICU 2|Quint 2",
    )
    assert cards(*by_row) == cards(*by_column) == wanted
    [unit] = lookup(Matrix(imported(table(*by_row), base=county())), "ALPHA", {"zone": "7"}).units
    assert (unit.assigned, unit.next_due) == (("Ambulance 3",), "MICU 2")


def test_merging_changes_one_card_and_keeps_the_rest():
    document = imported(
        table("Zone|1st due|2nd due", "box 30|Hill|Lake"), base=county(), merge=True
    )
    assert len(document.run_cards) == 4 and document.run_cards[-1].due == ("Hill", "Lake")
    assert replace(document, run_cards=()) == county(run_cards=())


def test_units_serve_as_either_or_as_both_and_retired_ones_are_left_out():
    rows = (
        "Unit|Station|Type|Status",
        "M1|Hill|Medic + Ambulance|Active",
        "Q1|Hil|Engine or Truck|Active",
        "E9|Hill|Engine|Retired",
    )
    result = read(table(*rows), base=county())
    assert result.document.units == (
        Vehicle("M1", "Hill", ("medic", "ambulance"), True),
        Vehicle("Q1", "Hil", ("engine", "truck")),
    )
    assert (flagged(result, "new_station"), flagged(result, "inactive_row")) == (
        ["file1!A3"],
        ["file1!D4"],
    )


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        (("Call sign|Station|Apparatus", "M1|Hill|Medic + Ambulance, Engine"), "C2"),
        (("Call sign|Station|Apparatus", "M1|Hill|Medik"), "C2"),
        (("Call sign|Station|Apparatus", "M1||Medic"), "A2"),
        (("Call sign|Station|Apparatus", "M1|Hill|Medic", "m1|Mill|Medic"), "A3"),
        (("Station|Crews", "Hill|two"), "B2"),
        (("Zone|1st due", "7|Hill", "7|Mill"), "A3"),
        (("Zone|1st due", "7|Hill", "|Mill"), "A3"),
        (("Zone|1st due|First due", "7|Hill|Mill"), "C1"),
        (("Zone|1st due|2nd due",), "row 1"),
        (("Contingency|Review after (hours)", "Storm|0"), "B2"),
    ],
)
def test_what_is_unclear_is_refused_at_its_cell(rows, cell):
    assert refused(read(table(*rows), base=county())) == [("file1", cell)]


def test_conditions_on_the_clock_the_zone_and_contingencies_are_no_cases_to_pick():
    whens = (
        "time between 10 pm and 6 am",
        "day in (Sat, Sun)",
        "during storm",
        'zone = "Box 10"',
        "during labour",
    )
    rows = table(
        "Code|Condition|Response", *(f"{n}-A-1|{when}|ALS" for n, when in enumerate(whens, 1))
    )
    document = imported(rows, table("Contingency|Group", "Storm|"), base=county())
    assert [row.when for row in document.rows] == [
        "time between 22:00 and 06:00", 'day in ("Sat", "Sun")', 'during "Storm"',
        'zone = "Box 10"', 'case = "during labour"',
    ]  # fmt: skip
    assert [fact.key for fact in document.facts] == ["case"]


@pytest.mark.parametrize("extension", ["xlsx", "json"])
def test_all_of_it_comes_back_with_no_notice(extension):
    whens = ('during "Storm" and date in (Jan 1, Jul 4)', 'zone = "Box 10"', "")
    document = stormy_county(rows=tuple(Row("ALPHA", when, "BLS") for when in whens))
    result = read(exported(document, extension), base=EMPTY)
    assert (result.document, result.notices) == (document, [])


def test_a_workbook_has_these_sheets_only_where_they_are_used():
    def sheets(document):
        book = openpyxl.load_workbook(io.BytesIO(exported(document)))
        assert "exactly" not in str([list(sheet.values) for sheet in book.worksheets[:-1]])
        return set(book.sheetnames)

    assert sheets(stormy_county()) - sheets(build({})) == {
        "Stations",
        "Units",
        "Run cards",
        "Contingencies",
    }
    assert responses(document := imported(exported(build({"9-E-1": "CPR"})), base=county())) == {
        "9-E-1": "CPR"
    }
    assert document.units == county().units and "supervisor" in {a.slug for a in document.apparatus}


NAMES = st.sampled_from(
    [
        "Hill",
        "A, B",
        "A/B",
        "A",
        "B",
        "-",
        '"',
        "=1+1",
        "007",
        "x\ny",
        " x ",
        "#REF!",
        "Retired",
        "All",
        "A and B",
        "E1*",
        "exactly: [",
        "¶",
        "1-2",
        "Zone",
        "hill-",
    ]
)


@settings(max_examples=40)
@given(
    st.lists(NAMES, min_size=5, max_size=5, unique=True), st.lists(NAMES, max_size=4), st.booleans()
)
def test_awkward_names_come_back(names, due, at_once):
    station, sign, zone, kind, other = names
    document = county(
        apparatus=(*APPARATUS, Apparatus("odd", kind, Category.SPECIAL)),
        stations=(Station(station, 0, other),),
        units=(
            Vehicle(sign, station, ("odd", "medic", "gone"), at_once),
            Vehicle("U", other, ("odd",)),
        ),
        run_cards=(
            RunCard(zone, "odd", tuple(due)),
            RunCard(zone, "gone"),
            RunCard(other, "", (*(f"S{n}" for n in range(205)), *due)),
        ),
        contingencies=(Contingency(" ".join(other.split()), zone, 1.5, (sign,)),),
    )
    assert from_nothing(exported(document)) == document
