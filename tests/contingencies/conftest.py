import pytest
from django.utils import timezone

from tests.contingencies.storms import add_supervisor
from tests.county import stormy_county


@pytest.fixture
def county(team):
    """`team` with a `supervisor`, and Storm, Surge 1 and Surge 2 approved in revision 1."""
    team.publish(stormy_county())
    return add_supervisor(team)


@pytest.fixture
def set_clock(monkeypatch):
    return lambda moment: monkeypatch.setattr(timezone, "now", lambda: moment)
