"""Stations, units, run cards, alarms and contingencies through a revision's life."""

import pytest
from django.db.models import QuerySet

from agencies import models
from agencies.access import Actor
from agencies.contingencies import declare
from agencies.refusal import Refusal
from agencies.revisions.drafts.start_draft import start_draft
from agencies.revisions.store import document_from_rows
from agencies.revisions.verify import verify
from tests.matrices import build, example

CHANGES = [
    (models.Station, {"crews": 7}),
    (models.Vehicle, {"at_once": False}),
    (models.RunCard, {"due": ["Ridge"]}),
    (models.Contingency, {"review_hours": 99}),
    (models.PlanLine, {"alarm": 1}),
]


def test_a_copy_and_a_rollback_keep_every_part_and_leave_declarations_alone(team):
    editor, agency = Actor.of(team.editor), team.agency
    first = team.publish(example("invented"))
    declare(Actor.command("test"), agency, "Storm", "Ice")
    declared = list(agency.declarations.values())
    copy = start_draft(editor, agency)
    assert document_from_rows(start_draft(editor, agency, copy)) == example("invented")
    team.publish(build({"1-A-1": "BLS"}))
    rollback = team.approve(start_draft(editor, agency, first, "Back again"))
    assert rollback.sha256 == first.sha256
    assert list(agency.declarations.values()) == declared
    assert verify(agency) == []


@pytest.mark.parametrize(("model", "change"), CHANGES)
def test_a_signed_part_refuses_a_change_and_verify_finds_one_made_anyway(team, model, change):
    team.publish(example("invented"))
    with pytest.raises(Refusal, match="Only a draft"):
        model.objects.update(**change)
    QuerySet(model).update(**change)
    (problem,) = verify(team.agency)
    assert "the rows shown in the admin differ" in problem
