import threading

import pytest

from agencies.access import Actor
from agencies.models import State
from agencies.revisions import notify
from agencies.revisions.submit import send_back
from tests.matrices import build


@pytest.fixture
def mailing(settings, django_capture_on_commit_callbacks):
    """Runs a step, and waits for its mail."""
    settings.MAIL_CONFIGURED, settings.SITE_URL = True, "https://matrix.example.org"

    def run(step):
        with django_capture_on_commit_callbacks(execute=True):
            result = step()
        for thread in threading.enumerate():
            if thread.name == "mail":
                thread.join()
        return result

    return run


def test_approvers_hear_of_a_submission_and_the_submitter_of_its_return(team, mailing, mailoutbox):
    team.agency.name = "County\nBcc: someone"
    team.agency.save(update_fields=["name"])
    revision = mailing(lambda: team.submit(team.draft(build({"1-A-1": "BLS"}))))
    assert [mail.to for mail in mailoutbox] == [[team.chief.email], [team.director.email]]
    assert mailoutbox[0].subject == "County Bcc: someone, revision 1 waits for your signature"
    assert f"example.org/admin/agencies/revision/{revision.pk}/review/" in mailoutbox[0].body
    mailing(lambda: send_back(Actor.of(team.chief), revision, "Too risky"))
    assert (mailoutbox[-1].to, "Too risky" in mailoutbox[-1].body) == ([team.editor.email], True)


def test_a_mail_failure_blocks_nothing(team, mailing, monkeypatch, caplog):
    def refuse(mails):
        raise ConnectionRefusedError("The mail server is down")

    monkeypatch.setattr(notify, "send_mass_mail", refuse)
    revision = mailing(lambda: team.publish(build({"1-A-1": "BLS"})))
    revision.refresh_from_db()
    assert revision.state == State.APPROVED
    assert "The mail server is down" in caplog.text


def test_no_mail_is_sent_where_none_is_configured(team, mailing, mailoutbox, settings):
    settings.MAIL_CONFIGURED = False
    mailing(lambda: team.publish(build({"1-A-1": "BLS"})))
    assert mailoutbox == []
