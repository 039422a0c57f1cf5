"""The page on which a person accepts an invitation."""

from django.contrib import messages
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from agencies.home.landing import first_page
from agencies.invitations.accepting import Closed, accept, find_invitation, require_open
from agencies.models import Invitation
from agencies.models.invitation import Delivery
from agencies.refusal import Refusal
from dispatchmatrix.joining.forms import AccountForm
from dispatchmatrix.joining.pages import dead_link, secret_page, sign_in_new

# While its holder signs in, the session remembers it, so that the secret is in no query string.
_HELD = "invitation"
_ASK = "If you still need a link, ask whoever invited you for a new one."


@secret_page
def invitation(request: HttpRequest, secret: str = "") -> HttpResponse:
    held = Invitation.objects.filter(pk=request.session.get(_HELD, 0))
    found = find_invitation(secret) if secret else held.first()
    if found is None:
        remedy = f"Check that you have the whole link. {_ASK}"
        return dead_link(request, 404, "There is no such invitation.", remedy)
    if isinstance(request.user, User) and found.accepted_by_id == request.user.pk:
        return redirect(first_page(request.user, found.agency))
    try:
        require_open(found)
        return _offer(request, found)
    except Closed as closed:
        return dead_link(request, 410, str(closed), _ASK)


def _offer(request: HttpRequest, found: Invitation) -> HttpResponse:
    own_account = "own_account" in request.POST
    if own_account and not request.user.is_authenticated:
        request.session[_HELD] = found.pk
        return redirect_to_login(reverse("held-invitation"))
    data = request.POST if request.method == "POST" and not own_account else None
    form = AccountForm(data, initial={"name": found.name, "email": found.email})
    if found.delivery == Delivery.MAILED:
        form.fields["email"].disabled = True
    user = request.user if own_account else form.account() if form.is_valid() else None
    if isinstance(user, User):
        try:
            accept(found, user)
        except Closed:
            raise
        except Refusal as refusal:
            messages.error(request, str(refusal))
        else:
            if not own_account:
                sign_in_new(request, user)
            messages.success(request, f"You have joined {found.agency}, as {found.place}.")
            return redirect(first_page(user, found.agency))
    return render(request, "joining/invitation.html", {"invitation": found, "form": form})
