"""A code's history as lines for a terminal."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

from agencies.clock import time_words
from agencies.history.of_code import Entry, History
from agencies.matrix.engine.words import listing

_NO_ANSWER = "No answer"


def history_lines(history: History, zone: ZoneInfo) -> Iterator[str]:
    for entry in history.entries:
        start = f", {time_words(entry.effective_at, zone)}" if entry.effective_at else ""
        yield f"Revision {entry.revision} ({entry.caveat or entry.standing}{start}): {entry.label}"
        for line in _entry_lines(entry):
            yield "  " + line.replace("\n", "\n    ")
    if not (history.entries or history.not_compared):
        yield f"No revision answers “{history.code}”. Give a whole code, or a call type."
    elif now := history.in_force:
        yield f"In force, revision {now.revision}: {history.code} gets {now.sends or 'no answer'}"
        if now.declared:
            yield f"That is in normal service. Declared now: {listing(now.declared)}."


def _entry_lines(entry: Entry) -> Iterator[str]:
    yield f"Before: {entry.before or _NO_ANSWER}"
    yield f"After: {entry.after or _NO_ANSWER}"
    yield from entry.differences
    if entry.causes:
        yield f"Caused by: {listing(entry.causes)}"
    yield f"Reason: {entry.reason or 'none given yet'}"
    if entry.reason_is_stale:
        yield "That reason predates later edits, and nobody confirmed it."
    yield f"Written by: {entry.by}"
    signers = listing([f"{signer.name} as {signer.seat}" for signer in entry.signers])
    yield f"Signed by: {signers or 'nobody'}"
    if entry.cancelled:
        yield f"Cancelled by: {entry.cancelled.by}: {entry.cancelled.text}"
    if entry.origin:
        yield f"Began as: {entry.origin}"
    if entry.merged_with:
        yield f"Brought up to date with: {listing(entry.merged_with)}"
