"""Who goes, the clock and contingencies, as a CAD asks for them. The county is in New York."""

import itertools
from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone
from msgspec.structs import replace

from agencies.matrix.document import Vehicle
from agencies.models import Agency, Declaration
from agencies.models.agency import new_stamp
from tests.api.county import API, issue
from tests.api.test_schema import ONE, check
from tests.county import CONTINGENCIES, UNITS, county, rule, stormy_county

WORKED = [
    ("26-A-1", "Box 10", {}, "Ambulance 1"),
    ("26-A-1", "Box 10", {"busy": ["Engine 1"]}, "MICU 2"),
    ("26-A-1", "Box 10", {"unavailable": ["Engine 1"]}, "Ambulance 1"),
    ("10-D-1", "Box 10", {}, "Ambulance 1; Medic 3"),
    ("10-D-1", "Box 20", {}, "MICU 2; Medic 3"),
    ("10-D-1", "Box 20", {"busy": ["Medic 3"]}, "Ambulance 3; MICU 2"),
    ("10-D-1", "Box 30", {"busy": ["Medic 3", "MICU 2"]}, "Ambulance 3; EMS 3"),
    ("9-E-1", "Box 10", {}, "Medic 3; Ambulance 1; Quint 2"),
    ("29-D-1", "Box 20", {}, "Engine 3; Quint 2; MICU 2"),
    (
        "29-D-1",
        "Box 20",
        {"alarm": 2},
        "Engine 3; Quint 2; MICU 2; Ambulance 3, Ambulance 1; EMS 3",
    ),
    ("29-D-1", "Box 30", {"alarm": 2}, "Engine 3; Quint 2; Ambulance 3; MICU 2; EMS 3"),
]


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


@pytest.fixture
def set_clock(monkeypatch):
    return lambda text: monkeypatch.setattr(timezone, "now", lambda: utc(text))


@pytest.fixture
def stormy(team, set_clock):
    set_clock("2030-01-01T00:00")
    Agency.objects.update(is_public=True)
    team.publish(stormy_county())
    set_clock("2030-01-10T17:00")
    return team


@pytest.fixture
def described(client):
    published = client.get("/api/schema/?format=json").json()

    def ask(end, data=None, **more):
        """Every reply is held to the schema."""
        if "batch" in end:
            reply = client.post(API + end, data, "application/json")
        else:
            reply = client.get(API + end, data, **more)
        check(published, ONE + end, reply, reply.request["REQUEST_METHOD"].lower())
        return reply.json()

    return ask


def declare(team, name):
    spell = {"reason": "Bridge out", "declared_by": "sam", "declared_at": timezone.now()}
    Declaration.objects.create(agency=team.agency, name=name, **spell)
    Agency.objects.update(stamp=new_stamp())


def stand_down(name):
    Declaration.objects.filter(name=name, ended_at=None).update(ended_at=timezone.now())
    Agency.objects.update(stamp=new_stamp())


def who(body):
    return "; ".join(", ".join(unit["assigned"]) for unit in body["units"])


def what(body):
    return sorted(unit["apparatus"] for unit in body["units"])


def test_the_worked_answers_alone_and_in_a_batch(stormy, described):
    alone = [described("lookup/", {"code": c, "fact.zone": z, **more}) for c, z, more, _ in WORKED]
    assert list(map(who, alone)) == [expected for *_, expected in WORKED]
    lookups = [{"code": c, "facts": {"zone": z}, **more} for c, z, more, _ in WORKED]
    assert described("lookup/batch/", {"lookups": lookups})["results"] == alone
    assert alone[0]["units"][0]["next_due"] == "MICU 2"
    last = alone[-1]
    assert [(u["alarm"], u["short"]) for u in last["units"]] == [(1, 0)] * 3 + [(2, 1), (2, 0)]
    assert (len(last["warnings"]), alone[-2]["warnings"]) == (1, [])


def test_a_unit_that_serves_as_both_goes_alone(stormy, described):
    both = Vehicle("MICU 2", "Mill", ("medic", "ambulance"), at_once=True)
    stormy.publish(county(units=tuple(both if u.call_sign == "MICU 2" else u for u in UNITS)))
    assert who(described("lookup/", {"code": "10D1", "fact.zone": "Box 20"})) == "MICU 2; MICU 2"


