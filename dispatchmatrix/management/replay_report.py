"""A replay as lines for a terminal."""

from collections.abc import Iterator

from agencies.evidence.report import Loss, Replay
from agencies.evidence.totals import Calls

_MOST = 10


def replay_lines(replay: Replay, calls: Calls) -> Iterator[str]:
    yield from calls.reading
    yield from (f"Note: {notice}" for notice in calls.notices)
    sides = (replay.before, replay.after) if replay.compares else (replay.after,)
    yield ""
    yield f"{replay.calls:,} calls: {replay.matched:,} matched, {replay.unmatched:,} unmatched."
    yield from filter(None, (replay.time_words, replay.left_out_words))
    if replay.after.during:
        yield f"Revision {replay.after.revision}. {replay.names[1]}, against normal service:"
        yield _line("", ["normal", "during"])
    else:
        yield _line("", [f"revision {side.revision}" for side in sides])
    for label, *counts in replay.statuses:
        yield _line(label, [f"{count:,}" for count in counts[-len(sides) :]])
    for label, name in (("Share of ALS", "als_share"), ("Share of hot", "hot_share")):
        shares = (getattr(side, name) for side in sides)
        yield _line(label, ["not stated" if s is None else f"{s:.1%}" for s in shares])
    for unit in replay.units:
        counts = [unit.before, unit.after][-len(sides) :]
        yield _line(unit.name, [f"{count:,}" for count in counts]) + _cost(replay, unit.loss)
    if replay.compares:
        yield f"In all:{_cost(replay, replay.loss) or '  no call loses ALS or a hot response.'}"
    if unranked := replay.als_unranked:
        yield f"Of those, {unranked:,} go to a plan in words that states no level of care."
    unknown = "facts or time" if replay.untimed else "facts"
    for change in (change for change in replay.changes if change.calls or change.perhaps):
        touched = f"{change.heading.title()}, {change.label}. Calls: {change.calls:,}."
        touched += f" With {unknown} unknown: {change.perhaps:,}." if change.perhaps else ""
        yield touched + _cost(replay, change.loss)
    for heading, items in (
        ("Unmatched", replay.unmatched_codes),
        ("No plan", replay.no_plan_codes),
        ("Only a broader row", replay.broader_codes),
        ("Facts unknown", replay.unknown_facts),
        ("Time unknown", replay.untimed_codes),
    ):
        if items:
            yield f"{heading}: {_first([f'{item.code} ({item.calls:,})' for item in items])}"
    yield from (f"{row.code}: {row.flag} ({row.calls:,} calls)" for row in replay.flagged)
    if sent := calls.sent:
        yield f"Responses sent: {sent.agreed:,} agree, {sent.disagreed:,} disagree."
        yield from (f"  {why}: {count:,}" for why, count in sent.not_compared.items())
        for item in sent.disagreements[:_MOST]:
            yield f"  {item.code} got {item.sent} on {item.calls:,} calls, not {item.expected}"


def _line(label: str, figures: list[str]) -> str:
    return f"{label:<26}" + "".join(f"{figure:>14}" for figure in figures)


def _cost(replay: Replay, loss: Loss) -> str:
    losses = (("ALS", loss.als, loss.als_critical), ("hot", loss.hot, loss.hot_critical))
    return "".join(
        f"  Lose {what}: {calls:,}"
        + (f" ({critical:,} time-critical)." if replay.has_outcomes else ".")
        for what, calls, critical in losses
        if calls
    )


def _first(items: list[str]) -> str:
    more = f" and {len(items) - _MOST} more, which --json lists" if len(items) > _MOST else ""
    return ", ".join(items[:_MOST]) + more
