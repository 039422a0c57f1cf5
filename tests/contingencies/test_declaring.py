import json
from datetime import UTC, datetime, timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from agencies import contingencies
from agencies.access import Actor
from agencies.models import Declaration
from agencies.refusal import NotAllowed, Refusal
from agencies.revisions.verify import verify
from tests.admin.pages import signed_in
from tests.contingencies.storms import add_supervisor, declare, on, redefined, stand_down, without
from tests.county import stormy_county

TICK = timedelta(microseconds=1)


def run(*arguments):
    output = StringIO()
    call_command(*arguments, stdout=output)
    return output.getvalue()


def ask(team, code="10-D-1", **query):
    url = "/api/v1/agencies/county/lookup/"
    return signed_in(team.dispatcher).get(url, {"code": code, **query}).json()


def test_a_declaration_changes_the_next_answer_and_standing_down_changes_it_back(county):
    assert (ask(county)["dispatch_code"], ask(county)["contingencies"]) == ("ALS", [])
    assert declare(county, " surge  2").name == "Surge 2"
    assert (ask(county)["dispatch_code"], ask(county)["contingencies"]) == ("BLS", ["Surge 2"])
    stand_down(county, "SURGE 2")
    assert (ask(county)["dispatch_code"], ask(county)["contingencies"]) == ("ALS", [])


def test_a_step_of_a_ladder_ends_the_other_at_the_same_instant_and_leaves_the_rest(county):
    declare(county, "Storm")
    first, second = declare(county, "Surge 1"), declare(county, "Surge 2")
    first.refresh_from_db()
    assert on(county) == ["Storm", "Surge 2"]
    assert (first.ended_at, first.ended_by) == (second.declared_at, "county-supervisor")


def test_at_answers_for_the_past_to_the_microsecond_by_api_and_by_command(county):
    first, second = declare(county, "Surge 1"), declare(county, "Surge 2")
    end = stand_down(county, "Surge 2").ended_at
    for moment, names, plan in (
        (first.declared_at - TICK, [], "ALS"),
        (first.declared_at, ["Surge 1"], "ALS"),
        (second.declared_at - TICK, ["Surge 1"], "ALS"),
        (second.declared_at, ["Surge 2"], "BLS"),
        (end - TICK, ["Surge 2"], "BLS"),
        (end, [], "ALS"),
    ):
        at = moment.isoformat()
        printed = json.loads(run("lookup", "county", "10-D-1", "--at", at, "--json"))
        for body in (ask(county, at=at), printed):
            assert (body["contingencies"], body["dispatch_code"]) == (names, plan)


def test_at_tells_apart_the_two_hours_that_read_the_same(county, set_clock):
    year = timezone.now().year + 1
    sunday = next(day for day in range(1, 8) if datetime(year, 11, day).weekday() == 6)
    set_clock(datetime(year, 11, sunday, 5, 15, tzinfo=UTC))
    declare(county, "Storm")
    set_clock(datetime(year, 11, sunday, 6, 15, tzinfo=UTC))
    stand_down(county, "Storm")
    assert ask(county, at=f"{year}-11-0{sunday}T01:30-04:00")["contingencies"] == ["Storm"]
    assert ask(county, at=f"{year}-11-0{sunday}T01:30-05:00")["contingencies"] == []


def test_a_host_whose_clock_is_behind_cannot_end_a_spell_before_it_began(county, set_clock):
    now = timezone.now()
    set_clock(now + timedelta(minutes=5))
    start = declare(county, "Surge 1").declared_at
    set_clock(now)
    assert declare(county, "Surge 2").declared_at == start
    assert stand_down(county, "Surge 2").ended_at == start


@pytest.mark.parametrize(
    ("step", "name", "reason", "message"),
    [
        (declare, "storm", "Again", "Storm is already on. It was declared on .* by county-super"),
        (declare, "Strom", "Wind", "no contingency “Strom”. It has: Storm; Surge 1; Surge 2"),
        (declare, "", "Wind", "no contingency “”"),
        (declare, "Surge 1", " \n\u200b", "Give the reason for declaring Surge 1"),
        (declare, "Surge 1", "x" * 1001, "1,001 characters"),
        (stand_down, "Surge 1", "", "Surge 1 is not on. On now: Storm; Surge 2"),
        (stand_down, "Strom", "", "no contingency “Strom”.*On now: Storm"),
    ],
    ids=lambda value: str(getattr(value, "__name__", value))[:20],
)
def test_a_refusal_says_why_and_changes_nothing(county, step, name, reason, message):
    declare(county, "Storm")
    declare(county, "Surge 2")
    entries = county.agency.audit_entries.count()
    with pytest.raises(Refusal, match=message):
        step(county, name, reason)
    assert (on(county), county.agency.audit_entries.count()) == (["Storm", "Surge 2"], entries)


