"""Put the same calls to the engine and to its twin in Chromium."""

import json
from zoneinfo import ZoneInfo

import msgspec

from agencies.matrix.engine import lookup
from agencies.matrix.engine.answer import BadQuery, NoMatch
from agencies.matrix.engine.circumstances import in_effect
from agencies.matrix.engine.matrix import Matrix
from dispatchmatrix.lookup import assets
from dispatchmatrix.lookup.card import spoken_labels
from dispatchmatrix.lookup.twin.offsets import clock_table
from dispatchmatrix.lookup.twin.packing import packed
from dispatchmatrix.lookup.twin.sample import as_sent

NEW_YORK = ZoneInfo("America/New_York")
_ANSWER = """(given) => {
    const [revision, table, calls] = JSON.parse(given);
    const [matrix, clock] = [new Matrix(revision), new AgencyClock(table)];
    return JSON.stringify(calls.map(({ at, declared, ...query }) => {
        try {
            return lookUp(matrix, query, { at, declared, clock }).answer;
        } catch (error) {
            if (error instanceof Refusal) return [error.message];
            throw error;
        }
    }));
}"""
# On a busy machine either side could run out of time, and rightly ask more than it need.
_PATIENCE = ("PROOF_MS = 400", "PROOF_MS = 60000")


def planted(source, right, wrong):
    assert source.count(right) == 1, right
    return source.replace(right, wrong)


class Twin:
    """`fault` is a piece of its source, and what to put in its place."""

    def __init__(self, browser, fault=None):
        source = "\n".join(assets.part(f"{stem}.js") for stem in (*assets.TWIN, "search/suggest"))
        for change in filter(None, (_PATIENCE, fault)):
            source = planted(source, *change)
        self.page = browser.new_page()
        self.page.add_script_tag(content=source)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.page.close()

    def answers(self, document, calls):
        zone = calls[0].at.tzinfo
        given = [packed(document, Matrix(document)), clock_table(zone, 2026, 2026)]
        text = msgspec.json.encode([*given, list(map(as_sent, calls))]).decode()
        return list(map(_plain, json.loads(self.page.evaluate(_ANSWER, text))))

    def differences(self, document, calls, expected=None):
        """Each call that gets another answer, with the engine's and the twin's own fields."""
        pairs = zip(
            expected or engine_answers(document, calls), self.answers(document, calls), strict=True
        )
        return [
            (call, _differing(one, other), _differing(other, one))
            for call, (one, other) in zip(calls, pairs, strict=True)
            if one != other
        ]


def engine_answers(document, calls):
    matrix = Matrix(document)
    return [_plain(_engine_answer(matrix, call)) for call in calls]


def _engine_answer(matrix, call):
    on = in_effect(matrix, call.declared)
    try:
        found = lookup(
            matrix, call.code, call.facts, call.unavailable,
            wording=True, at=call.at, during=on.names, alarm=call.alarm, busy=call.busy,
        )  # fmt: skip
    except (BadQuery, NoMatch) as refusal:
        return [str(refusal)]
    answer = json.loads(msgspec.json.encode(found))
    return answer | {"warnings": [*on.warnings, *found.warnings]}


def _plain(answer):
    """The twin has no NEMSIS labels, and ranks the names nearest to a wrong one in its own way."""
    if isinstance(answer, list):
        return {"refused": answer[0].partition("The nearest are")[0]}
    return answer | {"labels": spoken_labels(answer["labels"])}


def _differing(one, other):
    return {name: value for name, value in one.items() if other.get(name) != value}
