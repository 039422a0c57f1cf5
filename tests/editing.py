"""A document with every kind of part, and sound edits to it made at random."""

from msgspec.structs import replace

from agencies.matrix.document import (
    Apparatus,
    Care,
    Category,
    Contingency,
    Fact,
    FactKind,
    Instruction,
    InstructionKind,
    Line,
    Mode,
    Note,
    Plan,
    Row,
    RunCard,
    Station,
    Timer,
    Title,
    Vehicle,
)
from agencies.matrix.document.canonical import canonical
from tests.county import rule, stormy_county


def furnished():
    county = stormy_county()
    spare = Plan(
        "SPARE",
        units=(Line("boat", 2, ("truck",), "engine", mode=Mode.HOT, when="wet"),),
        instructions=(Instruction(InstructionKind.NOTIFY, "Tell the harbour"),),
        timers=(Timer(60, "Call again"),),
    )
    rows = (
        Row("14-D-1", dispatch_code="SPARE", wording="Ours", aliases=("swimmer",)),
        Row("14-D-1", "wet", "ALS", (Line("truck"),)),
        Row("Lift assist", dispatch_code="BLS", labels={"Tier": "Three"}),
    )
    return canonical(
        replace(
            county,
            edition="13",
            apparatus=(*county.apparatus, Apparatus("boat", "Boat", Category.SPECIAL)),
            facts=(Fact("wet", FactKind.YES_NO, "In the water?"),),
            dispatch_codes=(*county.dispatch_codes, spare),
            rows=(*county.rows, *rows),
            rules=(*county.rules, rule("wet", "Lift assist", name="Wet", switch="SPARE")),
            titles=(Title("14", "Water"),),
            notes=(Note("Radio", "Use channel 2"), Note("Gates", "Ask for the code")),
        )
    )


def _each(document, field, wanted, **fields):
    parts = getattr(document, field)
    edited = tuple(replace(part, **fields) if wanted(part) else part for part in parts)
    return replace(document, **{field: edited})


def _plus(document, **parts):
    return replace(document, **{f: (*getattr(document, f), p) for f, p in parts.items()})


def _without_the_water(d):
    return replace(
        d,
        apparatus=tuple(kind for kind in d.apparatus if kind.slug != "boat"),
        facts=tuple(fact for fact in d.facts if fact.key != "wet"),
        dispatch_codes=tuple(plan for plan in d.dispatch_codes if plan.name != "SPARE"),
        rows=tuple(row for row in d.rows if row.code not in ("14-D-1", "Lift assist")),
        rules=tuple(one for one in d.rules if one.name != "Wet"),
        titles=(),
    )


def _without_the_storm(d):
    rules = tuple(one for one in d.rules if one.name != "Storm")
    kept = tuple(one for one in d.contingencies if one.name != "Storm")
    return replace(d, rules=rules, contingencies=kept)


_EDITS = (
    _without_the_water,
    _without_the_storm,
    lambda d: replace(d, edition="14", plain_text=True),
    lambda d: replace(d, rules=d.rules[::-1]),
    lambda d: replace(d, notes=d.notes[::-1]),
    lambda d: replace(d, notes=d.notes[1:]),
    lambda d: replace(d, units=d.units[::-1]),
    lambda d: replace(d, contingencies=d.contingencies[::-1]),
    lambda d: _each(d, "rows", lambda row: row.code == "DELTA", dispatch_code="BLS"),
    lambda d: _each(d, "rows", lambda row: row.code == "29-D-1", aliases=("pileup",)),
    lambda d: _each(d, "dispatch_codes", lambda p: p.name == "ARREST", units=(Line("medic"),)),
    lambda d: _each(d, "dispatch_codes", lambda p: p.name == "BLS", description="Basic", rank=4),
    lambda d: _each(d, "apparatus", lambda kind: kind.slug == "medic", care=Care.ENHANCED),
    lambda d: _each(d, "facts", lambda fact: fact.key == "wet", prompt="Wet?"),
    lambda d: _each(d, "rules", lambda one: one.name == "Night", scopes=("DELTA",)),
    lambda d: _each(d, "stations", lambda one: one.name == "Mill", crews=1),
    lambda d: _each(d, "run_cards", lambda card: card.zone == "Box 30", due=("Hill",)),
    lambda d: _plus(
        d,
        apparatus=Apparatus("air", "Air", Category.SPECIAL),
        facts=Fact("far", FactKind.YES_NO, "Far?"),
        dispatch_codes=Plan("FLY", units=(Line("air", when="far"), Line("medic"))),
        rows=Row("Remote", dispatch_code="FLY"),
        rules=rule("far", "Remote", name="Far", add="air"),
    ),
    lambda d: _plus(
        d,
        stations=Station("Ridge", 2),
        units=Vehicle("Engine 9", "Ridge", ("engine",)),
        run_cards=RunCard("Box 90", "", ("Engine 9", "Mill")),
        contingencies=Contingency("Fair"),
        rules=rule('zone = "Box 90" and during "Fair"', "ECHO", name="Fair", add="engine"),
    ),
)


def edited_at_random(document, chance):
    for edit in chance.sample(_EDITS, chance.randint(2, 7)):
        document = edit(document)
    return canonical(document)
