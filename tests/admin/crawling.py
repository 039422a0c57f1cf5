"""Find the admin's pages: by following links, and then by the routes that no link led to."""

import re
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import urldefrag, urljoin, urlsplit

from django.contrib import admin
from django.urls import NoReverseMatch, Resolver404, URLResolver, resolve, reverse

_READ_ALOUD = ("title", "aria-label", "placeholder", "alt")
# Django names the model or the field in many classes, which changes nothing that is drawn.
_PARTICULAR = re.compile(r"\d+| ?\b(app|model|field|column)-\w+")
_WITHIN_A_SENTENCE = {"a", "b", "code", "em", "small", "span", "strong", "time"}


class Markup(HTMLParser):
    """A page's links, its passages of text, and the kinds of element that it is made of."""

    def __init__(self, html):
        super().__init__()
        self.links, self.kinds, self.text, self.is_code = [], set(), "", False
        self.ids = set()
        self.feed(html)
        self.passages = [" ".join(one.split()) for one in self.text.split("\0") if one.strip()]

    def handle_starttag(self, tag, attrs):
        attrs = {name: value or "" for name, value in attrs}
        self.is_code = tag in ("script", "style")
        self.kinds.add(_PARTICULAR.sub("", f"{tag}.{attrs.get('class')}.{attrs.get('type')}"))
        self.ids.add(attrs.get("id"))
        if tag == "a" and attrs.get("href"):
            self.links.append(attrs["href"])
        if tag not in _WITHIN_A_SENTENCE:
            self.text += "\0"
        self.text += "".join(f"\0{attrs[name]}\0" for name in _READ_ALOUD if name in attrs)
        if tag == "input" and attrs.get("type") == "submit":
            self.text += attrs.get("value", "")

    def handle_endtag(self, tag):
        self.is_code = False

    def handle_data(self, data):
        if not self.is_code:
            self.text += data


def route_name(address):
    """The name of the admin route that an address takes, or None."""
    try:
        match = resolve(urlsplit(address).path)
    except Resolver404:
        return None
    return match.url_name if match.namespace == "admin" else None


def routes(patterns=None, arguments=()):
    """The name of each of the admin's routes, with the names of its arguments."""
    for one in admin.site.get_urls() if patterns is None else patterns:
        own = (*arguments, *one.pattern.regex.groupindex)
        if isinstance(one, URLResolver):
            yield from routes(one.url_patterns, own)
        elif one.name:
            yield one.name, own


@dataclass
class Crawl:
    """What all the roles have found so far. `fetch` gets an address as the present role.

    `opened` has the arguments with which each route gave a page or a file, and `declined` the
    routes that take only a post, lead elsewhere, or are forbidden.
    """

    fetch: object
    opened: dict = field(default_factory=dict)
    declined: set = field(default_factory=set)
    files: set = field(default_factory=set)
    dead_ends: list = field(default_factory=list)

    def follow(self, *starts):
        """Yields the address and markup of each start, and of one page of each route linked."""
        queue, taken = deque((start, "the start") for start in starts), set(map(route_name, starts))
        while queue:
            address, source = queue.popleft()
            reply, markup = self._open(address)
            if reply.status >= 400:
                self.dead_ends.append(f"{source} links to {address}, which is a {reply.status}")
            if markup is None:
                continue
            yield address, markup
            for link in markup.links:
                target = urldefrag(urljoin(address, link)).url
                name = None if urlsplit(target).netloc else route_name(target)
                if name and name not in taken | self.files:
                    taken.add(name)
                    queue.append((target, address))

    def guess(self):
        """Yields the pages of the other routes, given the arguments of their nearest kin."""
        for name, arguments in routes():
            for address in self._addresses(name, arguments):
                if name not in self.opened and (markup := self._open(address)[1]):
                    yield address, markup

    def missed(self):
        return sorted({name for name, _ in routes()} - set(self.opened) - self.declined)

    def note(self, address):
        if name := route_name(address):
            self.opened.setdefault(name, resolve(urlsplit(address).path).kwargs)

    def _addresses(self, name, arguments):
        family = "_".join(name.split("_")[:2]) + "_"
        kin = sorted(self.opened.items(), key=lambda item: item[0].startswith(family))
        known = {key: value for _, given in kin for key, value in given.items()}
        known["app_label"] = "agencies"
        for values in (known, {}):
            with suppress(NoReverseMatch):
                yield reverse(f"admin:{name}", kwargs={k: values.get(k, 1) for k in arguments})

    def _open(self, address):
        reply, name = self.fetch(address), route_name(address)
        assert reply.status < 500, f"{address} is a {reply.status}"
        if reply.status != 200:
            # Django answers for a record that does not exist by going home.
            if reply.status != 404 and reply.headers.get("location") != reverse("admin:index"):
                self.declined.add(name)
            return reply, None
        self.note(address)
        if "text/html" not in reply.headers["content-type"]:
            self.files.add(name)
            return reply, None
        return reply, Markup(reply.text())
