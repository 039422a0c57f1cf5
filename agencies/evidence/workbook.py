"""A replay as a workbook."""

from collections.abc import Sequence
from dataclasses import replace

from agencies.evidence.rates import Estimate
from agencies.evidence.report import Listed, Loss, RateRow, Replay
from agencies.evidence.totals import SentReport
from agencies.spreadsheets.export.writing import Page, Value, write_workbook

_LOSS = ("Lose ALS", "Time-critical, lose ALS", "Lose hot", "Time-critical, lose hot")
_MEASURES = ("Intervention", "Outcome")
_FIGURES = ("yes", "known", "rate", "95% low", "95% high")
_PERCENT = "0.0%"


def replay_workbook(replay: Replay, sent: SentReport | None = None) -> bytes:
    def known(critical: int) -> int | None:
        return critical if replay.has_outcomes else None

    def loss(lost: Loss) -> list[Value]:
        return [lost.als, known(lost.als_critical), lost.hot, known(lost.hot_critical)]

    sides = list(replay.names)
    pages = [
        Page("Summary", ("Measure", "Value"), _summary(replay, loss(replay.loss)), filters=False),
        _shares(replay, sides),
        Page(
            "Apparatus",
            ("Apparatus", *sides, "Change", "Calls with fewer", "Time-critical", *_LOSS),
            [
                [u.name, u.before, u.after, u.change, u.fewer, known(u.critical), *loss(u.loss)]
                for u in replay.units
            ],
        ),
        Page(
            "Changes",
            (
                "Codes",
                "Direction",
                "Change",
                "Calls",
                "Perhaps, facts unknown",
                "Time-critical",
                *_LOSS,
            ),
            [
                [
                    c.label,
                    c.direction,
                    c.reason,
                    c.calls,
                    c.perhaps,
                    known(c.critical),
                    *loss(c.loss),
                ]
                for c in replay.changes
            ],
        ),
        _rates("By level", replay.by_level),
        _rates("By code", replay.by_code),
        _listed("Unmatched", replay.unmatched_codes),
        _listed("No plan", replay.no_plan_codes),
        _listed("Broader row", replay.broader_codes),
        _listed("Facts unknown", replay.unknown_facts),
    ]
    pages += [_listed("Time unknown", replay.untimed_codes)] if replay.reads_clock else []
    pages += [_disagreements(sent)] if sent else []
    if replay.synthetic:
        pages = [replace(page, name=f"{page.name}, synthetic") for page in pages]
    return write_workbook(pages)


def _summary(replay: Replay, loss: list[Value]) -> list[Sequence[Value]]:
    limits = replay.thresholds
    clock = [
        ("No time of day", replay.without_time),
        ("Of those, with a date", replay.date_only),
        ("Lack a time or date that could change the response", replay.untimed),
    ]
    during: list[Sequence[Value]] = [
        ("Revision", replay.after.revision),
        ("During", ", ".join(replay.after.during)),
    ]
    return [
        *([("Synthetic", "These calls are generated, not real.")] if replay.synthetic else []),
        ("Call files", ", ".join(replay.sources)),
        ("Months", " to ".join(replay.months)),
        *(during if replay.after.during else []),
        *([("Takes no account of", ", ".join(replay.left_out))] if replay.left_out else []),
        ("Calls", replay.calls),
        *(clock if replay.reads_clock else []),
        ("Matched", replay.matched),
        ("Unmatched", replay.unmatched),
        ("Time-critical", replay.critical),
        ("No outcome recorded", replay.without_outcome),
        *zip(_LOSS, loss, strict=True),
        ("Cannot be counted under one of the two revisions", replay.undecided),
        ("Fewest calls for a flag", limits.fewest_calls),
        ("Low risk: intervention under (%)", limits.low_intervention),
        ("Low risk: outcome under (%)", limits.low_outcome),
        ("High risk: either over (%)", limits.high),
    ]


def _shares(replay: Replay, sides: list[str]) -> Page:
    before, after = replay.before, replay.after
    rows: list[Sequence[Value]] = [
        *replay.statuses,
        ("ALS", before.als, after.als, before.als_share, after.als_share),
        ("Hot", before.hot, after.hot, before.hot_share, after.hot_share),
    ]
    shares = [f"Share of responses, {side[0].lower()}{side[1:]}" for side in sides]
    return Page("Responses", ("Calls", *sides, *shares), rows, {}, dict.fromkeys(shares, _PERCENT))


def _rates(name: str, rows: list[RateRow]) -> Page:
    def figures(one: Estimate | None) -> Sequence[Value]:
        return (one.yes, one.known, one.rate, one.low, one.high) if one else [None] * len(_FIGURES)

    measures = [f"{measure} {figure}" for measure in _MEASURES for figure in _FIGURES]
    return Page(
        name,
        ("Code", "Title", "Calls", *measures, "Current response", "Proposed", "Flag"),
        [
            [
                *(row.code, row.title, row.calls),
                *figures(row.intervention),
                *figures(row.outcome),
                *(row.response, row.proposed, row.flag),
            ]
            for row in rows
        ],
        number_formats={m: _PERCENT for m in measures if not m.endswith(("yes", "known"))},
    )


def _listed(name: str, items: list[Listed]) -> Page:
    return Page(name, ("Code", "Calls", "Note"), [[i.code, i.calls, i.note] for i in items])


def _disagreements(sent: SentReport) -> Page:
    return Page(
        "Sent otherwise",
        ("Code", "Calls", "Sent", "The matrix said", "Revision", "Months"),
        [
            [d.code, d.calls, d.sent, d.expected, d.revision, ", ".join(d.months)]
            for d in sent.disagreements
        ],
    )
