"""Post the admin's real forms, as a browser would fill them in."""

from html.parser import HTMLParser

from django.test import Client
from django.urls import reverse
from django.utils.html import strip_tags


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def address(model, page, *args):
    return reverse(f"admin:agencies_{model}_{page}", args=args)


def words(response):
    return " ".join(strip_tags(response.text).split())


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.open = {}, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name, kind = attrs.get("name"), attrs.get("type")
        if tag == "input" and name and kind != "submit":
            if kind not in ("checkbox", "radio") or "checked" in attrs:
                self.values[name] = attrs.get("value", "on" if kind == "checkbox" else "")
        elif tag in ("select", "textarea"):
            self.open = tag, name
        elif tag == "option" and ("selected" in attrs or self.open[1] not in self.values):
            self.values[self.open[1]] = attrs.get("value", "")

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.values[self.open[1]] = data.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open = None


def filled(response):
    """What the page's fields hold."""
    parser = _Fields()
    parser.feed(response.text)
    return {name: value for name, value in parser.values.items() if "__prefix__" not in name}


def save(client, url, page=None, **changes):
    """Open the page unless it is given, change some fields, and press Save."""
    data = filled(page or client.get(url)) | {k.replace("__", "-"): v for k, v in changes.items()}
    return client.post(url, data | {"_save": "Save"})
