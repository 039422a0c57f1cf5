"""An invented policy with many rules and facts, the same on every run."""

import random

from msgspec.structs import replace

from agencies.matrix.document import (
    Action,
    Apparatus,
    Care,
    Category,
    Document,
    Effect,
    Fact,
    FactKind,
    InstructionKind,
    Line,
    Mode,
    Plan,
    Rule,
)
from agencies.matrix.document.canonical import canonical
from benchmarks.matrices import generate
from protocols.codes import read_scope
from protocols.levels import LEVEL_NAMES, LEVEL_ORDER

_KINDS = {
    "ambulance": (Category.AMBULANCE, Care.BLS),
    "medic": (Category.ALS, Care.ALS),
    "engine": (Category.FIRE, Care.FIRST_RESPONSE),
    "ladder": (Category.FIRE, Care.FIRST_RESPONSE),
    "chief": (Category.COMMAND, Care.NONE),
    "supervisor": (Category.COMMAND, Care.ALS),
    "squad": (Category.SPECIAL, Care.NONE),
    "boat": (Category.SPECIAL, Care.NONE),
    "air": (Category.SPECIAL, Care.ALS),
    "deputy": (Category.LAW, Care.NONE),
}
_ZONES = tuple(f"Zone {number}" for number in range(1, 61))
_THRESHOLDS = {"age": (2, 12, 35, 65), "patients": (2, 3, 5), "minutes_away": (10, 20)}
_FACTS = (
    Fact("on_highway", FactKind.YES_NO, "On the highway?"),
    Fact("zone", FactKind.CHOICE, "Which zone?", _ZONES),
    *(Fact(key, FactKind.NUMBER, f"{key}?", minimum=0.0) for key in _THRESHOLDS),
    *(Fact(f"flag_{number}", FactKind.YES_NO, f"Flag {number}?") for number in range(10)),
)
_PLANS = 24


def rich_policy(rules: int, *, edited: bool = False, seed: int = 3) -> Document:
    """3,000 rows, 24 plans and 15 facts. Four rules in ten cover every call.

    The first rule ensures an engine on the highway. Once `edited`, it gives only a note.
    """
    chance = random.Random(seed)
    plans = [_plan(chance, number) for number in range(_PLANS)]
    simple = generate(3000)
    rows = []
    for row in simple.rows:
        from_top = LEVEL_ORDER[read_scope(row.code).level] * 4 - chance.randint(-1, 5)
        plan = plans[-min(max(from_top, 1), _PLANS)]
        rows.append(replace(row, dispatch_code=plan.name))
    first = _note("Take care.") if edited else Effect(Action.ENSURE, "engine")
    return canonical(
        replace(
            simple,
            apparatus=tuple(Apparatus(slug, slug.title(), *kind) for slug, kind in _KINDS.items()),
            facts=_FACTS,
            dispatch_codes=tuple(plans),
            rows=tuple(rows),
            rules=(
                Rule("Highway", when="on_highway", effects=(first,)),
                *(_rule(chance, number) for number in range(1, rules)),
            ),
        )
    )


def _plan(chance: random.Random, number: int) -> Plan:
    """A higher number sends more."""
    slugs = ["ambulance", "medic"][: 1 + number * 2 // _PLANS]
    slugs += chance.sample(list(_KINDS)[2:], number % 3)
    mode = Mode.COLD if number < _PLANS / 3 else Mode.HOT
    return Plan(f"P{number}", units=tuple(Line(slug, mode=mode) for slug in slugs))


def _note(text: str) -> Effect:
    return Effect(Action.INSTRUCT, kind=InstructionKind.NOTE, text=text)


def _test(chance: random.Random, key: str) -> str:
    if key == "zone":
        zones = chance.sample(_ZONES, chance.randint(3, 8))
        return "zone in ({})".format(", ".join(f'"{zone}"' for zone in zones))
    if key in _THRESHOLDS:
        return f"{key} {chance.choice(['<', '>='])} {chance.choice(_THRESHOLDS[key])}"
    return key


def _rule(chance: random.Random, number: int) -> Rule:
    slug = chance.choice(list(_KINDS)[1:])
    shares = {
        Effect(Action.ENSURE, slug): 40,
        _note(f"See order {number}."): 25,
        Effect(Action.ADD, slug): 15,
        Effect(Action.SET_MODE, mode=chance.choice(list(Mode))): 8,
        Effect(Action.SWITCH, dispatch_code=f"P{chance.randrange(_PLANS // 2, _PLANS)}"): 8,
        Effect(Action.REMOVE, chance.choice(["engine", "ladder"])): 4,
    }
    keys = [_FACTS[number % len(_FACTS)].key, chance.choice(_FACTS).key]
    tests = (_test(chance, key) for key in keys[: 2 if chance.random() < 0.4 else 1])
    levels = tuple(chance.sample(list(LEVEL_NAMES.values()), 2))
    protocols = tuple(map(str, chance.sample(range(1, 34), chance.randint(1, 3))))
    (scopes,) = chance.choices([(), levels, protocols], [40, 18, 42])
    effects = tuple(chance.choices(list(shares), list(shares.values())))
    return Rule(f"Rule {number}", scopes, when=" and ".join(tests), effects=effects)
