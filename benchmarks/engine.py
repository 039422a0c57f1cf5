"""The engine against zen-engine on one 2,000-row table, and against itself at 20,000 rows.

Each side gets the same 2,000 codes in random order, and the two must agree on every one.
zen-engine gets a first-hit decision table and canonical codes. The engine also parses each code and
builds the whole answer. Times are medians of CPU time over interleaved rounds.
"""

import json
import random
from collections.abc import Callable
from functools import partial

import zen

from agencies.matrix.document import Document
from agencies.matrix.engine import lookup
from agencies.matrix.engine.matrix import Matrix
from benchmarks.matrices import generate
from benchmarks.timing import conclude, medians

LOOKUPS = 2000
Ask = Callable[[str], str | None]


def with_zen(document: Document) -> Ask:
    table = {
        "hitPolicy": "first",
        "inputs": [{"id": "in", "name": "code", "field": "code"}],
        "outputs": [{"id": "out", "name": "plan", "field": "plan"}],
        "rules": [
            {"_id": row.code, "in": json.dumps(row.code), "out": json.dumps(row.dispatch_code)}
            for row in document.rows
        ],
    }
    graph = {
        "nodes": [
            {"id": "request", "type": "inputNode", "name": "request"},
            {"id": "table", "type": "decisionTableNode", "name": "table", "content": table},
            {"id": "response", "type": "outputNode", "name": "response"},
        ],
        "edges": [
            {"id": "a", "sourceId": "request", "targetId": "table"},
            {"id": "b", "sourceId": "table", "targetId": "response"},
        ],
    }
    decision = zen.ZenEngine().create_decision(json.dumps(graph))
    return lambda code: decision.evaluate({"code": code})["result"]["plan"]


def with_engine(document: Document) -> Ask:
    matrix = Matrix(document)
    return lambda code: lookup(matrix, code).dispatch_code


def ask_all(ask: Ask, wanted: list[tuple[str, str]]) -> None:
    for code, plan in wanted:
        if ask(code) != plan:
            raise AssertionError(f"{code} should be {plan}.")


def main() -> None:
    small, large = generate(2000), generate(20_000)
    codes = random.Random(0).sample([row.code for row in small.rows], LOOKUPS)
    sides = {
        "zen-engine, 2,000 rows": (with_zen, small),
        "engine, 2,000 rows": (with_engine, small),
        "engine, 20,000 rows": (with_engine, large),
    }
    work = {}
    for name, (build, document) in sides.items():
        plans = {row.code: row.dispatch_code for row in document.rows}
        work[name] = partial(ask_all, build(document), [(code, plans[code]) for code in codes])
    seconds = medians(work, rounds=15)
    for name, total in seconds.items():
        print(f"{name}: {total / LOOKUPS * 1e6:.1f} µs a lookup")
    theirs, ours, ours_large = seconds.values()
    conclude(
        {
            f"{theirs / ours:.1f}× zen-engine's speed (at least 10×)": theirs / ours >= 10,
            f"{ours_large / ours:.2f}× the time at 20,000 rows (the same, within 10%)": ours_large
            / ours
            <= 1.1,
        }
    )


if __name__ == "__main__":
    main()
