"""What a revision does to the contingencies that are on, as against the one that it builds on."""

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

from agencies.matrix.diff import Change
from agencies.matrix.diff.case import UNPROVED
from agencies.matrix.diff.changes import Differ
from agencies.matrix.document import Contingency
from agencies.matrix.engine.circumstances import in_effect
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.words import listing
from agencies.models import Agency, Declaration, Revision
from agencies.refusal import Refusal
from agencies.revisions.comparisons import kept, kind_for
from agencies.revisions.declarations import definition_of, still_on
from agencies.revisions.review import Review

_MOST_CODES = 6
_FIELDS = {
    "name": "its name",
    "group": "its group",
    "review_hours": "its review time",
    "instructions": "its instructions",
}
# For each code whose response a revision changes, how. None where that could not be proved.
_Told = dict[str, tuple[str, ...] | None]


class Notice(NamedTuple):
    """`text` is empty where the revision leaves the declaration as it is."""

    declaration: Declaration
    text: str


def notices_now(revision: Revision) -> list[Notice]:
    """One for each declaration that is on."""
    on = still_on(revision.agency)
    texts = effects_on(revision, [one.name for one in on])
    return [Notice(one, texts.get(one.name, "")) for one in on]


def in_lines(notices: list[Notice]) -> str:
    """A line for each that the revision bears on, to end a message with."""
    return "".join(f"\n{one.name} is on now. {text}" for one, text in notices if text)


def require_told(agency: Agency, told: str | None) -> None:
    """Call it under the lock. `told` is the marker of the declarations that the page showed."""
    if told is None:
        return
    if new := [one.name for one in still_on(agency) if str(one.pk) not in told.split(",")]:
        raise Refusal(
            f"Nothing was done: {listing(new)} {'were' if new[1:] else 'was'} declared after you "
            "opened the page. Read how this revision bears on what is on, then try again."
        )


def effects_on(revision: Revision, declared: Sequence[str]) -> dict[str, str]:
    """A sentence for each that it drops, brings back or changes. `declared` is oldest first."""
    if not declared:
        return {}
    review = Review.of(revision.base, revision)
    old, new = review.old.document(), review.new.document()
    pairs = {name: (definition_of(old, name), definition_of(new, name)) for name in declared}
    codes = _codes_affected(review, tuple(name for name, pair in pairs.items() if all(pair)))
    texts = {}
    for name, (was, now) in pairs.items():
        if was and now:
            parts = _definition_changes(was, now) + _response_changes(codes[name])
            texts[name] = f"changes {name}: {listing(parts)}." if parts else ""
        elif was:
            texts[name] = f"drops {name}, which would stay declared but change nothing."
        elif now:
            texts[name] = f"defines {name} again, which would take hold with it."
    return {name: f"Revision {revision.number} {text}" for name, text in texts.items() if text}


def _definition_changes(was: Contingency, now: Contingency) -> list[str]:
    return [words for key, words in _FIELDS.items() if getattr(was, key) != getattr(now, key)]


def _response_changes(codes: dict[str, bool]) -> list[str]:
    proved, unproved = ([c for c, sure in codes.items() if sure is one] for one in (True, False))
    parts = [f"what it does to {_some(proved)}"] if proved else []
    if unproved:
        parts.append(f"perhaps what it does to {_some(unproved)} (too complex to compare in full)")
    return parts


def _some(codes: list[str]) -> str:
    if len(codes) > _MOST_CODES:
        codes = [*codes[: _MOST_CODES - 1], f"{len(codes) - _MOST_CODES + 1:,} more codes"]
    return listing(codes)


def _codes_affected(review: Review, names: tuple[str, ...]) -> dict[str, dict[str, bool]]:
    """Those that the revision changes otherwise during a contingency than in normal service,
    each with whether that is proved. What shows only with all of them on is put down to each.
    """
    told = cache(partial(_told, review))

    def differing(on: tuple[str, ...]) -> dict[str, bool]:
        normal, during = told(()), told(on)
        pairs = {code: (normal.get(code, ()), during.get(code, ())) for code in during | normal}
        return {c: None not in p for c, p in pairs.items() if None in p or p[0] != p[1]}

    alone = {name: differing((name,)) for name in names}
    together = differing(names) if names[1:] else {}
    explained = {code for codes in alone.values() for code in codes}
    rest = {code: proved for code, proved in together.items() if code not in explained}
    return {name: codes | rest for name, codes in alone.items()}


def _told(review: Review, declared: tuple[str, ...]) -> _Told:
    def work() -> _Told:
        old, new = review.old.document(), review.new.document()
        before, after = (in_effect(Matrix(one), declared).names for one in (old, new))
        changes = Differ(old, new, (before, after)).changes(wording=False)
        return {
            one.code if one.kind == "response" else f"dispatch code {one.code}": _how(one)
            for one in changes
            if one.kind in ("response", "dispatch_code")
        }

    hashes = review.old.sha256, review.new.sha256
    return kept(review.agency_id, *hashes, kind_for("during", declared), _Told, work)


def _how(change: Change) -> tuple[str, ...] | None:
    if any(UNPROVED.text in reason for reason in change.reasons):
        return None
    return change.label, *(change.reasons or (change.before or "", change.after or ""))