@pytest.mark.parametrize(
    ("more", "hint"),
    [
        ({"fact.zone": "Box 1"}, "Box 10"),
        ({"busy": "Medic 33"}, "Medic 3"),
        ({"unavailable": "Medic 33"}, "Medic 3"),
        ({"alarm": "3"}, "1 to 2"),
        ({"alarm": "0"}, "1 to 2"),
        ({"alarm": "two"}, "1 to 2"),
        ({"alarm": ["1", "2"]}, "more than once"),
        ({"fact.time": "23:00"}, "Its facts are: zone"),
        ({"fact.during Storm": "yes"}, "Its facts are: zone"),
        ({"during": "Storm"}, "not a parameter"),
    ],
)
def test_what_the_matrix_lacks_is_refused_with_a_hint(client, stormy, more, hint):
    reply = client.get(f"{API}lookup/", {"code": "29D1", **more})
    assert (reply.status_code, hint in reply.json()["detail"]) == (400, True)


def test_a_bad_alarm_or_call_sign_fails_only_its_own_item(stormy, described):
    more = [{"alarm": 0}, {"busy": ["Nobody"]}, {"alarm": None, "busy": [""]}]
    body = described("lookup/batch/", {"lookups": [{"code": "29D1", **m} for m in more]})
    assert [one.get("error") for one in body["results"]] == ["bad_query", "bad_query", None]


def test_a_client_that_knows_no_zones_is_sent_what_it_was_before_run_cards(team, described):
    Agency.objects.update(is_public=True)
    codes = [{"code": code, "unavailable": ["medic"]} for code in ("26A1", "10D1", "9E1", "29D1")]
    answers = []
    for document in (county(stations=(), units=(), run_cards=()), county()):
        team.publish(document)
        answers.append(described("lookup/batch/", {"lookups": codes})["results"])
    for before, after in zip(*answers, strict=True):
        assert [question["fact"] for question in after["questions"]] == ["zone"]
        assert after | {"revision": before["revision"], "questions": []} == before


@pytest.mark.parametrize(
    ("at", "engine", "until"),
    [
        ("2030-01-10T21:59:59", False, "2030-01-10T22:00:00-05:00"),
        ("2030-01-11T03:00Z", True, "2030-01-11T06:00:00-05:00"),
        ("2030-03-09T23:00", True, "2030-03-10T06:00:00-04:00"),
        ("2030-11-03T01:30-04:00", True, "2030-11-03T06:00:00-05:00"),
    ],
)
def test_valid_until_has_the_agencys_offset(stormy, described, at, engine, until):
    body = described("lookup/", {"code": "26A1", "at": at})
    assert ("engine" in what(body), body["valid_until"]) == (engine, until)
    (item,) = described("lookup/batch/", {"lookups": [{"code": "26A1"}], "at": at})["results"]
    assert item == body
    assert described("lookup/", {"code": "10D1", "at": at})["valid_until"] is None


def test_valid_until_may_lie_in_the_hour_that_comes_twice(stormy, described):
    stormy.publish(county(rules=(rule("time between 01:30 and 05:00", add="engine"),)))
    body = described("lookup/", {"code": "26A1", "at": "2030-11-03T01:45-04:00"})
    assert body["valid_until"] == "2030-11-03T01:00:00-05:00"


def test_a_batch_reads_the_clock_once(stormy, described, monkeypatch):
    ticks = itertools.count()
    start = utc("2030-01-11T02:59:40")
    monkeypatch.setattr(timezone, "now", lambda: start + timedelta(seconds=next(ticks)))
    results = described("lookup/batch/", {"lookups": [{"code": "26A1"}] * 50})["results"]
    assert {one["valid_until"] for one in results} == {"2030-01-10T22:00:00-05:00"}


def test_a_declaration_holds_at_once_and_at_answers_for_the_past(stormy, described, set_clock):
    def alpha(**more):
        body = described("lookup/", {"code": "26A1", **more})
        assert described("lookup/batch/", {"lookups": [{"code": "26A1"}], **more})["results"] == [
            body
        ]
        return what(body), body["contingencies"]

    normal, storm = (["ambulance"], []), (["ambulance", "truck"], ["Storm"])
    assert alpha() == normal
    declare(stormy, "Storm")
    assert alpha() == storm
    set_clock("2030-01-10T19:00")
    stand_down("Storm")
    assert (alpha(), alpha(at="2030-01-10T13:00"), alpha(at="2030-01-10T11:59")) == (
        normal,
        storm,
        normal,
    )


