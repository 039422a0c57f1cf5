"""A client that signs in by the real form, and is held to its CSRF token as a browser is."""

import re
from html import unescape

from django.contrib.sessions.models import Session
from django.test import Client

from tests.admin.pages import filled
from tests.people import PASSWORD


class Browser(Client):
    def __init__(self, user):
        super().__init__(enforce_csrf_checks=True)
        self.sign_in(user)

    def sign_in(self, user, page=None):
        page = page or self.get("/admin/login/?next=/admin/")
        fields = filled(page) | {"username": user.username, "password": PASSWORD}
        return self.post("/admin/login/", fields, follow=True)

    def expire(self):
        Session.objects.filter(pk=self.session.session_key).delete()

    def form(self, url, **typed):
        return filled(self.get(url)) | {k.replace("__", "-"): v for k, v in typed.items()}

    def press(self, page, button, **typed):
        """Send the hidden fields of the form that has this button."""
        forms = re.findall(r"<form ([^>]*)>(.*?)</form>", page.text, re.S)
        ((tag, body),) = [form for form in forms if f">{button}</button>" in form[1]]
        fields = {}
        for name, value in re.findall(r'type="hidden" name="([^"]*)" value="([^"]*)"', body):
            fields.setdefault(unescape(name), []).append(unescape(value))
        action = re.search('action="([^"]*)"', tag)
        url = unescape(action[1]) if action else page.request["PATH_INFO"]
        return self.post(url, fields | typed, follow=True)
