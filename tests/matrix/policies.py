"""Seeded small policies with every kind of part, edits to them, and every lookup that they take."""

import itertools
import random

from msgspec.structs import replace

from agencies.matrix.document import (
    Action,
    Apparatus,
    Care,
    Category,
    Effect,
    Fact,
    FactKind,
    Instruction,
    InstructionKind,
    Line,
    Mode,
    Plan,
    Row,
    Rule,
    Timer,
)
from agencies.matrix.document.canonical import canonical
from tests.matrices import APPARATUS, build

KINDS = (
    *APPARATUS,
    Apparatus("hazmat", "Hazmat", Category.SPECIAL),
    Apparatus("air", "Air", Category.SPECIAL, Care.ALS),
)
SLUGS = [kind.slug for kind in KINDS]
# Each fact, the tests that conditions make of it, and a value for each way that those can come out.
FACTS = {
    "a": (Fact("a", FactKind.YES_NO, "a?"), ["a", "not a"], ["yes", "no"]),
    "b": (
        Fact("b", FactKind.YES_NO, "b?"),
        ["b", "not b", "b is unknown"],
        ["yes", "no", "unknown"],
    ),
    "c": (Fact("c", FactKind.YES_NO, "c?"), ["c"], ["yes", "no"]),
    "n": (Fact("n", FactKind.NUMBER, "n?"), ["n > 2", "n <= 2", "n < 5"], ["1", "3", "6"]),
    "zone": (
        Fact("zone", FactKind.CHOICE, "zone?", ("x", "y", "z")),
        ['zone = "x"', 'zone in ("x", "y")', 'zone != "y"'],
        ["x", "y", "z"],
    ),
    "case": (
        Fact("case", FactKind.CHOICE, "case?", ("young", "old", "odd"), per_code=True),
        ['case = "young"', 'case = "old"', 'case = "odd"'],
        ["young", "old", "odd", "none of these"],
    ),
}
SCOPES = ["1-D-1", "1-D-2", "1-D-1W", "1-D-1w", "1-D-W", "1-D", "1", "1-A-1", "DELTA", "*", "Fall"]
SCOPES += ["90-A-1", "2"]
ALIASES = ["Tumble", "1-D-3", "Slip"]
PLAN_NAMES = ["P", "Q", "R", "S"]
QUERIES = [
    *(
        f"{p}-{level}-{n}{s}"
        for p in (1, 2, 3, 90)
        for level in "DAE"
        for n in (1, 2, 3, 4)
        for s in ("", "W", "w", "k")
    ),
    *("Fall", "*", *ALIASES, *PLAN_NAMES),
]
_TEXTS = [
    Instruction(kind, f"{kind} {n}")
    for kind in (InstructionKind.STAGE, InstructionKind.NOTE)
    for n in (1, 2)
]


