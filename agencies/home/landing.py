"""Where a person starts out."""

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest
from django.urls import reverse

from agencies.access import ADMIN_USERS, AnyUser, has_role
from agencies.home.beginning import without_matrix
from agencies.models import Agency, Role, State
from agencies.revisions.waiting import waiting_for

UNCLAIMED = (
    "This site has no accounts yet. Whoever runs the server must open the set-up link that it "
    "printed when it started. A restart prints a new one."
)


def is_unclaimed() -> bool:
    return not User.objects.exists()


def tell_if_unclaimed(request: HttpRequest) -> None:
    if request.method == "GET" and is_unclaimed():
        messages.info(request, UNCLAIMED)


def has_work(user: AnyUser) -> bool:
    """Whether the home page has more for this person than the console has."""
    if user.is_superuser and not Agency.objects.exists():
        return True
    return without_matrix(user).exists() or any(item.yours for item in waiting_for(user))


def first_page(user: User, agency: Agency) -> str:
    """For a new member: the revision that waits for their signature, or else where they work."""
    if has_role(user, agency.pk, Role.APPROVER):
        to_sign = [
            item.revision
            for item in waiting_for(user)
            if item.yours
            and (item.revision.agency, item.revision.state) == (agency, State.SUBMITTED)
        ]
        if len(to_sign) == 1:
            return reverse("admin:agencies_revision_review", args=[to_sign[0].pk])
    if has_role(user, agency.pk, *ADMIN_USERS):
        return reverse("admin:index")
    return reverse("lookup", args=[agency.slug])
