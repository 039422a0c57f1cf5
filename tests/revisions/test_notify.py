import threading

import pytest

from agencies.access import Actor
from agencies.models import State
from agencies.revisions import notify
from agencies.revisions.comment import add_comment
from agencies.revisions.conversation.threads import ask, reply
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


def test_an_objection_and_its_answer_are_mailed_to_the_others(live_team, mailing, mailoutbox):
    team = live_team
    draft = team.draft(build({"10-D-1": "ALS", "10-D-2": "BLS"}))
    director, about = Actor.of(team.director), ["response:10-D-2"]
    thread = mailing(lambda: ask(director, draft, about, "Keep the medic", objecting=True))
    (mail,) = mailoutbox
    assert (mail.to, mail.subject) == ([team.editor.email], f"{draft} has an objection")
    for wanted in ("Objection to 10-D-2", "Keep the medic", f"/review/#thread-{thread.pk}"):
        assert wanted in mail.body
    mailing(lambda: reply(Actor.of(team.editor), thread, "It is rarely needed"))
    assert [mail.to for mail in mailoutbox[1:]] == [[team.director.email]]
    mailing(lambda: team.submit(draft))
    assert "Still open:\n- Objection to 10-D-2" in mailoutbox[-1].body


def test_a_comment_is_mailed_to_those_concerned_who_may_still_read_it(team, mailing, mailoutbox):
    draft = team.draft(build({"1-A-1": "BLS"}))

    def told(user):
        mailoutbox.clear()
        mailing(lambda: add_comment(Actor.of(user), draft, "A thought"))
        return {mail.to[0] for mail in mailoutbox}

    assert told(team.editor) == set()
    assert told(team.administrator) == {team.editor.email}
    assert told(team.editor) == {team.administrator.email}
    team.administrator.memberships.all().delete()
    team.submit(draft)
    assert told(team.chief) == {team.editor.email, team.director.email}
