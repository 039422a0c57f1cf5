"""The page on which a kept post is read, and sent again or thrown away, by its owner alone."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.signals import user_logged_in
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import re_path, reverse
from django.utils.html import format_html

from agencies.admin.keeping import ledger
from agencies.admin.keeping.post import Post


def address_of(key: str) -> str:
    return reverse("kept-form", args=[key])


def kept(request: HttpRequest, key: str) -> HttpResponse:
    context = admin.site.each_context(request) | {"title": "Not saved yet"}
    entry = ledger.kept_for(request.user.pk).filter(pk=key).first()
    if entry is None:
        context["title"] = "Nothing is kept here for you"
        return render(request, "admin/keeping/kept.html", context, status=404)
    post = Post.read(entry.kept)
    if request.method == "POST":
        ledger.forget(key)
        messages.info(request, "Thrown away. Nothing was saved.")
        return redirect("admin:index" if post.is_orphan else post.ticket.page)
    return render(request, "admin/keeping/kept.html", context | {"post": post})


@receiver(user_logged_in)
def _remind(request: HttpRequest, user: Any, **kwargs: Any) -> None:
    ledger.prune()
    going_to = request.POST.get("next") or request.GET.get("next")
    for address in map(address_of, ledger.kept_for(user.pk).values_list("pk", flat=True)[:3]):
        if address != going_to:
            words = format_html('<a href="{}">A form of yours was not saved</a>.', address)
            messages.warning(request, words, fail_silently=True)


urlpatterns = [re_path(r"^(?P<key>[0-9a-f]{64})/$", admin.site.admin_view(kept), name="kept-form")]
