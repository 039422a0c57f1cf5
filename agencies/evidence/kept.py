"""The evidence that a signer saw, kept with the signature."""

import msgspec

from agencies.evidence.call_sets import replay_for
from agencies.evidence.report import Replay
from agencies.matrix.document.serialize import sha256
from agencies.models import Evidence, Revision, State
from agencies.refusal import Refusal


def _text(replay: Replay) -> str:
    return msgspec.json.encode(replay, order="sorted").decode()


def evidence_hash(replay: Replay | None) -> str:
    return sha256(_text(replay)) if replay else ""


def read_evidence(evidence: Evidence) -> Replay:
    if sha256(evidence.report) != evidence.sha256:
        raise Refusal("The evidence kept with a signature does not match its hash. Run verify.")
    return msgspec.json.decode(evidence.report, type=Replay)


def evidence_of(revision: Revision) -> Replay | None:
    """The current replay while a revision is open, and afterwards the one its last signer saw."""
    if revision.state in (State.DRAFT, State.SUBMITTED):
        return replay_for(revision.base, revision)
    signed = revision.signatures.filter(voided_at=None, evidence__isnull=False)
    last = signed.select_related("evidence").last()
    return read_evidence(last.evidence) if last and last.evidence else None


def keep_evidence(revision: Revision, seen: str) -> Evidence | None:
    """`seen` is the hash of what the signer's page showed, and is empty if it showed none."""
    replay = replay_for(revision.base, revision)
    if evidence_hash(replay) != seen:
        raise Refusal("The replay of calls changed after you opened it. Read it again, then sign.")
    if replay is None:
        return None
    return revision.evidence.get_or_create(sha256=seen, defaults={"report": _text(replay)})[0]
