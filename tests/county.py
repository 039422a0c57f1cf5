"""An invented county with run cards, in which Hill station has one crew."""

from agencies.matrix.document import (
    FORMAT,
    Action,
    Apparatus,
    Care,
    Category,
    Contingency,
    Document,
    Effect,
    Plan,
    Row,
    Rule,
    RunCard,
    Station,
    Vehicle,
)
from agencies.matrix.document.canonical import canonical
from agencies.matrix.document.plan_text import PlanSpelling

APPARATUS = (
    Apparatus("ambulance", "Ambulance", Category.AMBULANCE, Care.BLS),
    Apparatus("medic", "Medic", Category.ALS, Care.ALS),
    Apparatus("supervisor", "Supervisor", Category.COMMAND),
    Apparatus("engine", "Engine", Category.FIRE),
    Apparatus("truck", "Truck", Category.FIRE),
)
PLANS = {
    "BLS": "Ambulance",
    "ALS": "Ambulance + Medic (substitute: Supervisor)",
    "ARREST": "Medic + Ambulance + Engine or Truck",
    "CRASH": "Engine + Truck + Ambulance + 2 Ambulance (alarm 2) + Supervisor (alarm 2)",
}
ROWS = {"ALPHA": "BLS", "DELTA": "ALS", "ECHO": "ARREST", "29-D-1": "CRASH"}
STATIONS = (Station("Hill", 1), Station("Mill"), Station("Lake", agency="Lake Township"))
UNITS = (
    Vehicle("Ambulance 1", "Hill", ("ambulance",)),
    Vehicle("Engine 1", "Hill", ("engine",)),
    Vehicle("MICU 2", "Mill", ("medic", "ambulance")),
    Vehicle("Quint 2", "Mill", ("engine", "truck")),
    Vehicle("Ambulance 3", "Lake", ("ambulance",)),
    Vehicle("Medic 3", "Lake", ("medic",)),
    Vehicle("Engine 3", "Lake", ("engine",)),
    Vehicle("EMS 3", "Lake", ("supervisor",)),
)
CARDS = (
    RunCard("Box 10", "", ("Hill", "Mill", "Lake")),
    RunCard("Box 20", "", ("Mill", "Lake", "Hill")),
    RunCard("Box 30", "", ("Lake", "Mill")),
    RunCard("Box 10", "medic", ("Lake", "Mill")),
)
CONTINGENCIES = (
    Contingency("Storm", "", 12, ("Units hold at their stations in winds over 50 mph.",)),
    Contingency("Surge 1", "Surge", 4),
    Contingency("Surge 2", "Surge", 2),
)


def rule(when, *scopes, name=None, add="", switch=""):
    effect = Effect(Action.ADD, add) if add else Effect(Action.SWITCH, dispatch_code=switch)
    return Rule(name or when, scopes, (), when, (effect,))


def county(plans=None, **parts):
    """`plans` replace or add to the county's. Any other part replaces its own."""
    read = PlanSpelling(APPARATUS).read
    own = {
        "apparatus": APPARATUS,
        "dispatch_codes": tuple(Plan(n, units=read(t)) for n, t in (PLANS | (plans or {})).items()),
        "rows": tuple(Row(code, dispatch_code=name) for code, name in ROWS.items()),
        "stations": STATIONS,
        "units": UNITS,
        "run_cards": CARDS,
    }
    return canonical(Document(FORMAT, **own | parts))


def stormy_county(**parts):
    """Alphas get an engine at night and in a storm. Deltas get no medic during Surge 2."""
    rules = (
        rule("time between 22:00 and 06:00", "ALPHA", name="Night", add="engine"),
        rule('during "Storm"', "ALPHA", name="Storm", add="truck"),
        rule('during "Surge 2"', "DELTA", name="Surge", switch="BLS"),
    )
    return county(**{"rules": rules, "contingencies": CONTINGENCIES} | parts)
