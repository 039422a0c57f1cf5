"""The expected values are those of the NEMSIS 3.5.1 XSDs."""

import pytest

from agencies.matrix.document import Row, Title
from tests.api.county import API
from tests.matrices import build

PLANS = {
    "HOT": "Ambulance (hot)",
    "COLD": "Ambulance (cold)",
    "MIXED": "Medic (hot) + Engine (cold)",
}
REASON, CODE, PRIORITY, MODE = "eDispatch.01", "eDispatch.03", "eDispatch.05", "eResponse.24"


@pytest.fixture
def labels(client, team):
    def publish_and_ask(document, *codes):
        team.publish(document)
        client.force_login(team.dispatcher)
        return [client.get(f"{API}lookup/", {"code": code}).json()["labels"] for code in codes]

    return publish_and_ask


def test_answers_carry_default_values(labels):
    rows = {"29-D-2L": "HOT", "14-C-1": "MIXED", "26-A-1": "COLD", "33-O-1": "BLS"}
    assert labels(build(rows, PLANS), *rows) == [
        {REASON: "2301069", CODE: "29D2L", PRIORITY: "2305001", MODE: "2224015"},
        {REASON: "2301081", CODE: "14C1", PRIORITY: "2305003"},
        {REASON: "2301061", CODE: "26A1", PRIORITY: "2305005", MODE: "2224019"},
        {CODE: "33O1", PRIORITY: "2305007"},
    ]


def test_a_title_overrides_a_row_overrides_that_and_a_blank_removes(labels):
    rows = [
        Row("10-D-1", dispatch_code="ALS"),
        Row("10-D-2", dispatch_code="ALS", labels={REASON: "2301013", PRIORITY: ""}),
    ]
    document = build(rows, titles=(Title("10", "Chest Pain", labels={REASON: "2301041"}),))
    assert labels(document, "10D1", "10D2") == [
        {REASON: "2301041", CODE: "10D1", PRIORITY: "2305001"},
        {REASON: "2301013", CODE: "10D2"},
    ]


def test_another_triage_system_gets_no_mpds_values(labels):
    document = build({"10-D-1": "HOT"}, PLANS, system="Local criteria")
    assert labels(document, "10D1") == [{MODE: "2224015"}]
