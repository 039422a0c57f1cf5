from agencies.spreadsheets.options import Role, TableChoice
from tests.spreadsheets.files import (
    flagged,
    imported,
    read,
    responses,
    workbook,
)

FOREIGN = (
    "Schlüssel,Aktiv,Eindeutig,Fall,Stichwort\n01A02,TRUE,FALSE,Kind,ALS\n01A02,TRUE,TRUE,alt,BLS"
)


def test_unknown_headers_are_listed_for_a_person_to_name():
    (problem,) = read(FOREIGN).problems
    assert "“Stichwort”" in problem.message and "--column" in problem.remedy
    named = imported(FOREIGN, columns={"stichwort": Role.DISPATCH_CODE, "Fall": Role.WHEN})
    assert responses(named) == {'1-A-2 [case = "Kind"]': "ALS", '1-A-2 [case = "alt"]': "BLS"}
    on_screen = {"0-0-0": TableChoice(roles={3: Role.WHEN, 4: Role.DISPATCH_CODE})}
    assert imported(FOREIGN, tables=on_screen) == named


def test_a_named_header_that_is_not_there_is_refused():
    result = read("Code,Response\n10-D-1,ALS", columns={"Wehn": Role.WHEN})
    assert "“Wehn”" in result.problems[0].message


def test_two_columns_that_could_be_the_response_are_for_a_person_to_choose():
    text = "Code,Old response,New response\n10-D-1,BLS,ALS"
    assert "B (“Old response”) and C" in read(text).problems[0].message
    assert responses(imported(text, columns={"New response": Role.DISPATCH_CODE})) == {
        "10-D-1": "ALS"
    }


def test_the_reading_says_what_was_used_and_what_was_not():
    content = workbook(
        Cover=[["Our matrix"]],
        Codes=[["Title"], ["Code", "Colour", "Response"], ["10-D-1", "red", "ALS"]],
        Rota=[["Day", "Crew"], ["Mon", "Red"], ["Tue", "Blue"]],
    )
    result = read(content)
    cover, codes, _ = result.readings
    assert (cover.layout, codes.header_row, codes.rows) == ("", 2, 1)
    assert [column.header for column in codes.used] == ["Code", "Response"]
    assert codes.ignored_words == "Colour"
    assert flagged(result, "unread_sheet") == ["Rota, row 1"]


def test_a_column_that_begins_far_down_is_still_seen():
    text = "Call,Ambulance,Boat\n" + "".join(f"Call {n},1,\n" for n in range(300)) + "Wet,1,1"
    assert responses(imported(text, new_apparatus=True))["Wet"] == "1 Ambulance + 1 Boat"
