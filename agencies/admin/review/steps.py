"""A form for each step in a revision's life. Each calls the one function that takes the step."""

from functools import partial
from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.http import HttpRequest

from agencies.access import Actor
from agencies.clock import read_time
from agencies.models import Revision, State
from agencies.revisions.cancel import cancel
from agencies.revisions.comment import add_comment
from agencies.revisions.contingency_notices import in_lines, notices_now
from agencies.revisions.edit_draft import acknowledge, discard, retract_acknowledgement
from agencies.revisions.sign import sign
from agencies.revisions.start_draft import start_draft
from agencies.revisions.submit import send_back, submit, withdraw


def _text() -> forms.CharField:
    """Whether it may be blank is for the step's function to say."""
    return forms.CharField(required=False, max_length=20_000)


class Step(forms.Form):
    """`take` returns the message to show, and may move on to another `revision`."""

    anchor = ""

    def __init__(self, request: HttpRequest, revision: Revision) -> None:
        super().__init__(request.POST)
        self.request, self.revision = request, revision

    def take(self, actor: Actor, **data: Any) -> str:
        raise NotImplementedError


class Submit(Step):
    summary = _text()
    starts_at = _text()
    version = forms.IntegerField()

    def take(self, actor: Actor, **data: Any) -> str:
        start = data.pop("starts_at")
        moment = read_time(start, self.revision.agency.zone) if start else None
        submit(actor, self.revision, moment, **data)
        return "Submitted for signing. It can no longer be edited."


class Withdraw(Step):
    def take(self, actor: Actor, **data: Any) -> str:
        withdraw(actor, self.revision)
        return "Withdrawn. It is a draft again, and any signatures are void."


class SendBack(Step):
    reason = _text()

    def take(self, actor: Actor, **data: Any) -> str:
        send_back(actor, self.revision, data["reason"])
        return "Sent back to the editors with your comment."


class Sign(Step):
    seat = _text()
    comment = _text()
    password = forms.CharField(required=False, strip=False)
    sha256 = _text()
    evidence = _text()
    declared = _text()
    version = forms.IntegerField(required=False)

    def take(self, actor: Actor, **data: Any) -> str:
        # Through the sign-in backends, so that wrong guesses here are limited just as there.
        sign(actor, self.revision, **data, authenticate=partial(authenticate, self.request))
        done = self.revision.state == State.APPROVED
        told = "Signed. The revision is approved." if done else "Signed."
        return told + in_lines(notices_now(self.revision))


class Cancel(Step):
    reason = _text()
    declared = _text()

    def take(self, actor: Actor, **data: Any) -> str:
        cancel(actor, self.revision, **data)
        return "Cancelled. It will not take effect."


class Discard(Step):
    def take(self, actor: Actor, **data: Any) -> str:
        discard(actor, self.revision)
        return "Discarded. It can still be copied into a new draft."


class Copy(Step):
    def take(self, actor: Actor, **data: Any) -> str:
        self.revision = start_draft(actor, self.revision.agency, self.revision)
        return f"Started revision {self.revision.number} as a draft."


class AddComment(Step):
    anchor = "#comments"
    text = _text()

    def take(self, actor: Actor, **data: Any) -> str:
        add_comment(actor, self.revision, data["text"])
        return "Comment added."


class Acknowledge(Step):
    anchor = "#checks"
    kind = _text()
    subject = _text()
    reason = _text()

    def take(self, actor: Actor, **data: Any) -> str:
        acknowledge(actor, self.revision, **data)
        return "Acknowledged. The signers will see your reason."


class Retract(Step):
    anchor = "#checks"
    kind = _text()
    subject = _text()

    def take(self, actor: Actor, **data: Any) -> str:
        retract_acknowledgement(actor, self.revision, **data)
        return "The acknowledgement is taken back."


STEPS: dict[str, type[Step]] = {
    "submit": Submit,
    "withdraw": Withdraw,
    "send_back": SendBack,
    "sign": Sign,
    "cancel": Cancel,
    "discard": Discard,
    "copy": Copy,
    "comment": AddComment,
    "acknowledge": Acknowledge,
    "retract": Retract,
}
