"""Times on an agency's own clock, with its zone."""

from datetime import UTC, datetime
from typing import Any

from django import template
from django.db.models import Model
from django.template import Context

from agencies.access import agencies_with
from agencies.clock import now_words, time_words
from agencies.models import Agency

register = template.Library()


@register.filter
def clock_now(agency: Agency) -> str:
    """For beside a field in which a time is typed."""
    return now_words(agency.zone)


def _owner(record: Model) -> Agency | None:
    # A station's `agency` is a neighbour's name, so the revision is asked first.
    agency = getattr(getattr(record, "revision", None) or record, "agency", record)
    return agency if isinstance(agency, Agency) else None


@register.simple_tag(takes_context=True)
def time_for(context: Context, moment: datetime, record: Any) -> str:
    """By the record's agency. For a record of none, such as an account, by the reader's first."""
    agency = _owner(record) or agencies_with(context["request"].user).first()
    return time_words(moment, agency.zone) if agency else f"{moment.astimezone(UTC):%F %H:%M} UTC"