def test_only_what_is_in_force_can_be_declared(team):
    add_supervisor(team)
    with pytest.raises(Refusal, match="no revision in force"):
        declare(team, "Storm")
    team.publish(without("Storm"))
    team.publish(stormy_county(), timezone.now() + timedelta(days=1))
    with pytest.raises(Refusal, match="Revision 1, which is in force, has no contingency “Storm”"):
        declare(team, "Storm")


def test_only_the_agencys_own_supervisor_may(county, other_team):
    declare(county, "Storm")
    outsider = add_supervisor(other_team).supervisor
    for user in (county.dispatcher, county.editor, county.chief, county.administrator, outsider):
        for step, name in ((contingencies.declare, "Surge 1"), (contingencies.stand_down, "Storm")):
            with pytest.raises(NotAllowed, match="Only a supervisor of County EMS"):
                step(Actor.of(user), county.agency, name, "Because")
    assert on(county) == ["Storm"]


def test_a_declaration_outlives_a_revision_that_drops_it_until_it_is_stood_down(county):
    declare(county, "Surge 2")
    county.publish(without("Surge 2"))
    body = ask(county)
    assert (body["dispatch_code"], body["contingencies"]) == ("ALS", [])
    assert "Surge 2 is declared, but this revision does not define it" in body["warnings"][0]
    stand_down(county, "surge 2")
    assert ask(county)["warnings"] == []


def test_one_that_a_revision_respells_is_still_the_same_one(county):
    declare(county, "Storm")
    county.publish(redefined("Storm", name="STORM"))
    with pytest.raises(Refusal, match="STORM is already on"):
        declare(county, "STORM")
    assert stand_down(county, "STORM").name == "Storm"


def test_the_commands_say_what_they_did_and_are_in_the_audit_trail(county):
    county.submit(county.draft(without("Surge 2")))
    assert run("declare", "county", "surge 1", "--reason", "Busy") == "Declared Surge 1.\n"
    assert run("declare", "county", "Surge 2", "--reason", "Busier").splitlines() == [
        "Declared Surge 2.",
        "That ended Surge 1.",
        "Warning: Revision 2 drops Surge 2, which would stay declared but change nothing. "
        "That revision is waiting for signatures.",
    ]
    assert run("stand_down", "county", "Surge 2") == "Stood down Surge 2.\n"
    with pytest.raises(CommandError, match=r"Surge 2 is not on\. Nothing is on"):
        run("stand_down", "county", "Surge 2")
    entries = county.agency.audit_entries.filter(actor__contains="command line: ")
    assert [(e.actor[14:], e.message) for e in entries.order_by("sequence")][-4:] == [
        ("declare", "Declared Surge 1, under revision 1: Busy"),
        ("declare", "Stood down Surge 1: Surge 2 was declared in its place."),
        ("declare", "Declared Surge 2, under revision 1: Busier"),
        ("stand_down", "Stood down Surge 2."),
    ]
    assert verify(county.agency) == []


def forge(spells):
    forged = spells.get(name="Surge 1")
    forged.pk = None
    forged.save()


LATER = datetime(2100, 1, 1, tzinfo=UTC)
TAMPERINGS = {
    "reason": lambda spells: spells.filter(name="Storm").update(reason="Other"),
    "person": lambda spells: spells.filter(name="Storm").update(declared_by="Other"),
    "name": lambda spells: spells.filter(name="Storm").update(name="Surge 2"),
    "ended": lambda spells: spells.filter(name="Storm").update(ended_at=LATER),
    "prolonged": lambda spells: spells.filter(name="Surge 1").update(ended_at=LATER),
    "reopened": lambda spells: spells.update(ended_at=None, ended_by="", end_reason=""),
    "deleted": lambda spells: spells.filter(name="Surge 1").delete(),
    "copied": forge,
}


@pytest.mark.parametrize("how", TAMPERINGS)
def test_verify_notices_an_altered_declaration(county, how):
    declare(county, "Storm")
    declare(county, "Surge 1", "Café “full”")
    stand_down(county, "Surge 1", "Quiet")
    assert verify(county.agency) == []
    TAMPERINGS[how](Declaration.objects.all())
    problems = verify(county.agency)
    assert problems
    assert all("declaration" in problem for problem in problems)