def test_no_validator_outlasts_the_clock_or_a_contingency(client, stormy, described, set_clock):
    held = client.get(f"{API}matrix/")["ETag"]

    def changed():
        nonlocal held
        reply = client.get(f"{API}matrix/", headers={"If-None-Match": held})
        assert (reply["Cache-Control"], "Last-Modified" in reply) == ("private, no-cache", False)
        held = reply["ETag"]
        return reply.status_code == 200

    assert described("matrix/")["valid_until"] == "2030-01-10T22:00:00-05:00"
    set_clock("2030-01-11T02:59:59")
    assert not changed()
    set_clock("2030-01-11T03:00")
    assert (changed(), changed()) == (True, False)
    declare(stormy, "Storm")
    assert (changed(), changed(), described("matrix/")["contingencies"]) == (True, False, ["Storm"])
    stand_down("Storm")
    assert (changed(), changed()) == (True, False)
    batch = client.post(f"{API}lookup/batch/", {"lookups": []}, "application/json")
    for reply in (batch, client.get(f"{API}lookup/?code=26A1"), client.get(f"{API}contingencies/")):
        assert (reply["Cache-Control"], "ETag" in reply) == ("no-store", False)


def test_the_parts_are_listed_and_the_only_fact_is_the_zone(stormy, described):
    (zone,) = described("facts/")["results"]
    assert (zone["key"], zone["choices"]) == ("zone", ["Box 10", "Box 20", "Box 30"])
    assert {"name": "Hill", "crews": 1, "agency": ""} in described("stations/")["results"]
    assert [u["call_sign"] for u in described("units/")["results"]] == [u.call_sign for u in UNITS]
    medics = {"zone": "Box 10", "apparatus": "medic", "due": ["Lake", "Mill"]}
    assert medics in described("run-cards/")["results"]
    crash = next(one for one in described("dispatch-codes/")["results"] if one["name"] == "CRASH")
    assert [line.get("alarm", 1) for line in crash["units"]] == [1, 1, 1, 2, 2]


def test_strangers_see_what_is_on_but_not_who_declared_it_or_why(
    client, stormy, other_team, described
):
    declare(stormy, "Surge 2")
    own = described("contingencies/", headers=issue(stormy)[1])["results"]
    assert [(one["name"], one["on"]) for one in own] == [
        ("Storm", False),
        ("Surge 1", False),
        ("Surge 2", True),
    ]
    told = [own[2][key] for key in ("declared_at", "declared_by", "reason")]
    assert told == ["2030-01-10T12:00:00-05:00", "sam", "Bridge out"]
    for headers in ({}, issue(other_team)[1]):
        seen = described("contingencies/", headers=headers)["results"]
        assert seen == [one | {"declared_by": "", "reason": ""} for one in own]
    earlier = described("contingencies/", {"at": "2030-01-10T11:00"})["results"]
    assert not any(one["on"] or one["declared_at"] for one in earlier)


def test_a_declaration_that_a_revision_has_dropped_is_still_listed(stormy, described):
    stormy.publish(county(contingencies=CONTINGENCIES[1:]))
    declare(stormy, "Storm")
    body = described("contingencies/")
    last = body["results"][-1]
    assert (last["name"], last["defined"], last["on"]) == ("Storm", False, False)
    assert "does not define it" in body["warnings"][0]


def test_a_changes_example_says_when(stormy, described):
    plans = {"CRASH": "Engine + Truck + Ambulance + Ambulance (alarm 2) + Supervisor (alarm 2)"}
    night = rule("time between 23:00 and 06:00", "ALPHA", name="Night", add="engine")
    _, storm, surge = stormy_county().rules
    stormy.publish(stormy_county(plans=plans, rules=(night, storm, replace(surge, scopes=("29",)))))
    changes = described("diff/", {"old": 1, "new": 2})["changes"]
    examples = {one["code"]: one["example"] for one in changes if one["example"]}
    assert examples["DELTA"]["during"] == ["Surge 2"]
    assert examples["29-D-1"]["alarm"] == 2
    assert "T22:" in examples["ALPHA"]["at"]
