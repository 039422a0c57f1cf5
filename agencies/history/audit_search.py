"""Find the audit entries about a code, however it was spelt."""

import json
from functools import cache
from typing import NamedTuple

from django.db.models import QuerySet

from agencies.history.lineage import Link, lineage
from agencies.history.mentions import is_same, mentions
from agencies.matrix.diff.touched import touched_codes
from agencies.models import AuditEntry
from agencies.refusal import Refusal
from agencies.revisions.comparisons import kept
from agencies.revisions.review import Review
from protocols.codes import Scope, parse_code, read_scope
from protocols.text import fold_loosely, tidy

MAX_SEARCH = 200
# Protocol, level, number and suffix, with a dash between each.
_MOST_WORDS = 7


class Search(NamedTuple):
    """An entry must name all the `codes`, and hold all the other `words`."""

    codes: list[Scope]
    words: str


class Drafts(NamedTuple):
    """The entries that started a draft which touched a code, and the drafts that cannot be read."""

    entries: set[int]
    unread: set[str]


def read_search(text: str) -> Search:
    """Each longest run of words that is a full code is one. So is a whole text like 10-D."""
    if len(text) > MAX_SEARCH:
        raise Refusal(f"The search is {len(text):,} characters long. The limit is {MAX_SEARCH}.")
    whole = parse_code(tidy(text).strip("\"'"))
    if whole and whole.protocol and whole.level:
        return Search([whole], "")
    codes, others, words = [], [], tidy(text).split()
    while words:
        for count in range(min(len(words), _MOST_WORDS), 0, -1):
            code = parse_code(" ".join(words[:count]).strip(",;"))
            if code and code.number is not None:
                codes.append(code)
                break
        else:
            others.append(words[0])
        del words[:count]
    return Search(list(dict.fromkeys(codes)), " ".join(others))


def entries_naming(entries: QuerySet[AuditEntry], code: Scope) -> set[int]:
    likely = entries.filter(message__contains=str(code.protocol)).values_list("pk", "message")
    return {pk for pk, message in likely.iterator() if mentions(message, code)}


def drafts_touching(entries: QuerySet[AuditEntry], wanted: Scope) -> Drafts:
    """An import or a rollback is one entry, whose message names none of its codes."""
    found = Drafts(set(), set())
    links = cache(lambda agency: {link.revision.number: link for link in lineage(agency)})
    for entry in entries.filter(action="drafted").select_related("agency").iterator():
        try:
            codes = _recorded(entry)
            if codes is None and (link := links(entry.agency).get(entry.revision_number or 0)):
                codes = _worked_out(link)
        except Refusal as refusal:
            found.unread.add(f"{entry.agency}: {refusal}")
        else:
            if _has(codes or [], wanted):
                found.entries.add(entry.pk)
    return found


def _recorded(entry: AuditEntry) -> list[str] | None:
    """None for an entry that does not list them. A plain copy touches nothing."""
    try:
        detail = json.loads(entry.detail)
    except ValueError:
        return None
    if "codes" in detail:
        return list(detail["codes"])
    copied = f"revision {detail['base']}" if detail.get("base") else None
    plain = entry.message in (
        f"Started the draft from {one}." for one in (copied, "an empty matrix")
    )
    return [] if plain else None


def _worked_out(link: Link) -> list[str]:
    """From the revision as it stands, so later edits to it count too."""
    agency, old, new = Review.of(*link)

    def work() -> list[str]:
        return touched_codes(old.document(), new.document())

    return kept(agency, old.sha256, new.sha256, "codes", list[str], work)


def _has(codes: list[str], wanted: Scope) -> bool:
    if wanted.call_type:
        name = fold_loosely(wanted.call_type)
        return any(fold_loosely(code) == name for code in codes if read_scope(code).call_type)
    start = f"{wanted.protocol}-{wanted.level}"
    scopes = (read_scope(code) for code in codes if code.startswith(start))
    if wanted.number is None:
        return any(map(wanted.covers, scopes))
    return any(is_same(wanted, scope) for scope in scopes)
