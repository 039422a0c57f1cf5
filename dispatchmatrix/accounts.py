"""Signing in and resetting a password: Django's views, where they must behave differently."""

import logging
from typing import Any
from urllib.parse import urlsplit

from axes.signals import user_locked_out
from axes.utils import reset
from django.conf import settings
from django.contrib.auth import forms, views
from django.contrib.auth.signals import user_logged_in, user_login_failed
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.urls import include, path, reverse

from agencies.home.landing import has_work, tell_if_unclaimed
from dispatchmatrix.logs import client_address

logger = logging.getLogger(__name__)


def mail_notice(request: HttpRequest) -> dict[str, object]:
    return {"mail_configured": settings.MAIL_CONFIGURED}


class SignIn(views.LoginView):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        tell_if_unclaimed(request)
        return super().get(request, *args, **kwargs)

    def get_default_redirect_url(self) -> str:
        if has_work(self.request.user):
            return reverse("admin:index")
        return super().get_default_redirect_url()


class PasswordResetForm(forms.PasswordResetForm):
    def save(self, *args: Any, **options: Any) -> None:
        """The link leads to the site's own address, whatever Host the request named."""
        site = urlsplit(settings.SITE_URL)
        options |= {"domain_override": site.netloc, "use_https": site.scheme == "https"}
        super().save(*args, **options)


class PasswordReset(views.PasswordResetView):
    form_class = PasswordResetForm

    def form_valid(self, form: Any) -> HttpResponse:
        if not settings.MAIL_CONFIGURED:
            form.add_error(None, "This site sends no mail. Ask your administrator for a password.")
            return self.form_invalid(form)
        return super().form_valid(form)


class PasswordResetConfirm(views.PasswordResetConfirmView):
    def form_valid(self, form: Any) -> HttpResponse:
        """Whoever forgot a password has probably locked themselves out by guessing at it."""
        reset(username=form.user.get_username())
        return super().form_valid(form)


def _log(level: int, event: str, request: HttpRequest | None, name: str | None) -> None:
    address = client_address(request) if request else None
    fields = {"event": event, "user": name, "address": address}
    logger.log(level, "%s: %r from %s", event.replace("_", " "), name, address, extra=fields)


@receiver(user_logged_in)
def _signed_in(request: HttpRequest, user: Any, **kwargs: Any) -> None:
    _log(logging.INFO, "signed_in", request, user.get_username())


@receiver(user_login_failed)
def _failed(credentials: dict[str, str], request: HttpRequest | None = None, **kwargs: Any) -> None:
    _log(logging.WARNING, "sign_in_failed", request, credentials.get("username"))


@receiver(user_locked_out)
def _locked_out(request: HttpRequest, username: str, **kwargs: Any) -> None:
    _log(logging.WARNING, "locked_out", request, username)


urlpatterns = [
    path("login/", SignIn.as_view(), name="login"),
    path("password_reset/", PasswordReset.as_view(), name="password_reset"),
    path("reset/<uidb64>/<token>/", PasswordResetConfirm.as_view(), name="password_reset_confirm"),
    path("", include("django.contrib.auth.urls")),
]
