"""Small random matrices with one code, whose every combination of answers can be tried."""

import itertools

from hypothesis import strategies as st

from agencies.matrix.document import (
    Action,
    Category,
    Effect,
    Fact,
    FactKind,
    InstructionKind,
    Mode,
    Plan,
    Row,
    Rule,
)
from tests.matrices import build

CODE = "1-A-1"
FACTS = (
    *(Fact(key, FactKind.YES_NO, f"{key}?") for key in "abc"),
    Fact("n", FactKind.NUMBER, "n?"),
)
VALUES = {
    "a": ["yes", "no"],
    "b": ["yes", "no"],
    "c": ["yes", "no"],
    "n": ["1", "2", "3", "5", "6"],
}

_tests = st.sampled_from(["a", "b", "c", "not a", "not b", "n > 2", "n = 5", "n < 5"])
conditions = _tests | st.builds("{} {} {}".format, _tests, st.sampled_from(["and", "or"]), _tests)
effects = st.sampled_from(
    [
        Effect(Action.ENSURE, "medic"),
        Effect(Action.ENSURE, "engine"),
        Effect(Action.ADD, "engine"),
        Effect(Action.REMOVE, "medic"),
        Effect(Action.REMOVE, category=Category.FIRE),
        Effect(Action.SWITCH, dispatch_code="ALS"),
        Effect(Action.NO_EMS),
        Effect(Action.SET_MODE, mode=Mode.HOT),
        Effect(Action.INSTRUCT, kind=InstructionKind.STAGE, text="Stage."),
        Effect(Action.WARN, text="Doubt."),
    ]
)
_names = st.sampled_from(["BLS", "ALS", "CPR", "NONE", "EITHER", "MAYBE"])
_PLANS = {
    "NONE": Plan("NONE", no_ems=True),
    "EITHER": "Ambulance + Engine or Truck",
    "MAYBE": "Ambulance + Medic (if not c)",
}


@st.composite
def documents(draw):
    whens = draw(st.lists(st.just("") | conditions, min_size=1, max_size=2, unique=True))
    rows = [Row(CODE, when, draw(_names)) for when in whens]
    rows += [Row("ALPHA", "", draw(_names))] if draw(st.booleans()) else []
    rules = [
        Rule(f"Rule {number}", when=draw(conditions), effects=(draw(effects),))
        for number in range(draw(st.integers(0, 4)))
    ]
    return build(rows, _PLANS, facts=FACTS, rules=tuple(rules))


def every_way_to_answer(keys):
    """Each fact answered with each of its values, or left open."""
    for values in itertools.product(*([None, *VALUES[key]] for key in keys)):
        yield {key: value for key, value in zip(keys, values, strict=True) if value}


def acted_on(answer):
    """What a dispatcher would do, whatever the order of the lines."""
    units = sorted(
        (unit.apparatus, unit.alternatives, str(unit.mode))
        for unit in answer.units
        for _ in range(unit.count)
    )
    texts = sorted(instruction.text for instruction in answer.instructions)
    return answer.status, answer.dispatch_code, units, texts
