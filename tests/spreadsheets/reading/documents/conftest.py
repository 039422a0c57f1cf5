import pytest

from agencies.spreadsheets.reading.documents import apart, worker


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """A process for each document would take most of these tests' time."""
    monkeypatch.setattr(apart, "run", worker.work)
