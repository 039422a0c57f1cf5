import logging
from concurrent.futures import ThreadPoolExecutor

from agencies.live import database


def test_an_outage_is_logged_once_though_another_thread_meets_it_meanwhile(caplog, monkeypatch):
    others = [OSError("the second")]

    def meanwhile(record):
        if others:
            with ThreadPoolExecutor(1) as pool:
                pool.submit(database.note_failure, others.pop()).result(30)
        return True

    monkeypatch.setattr(database, "_rest_until", 0.0)
    monkeypatch.setattr(database.logger, "filters", [meanwhile])
    with caplog.at_level(logging.WARNING):
        database.note_failure(OSError("the first"))
        database.note_answer()
        database.note_answer()
    assert [record.event for record in caplog.records] == ["database_down", "database_up"]
    caplog.clear()
