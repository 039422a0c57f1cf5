"""What a home page shows of the reviews."""

from django import template

from agencies.revisions.conversation.unseen import unseen_by

register = template.Library()
register.simple_tag(unseen_by)