class Author:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.keys = sorted(self.random.sample(sorted(FACTS), 3))
        # Half of them keep to one level, where suffixes cross codes and broader rows.
        self.scopes = self.random.choice([SCOPES, SCOPES[:6]])
        self.slugs = self.random.sample(SLUGS, self.random.randint(2, 5))

    def maybe(self, share):
        return self.random.random() < share

    def some(self, items, most):
        return tuple(self.random.sample(items, self.random.randint(0, most)))

    def condition(self):
        one, other = (self.random.choice(FACTS[self.random.choice(self.keys)][1]) for _ in range(2))
        return self.random.choice([one, one, f"{one} and {other}", f"{one} or {other}"])

    def line(self):
        first, other = self.random.sample(self.slugs, 2)
        return Line(
            first,
            self.random.choice([1, 1, 2]),
            (other,) * self.maybe(0.2),
            self.random.choice(self.slugs) if self.maybe(0.15) else None,
            self.maybe(0.1),
            self.random.choice([None, *Mode]),
            when=self.condition() if self.maybe(0.15) else "",
        )

    def plan(self, name):
        if self.maybe(0.1):
            return Plan(name, no_ems=self.maybe(0.7))
        return Plan(
            name,
            units=tuple(self.line() for _ in range(self.random.choice([0, 1, 1, 2, 2, 3]))),
            instructions=self.some(_TEXTS, 1),
            timers=(Timer(60, "Go"),) * self.maybe(0.1),
            warnings=("Doubt",) * self.maybe(0.1),
            care=self.random.choice(list(Care)) if self.maybe(0.2) else None,
            rank=self.random.randint(1, 3) if self.maybe(0.2) else None,
        )

    def rows(self, code):
        whens = {""}
        if self.maybe(0.4):
            tests = FACTS[self.random.choice(self.keys)][1]
            whens = {
                *self.some(tests, len(tests)),
                self.condition() if self.maybe(0.4) else tests[0],
            }
            whens |= {""} if self.maybe(0.3) else set()
        names = self.random.sample(PLAN_NAMES, 2)
        return [
            Row(
                code,
                when,
                self.random.choice(names),
                (self.line(),) * self.maybe(0.1),
                aliases=(self.random.choice(ALIASES),) * self.maybe(0.1),
                notes=("note 1",) * self.maybe(0.05),
            )
            for when in sorted(whens)
        ]

    def effect(self):
        slug, mode = self.random.choice(self.slugs), self.random.choice([None, *Mode])
        text = self.random.choice(_TEXTS)
        return self.random.choice(
            [
                Effect(Action.ENSURE, slug, self.random.randint(1, 2), mode=mode),
                Effect(Action.ENSURE, slug),
                Effect(Action.ADD, slug, mode=mode),
                Effect(Action.REMOVE, slug),
                Effect(Action.REMOVE, category=self.random.choice(KINDS).category),
                Effect(Action.SWITCH, dispatch_code=self.random.choice(PLAN_NAMES)),
                Effect(Action.NO_EMS) if self.maybe(0.5) else Effect(Action.WARN, text="Doubt"),
                Effect(Action.SET_MODE, self.random.choice(["", slug]), mode=mode or Mode.HOT),
                Effect(Action.INSTRUCT, kind=text.kind, text=text.text),
            ]
        )

    def rule(self, name):
        return Rule(
            name,
            self.some(self.scopes, 2) if self.maybe(0.5) else (),
            self.some(self.scopes, 1) if self.maybe(0.2) else (),
            self.condition() if self.maybe(0.8) else "",
            tuple(self.effect() for _ in range(self.random.choice([1, 1, 2]))),
        )

    def policy(self):
        codes = self.random.sample(self.scopes, self.random.randint(1, 4))
        return build(
            [row for code in codes for row in self.rows(code)],
            apparatus=KINDS,
            dispatch_codes=tuple(map(self.plan, PLAN_NAMES)),
            facts=tuple(FACTS[key][0] for key in self.keys),
            rules=tuple(self.rule(f"Rule {n}") for n in range(self.random.randint(0, 5))),
        )

    def edited(self, document):
        for _ in range(self.random.choice([1, 1, 2])):
            edits = [self._of_rows, self._of_plans, self._of_rules] * 3 + [self._of_apparatus]
            document = replace(document, **self.random.choice(edits)(document))
        return canonical(document)

    def _of_rows(self, document):
        code = self.random.choice(self.scopes + [row.code for row in document.rows] * 3)
        kept = [row for row in document.rows if row.code != code]
        return {"rows": (*kept, *(self.rows(code) if self.maybe(0.7) else ()))}

    def _of_plans(self, document):
        plans = list(document.dispatch_codes)
        place = self.random.randrange(len(plans))
        plan, other = plans[place], self.line()
        if plan.units and self.maybe(0.7):
            field = self.random.choice(Line.__struct_fields__)
            line = replace(plan.units[0], **{field: getattr(other, field)})
            plans[place] = replace(plan, units=(line, *plan.units[1:]))
        else:
            plans[place] = self.plan(plan.name)
        return {"dispatch_codes": tuple(plans)}

    def _of_rules(self, document):
        rules = list(document.rules)
        rule = rules.pop(self.random.randrange(len(rules))) if rules and self.maybe(0.8) else None
        other = self.rule(f"Rule {self.random.randrange(10, 10**9)}")
        field = self.random.choice(Rule.__struct_fields__)
        if not (rule and self.maybe(0.25)):
            edit = replace(rule, **{field: getattr(other, field)}) if rule else other
            rules.insert(self.random.randint(0, len(rules)), edit)
        return {"rules": tuple(rules)}

    def _of_apparatus(self, document):
        slug, care = self.random.choice(self.slugs), self.random.choice(list(Care))
        edit = {"care": care} if self.maybe(0.8) else {"if_unavailable": ("Call around.",)}
        return {
            "apparatus": tuple(
                replace(k, **edit) if k.slug == slug else k for k in document.apparatus
            )
        }


def every_way_to_answer(keys):
    for values in itertools.product(*([None, *FACTS[key][2]] for key in keys)):
        yield {key: value for key, value in zip(keys, values, strict=True) if value}
