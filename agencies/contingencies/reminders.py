"""What a person's home page says of their agencies' contingencies."""

from typing import NamedTuple

from django.db.models import Exists, OuterRef, Subquery
from django.utils import timezone

from agencies.access import AnyUser, agencies_with, has_role
from agencies.clock import time_words
from agencies.contingencies.situation import On, Situation
from agencies.models import Agency, Contingency, Declaration, Revision, Role, State
from agencies.refusal import Refusal


class Reminder(NamedTuple):
    """`yours` is whether this person should act on it."""

    text: str
    yours: bool


def reminders_for(user: AnyUser) -> list[tuple[Agency, list[Reminder]]]:
    """The person's agencies that use contingencies, each with those that are on."""
    started = Revision.objects.filter(
        agency=OuterRef("pk"), state=State.APPROVED, effective_at__lte=timezone.now()
    )
    declarations = Declaration.objects.filter(agency=OuterRef("pk"))
    agencies = (
        agencies_with(user)
        .annotate(current=Subquery(started.order_by("-effective_at").values("pk")[:1]))
        .annotate(any_on=Exists(declarations.filter(ended_at=None)))
        .filter(
            Exists(Contingency.objects.filter(revision=OuterRef("current"))) | Exists(declarations)
        )
    )
    found = [(agency, _reminders(user, agency) if agency.any_on else []) for agency in agencies]
    return sorted(found, key=lambda pair: (not any(one.yours for one in pair[1]), not pair[1]))


def _reminders(user: AnyUser, agency: Agency) -> list[Reminder]:
    supervises = has_role(user, agency.pk, Role.SUPERVISOR)
    try:
        return [_reminder(one, agency, supervises) for one in Situation.of(agency).on]
    except Refusal as refusal:
        return [Reminder(str(refusal), False)]


def _reminder(one: On, agency: Agency, supervises: bool) -> Reminder:
    name, start = one.declaration.name, time_words(one.declaration.declared_at, agency.zone)
    text = f"{name} has been on since {start}."
    if one.contingency is None:
        text += " The revision in force does not define it, so it changes nothing."
        return Reminder(text + " Stand it down." * supervises, supervises)
    if one.review_at and one.is_overdue:
        text += f" Its review was due on {time_words(one.review_at, agency.zone)}."
        return Reminder(text + " Stand it down if it is not still needed." * supervises, supervises)
    return Reminder(text, False)
