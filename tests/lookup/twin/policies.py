"""Seeded policies with every part that the twin applies, and calls for any policy."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from agencies.matrix.document import (
    Action,
    Effect,
    Fact,
    FactKind,
    NamedNumber,
    Plan,
    Row,
    RunCard,
    Station,
    Title,
    Vehicle,
)
from agencies.matrix.document.canonical import canonical
from agencies.matrix.document.conditions import parse_condition, spell_value
from agencies.matrix.document.conditions import tests_in as each_test_in
from agencies.matrix.engine.facts import domains
from agencies.matrix.engine.matrix import Matrix
from dispatchmatrix.lookup.twin.sample import Call
from tests.county import CONTINGENCIES, county
from tests.matrix.policies import FACTS, QUERIES, Author

ZONES = [ZoneInfo(name) for name in ("America/New_York", "Australia/Lord_Howe", "Europe/London")]
# Around changes of those zones' clocks, a new year and a leap day, and one ordinary week.
MOMENTS = ["2026-03-08T07", "2026-11-01T06", "2026-04-04T15", "2026-03-29T01", "2027-01-01T00"]
MOMENTS += ["2028-02-29T00", "2026-07-15T12"]
GIVEN_TESTS = [
    *("time between 22:00 and 06:00", "time between 01:30 and 02:15", "day in (Sat, Sun)"),
    *("date between Nov 1 and Mar 31", "date in (Jan 1, Feb 29)", 'during "Storm"'),
    *('during "Surge 1"', 'not during "Surge 2"'),
]
WEIGHT = Fact(
    "weight",
    FactKind.NUMBER,
    "Weight?",
    minimum=0.0,
    maximum=500.0,
    names=(NamedNumber("Heavy", 200.0),),
)
OTHER_TESTS = [
    "weight >= 0.5",
    "weight < 0.75",
    "weight in (3, 200)",
    "weight is unknown",
    "weight != 3",
]


class FullAuthor(Author):
    """Adds the clock, contingencies, alarms, run cards, deeper conditions and described rows."""

    def __init__(self, seed):
        super().__init__(seed)
        self.extra = self.random.choice([[], GIVEN_TESTS, OTHER_TESTS, GIVEN_TESTS + OTHER_TESTS])
        self.keys = sorted(self.random.sample(sorted(FACTS), self.random.randint(2, 5)))

    def condition(self):
        own = super().condition()
        if not (self.extra and self.maybe(0.5)):
            return own
        other = self.random.choice(self.extra)
        return self.random.choice([other, f"({own}) and {other}", f"not ({own}) or {other}"])

    def line(self):
        return replace(super().line(), alarm=self.random.choice([1, 1, 1, 1, 2, 3]))

    def effect(self):
        return Effect(Action.ADD, "tanker") if self.maybe(0.02) else super().effect()

    def rows(self, code):
        return [
            replace(
                row,
                wording=self.random.choice(["", "One", "Other"]),
                labels=dict(self.some([("Tier", "1"), ("Tier", "2"), ("Tone", "A")], 2)),
                warnings=self.some(["Check", "Doubt"], 1),
            )
            for row in super().rows(code)
        ]

    def policy(self):
        document = super().policy()
        more = (self.rule(f"Order {n}") for n in range(self.random.choice([0, 0, 3, 6])))
        document = replace(
            document,
            apparatus=tuple(
                replace(kind, if_unavailable=self.some(["note 1", "Call around."], 1))
                for kind in document.apparatus
            ),
            facts=(*document.facts, WEIGHT),
            titles=(Title("1", "Belly", labels={"Tier": "3"}),),
            rules=(*document.rules, *more),
            contingencies=CONTINGENCIES,
        )
        if self.maybe(0.5):
            document = replace(document, **roster(self.random, self.slugs, "xyzw", 4, 8))
        return canonical(document)


def roster(chance, slugs, zones, most_stations, most_units):
    stations = [
        Station(f"S{n}", chance.choice([None, 0, 1, 1, 1, 2]), chance.choice(["", "", "Next door"]))
        for n in range(chance.randint(1, most_stations))
    ]
    units = [
        Vehicle(
            f"U{n}",
            chance.choice(stations).name,
            tuple(chance.sample(slugs, chance.choice([1, 1, 2]))),
            chance.random() < 0.5,
        )
        for n in range(chance.randint(2, most_units))
    ]
    names = [station.name for station in stations] + [units[0].call_sign]
    cards = [
        RunCard(
            zone, slug, tuple(chance.sample(names, chance.randint(len(names) // 2, len(names))))
        )
        for zone in zones
        for slug in ("", *chance.sample(slugs, chance.choice([0, 1])))
    ]
    return {"stations": tuple(stations), "units": tuple(units), "run_cards": tuple(cards)}


def any_policy(seed):
    document = FullAuthor(seed).policy()
    codes = [row.code for row in document.rows] * 25 + QUERIES
    return document, calls(document, seed, 30, codes)


def scarce_county(seed):
    """Many places and few crews, where taking the first free unit is often not the best."""
    author = FullAuthor(seed)
    author.slugs = ["ambulance", "medic", "engine", "truck"][: author.random.randint(2, 4)]
    lines = tuple(replace(author.line(), when="") for _ in range(author.random.randint(2, 6)))
    document = county(
        dispatch_codes=(Plan("P", units=lines),),
        rows=(Row("*", dispatch_code="P"),),
        **roster(author.random, author.slugs, "xy", 7, 16),
    )
    return document, calls(document, seed, 12, answered=1)


def calls(document, seed, count, codes=(), answered=None):
    """Some are wrong on purpose. `answered` is the share of facts that each call gives."""
    chance, matrix = random.Random(seed), Matrix(document)
    tests = [t for when in sorted(matrix.conditions()) for t in each_test_in(parse_condition(when))]
    values = {k: list(map(spell_value, v)) for k, v in domains(matrix.asked, tests).items()}
    for key, fact in matrix.asked.items():
        values.setdefault(key, []).extend([*fact.choices, *(n.name.upper() for n in fact.names)])
    zone, signs = chance.choice(ZONES), list(matrix.roster.units)

    def some(names, share):
        return [name for name in names if chance.random() < share]

    def call(code):
        share = chance.choice([0, 0.3, 0.6, 1]) if answered is None else answered
        facts = {key: chance.choice(values[key]) for key in some(values, share) if values[key]}
        facts |= {
            key: chance.choice(["", "unknown", "?", "-1", "1.5"])
            for key in some([*values, "q"], 0.01)
        }
        moment = datetime.fromisoformat(chance.choice(MOMENTS)).replace(tzinfo=UTC)
        moment += timedelta(
            seconds=chance.randint(-1, 1) * chance.randrange(chance.choice([7200, 400_000]))
        )
        names = [kind.name.upper() for kind in document.apparatus]
        return Call(
            code,
            facts,
            some(names, chance.choice([0, 0, 0.3])) + some(signs, 0.05) + some(["Blimp"], 0.01),
            [sign.lower() for sign in some(signs, chance.choice([0, 0.2]))] + some(["Z9"], 0.01),
            str(chance.randint(1, matrix.last_alarm + (chance.random() < 0.02))),
            moment.astimezone(zone),
            some(reversed(matrix.contingencies), 0.3) + some(["Flood"], 0.03),
        )

    codes = list(codes or [*matrix.rows, *matrix.plans])
    return [call(chance.choice(codes)) for _ in range(count)] if count else list(map(call, codes))
