"""Open a revision's review, and take its steps, as one of its people."""

import html
import re

from django.utils.html import strip_tags

from agencies.access import Actor
from agencies.revisions.drafts.edit_draft import editing
from agencies.revisions.store import write_document
from tests.admin.pages import address, signed_in

ROWS = {"10-D-1": "ALS", "10-D-2": "ALS", "10-A-1": "BLS", "9-E-1": "CPR"}
LESS = ROWS | {"10-D-1": "BLS", "10-D-2": "BLS", "10-A-1": "ALS"}


def opened(user, revision, page="review"):
    return signed_in(user).get(address("revision", page, revision.pk))


def step(user, revision, name, **data):
    return signed_in(user).post(address("revision", name, revision.pk), data, follow=True)


def read(page, start="", end=None):
    """The words of the page, or of its source from one piece up to another."""
    source = page.text[page.text.index(start) :]
    source = source[: source.index(end)] if end else source
    return " ".join(html.unescape(strip_tags(source.partition(">")[2])).split())


def in_view(page):
    """The words of the page, less all that is in a closed fold."""
    kept, folds = [], []
    for piece in re.split(r"(</?details[^>]*>)", page.text[page.text.index("<main") :]):
        if piece == "</details>":
            folds.pop()
        elif piece.startswith("<details"):
            folds.append(" open" in piece)
        elif all(folds):
            kept.append(piece)
    return " ".join(html.unescape(strip_tags(" ".join(kept))).split())


def press(user, page, button, **more):
    """Post the form whose button has these words, with its own hidden fields."""
    for action, form in re.findall(r'<form [^>]*action="([^"]*)"(.*?)</form>', page.text, re.S):
        if f">{button}</button>" in html.unescape(form):
            hidden = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', form)
            data = {name: html.unescape(value) for name, value in hidden}
            return signed_in(user).post(action, data | more, follow=True)
    raise AssertionError(f"No button says “{button}”.")


def rewrite(team, draft, document):
    with editing(Actor.of(team.editor), draft) as changes:
        write_document(draft, document)
        changes.append("Rewrote the rows.")
