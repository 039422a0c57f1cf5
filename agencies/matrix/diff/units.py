"""How the units of two responses differ, with every unit free and with some unavailable."""

import itertools
from collections import Counter
from collections.abc import Iterator

from msgspec.structs import replace

from agencies.matrix.diff.strength import Direction, Reason, is_renamed, required, supersedes
from agencies.matrix.document import Care, Line, Mode
from agencies.matrix.engine.answer import Sent, Status, Unit
from agencies.matrix.engine.call import Call, State
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.words import listing, sent_words

# Every subset of so many apparatus types is tried as unavailable.
MOST_STAND_INS = 12
_TOO_MANY = Reason(
    Direction.CHANGED,
    f"More than {MOST_STAND_INS} types stand in for each other, too many to compare. Read both",
    unranked=True,
)
_Swaps = list[tuple[int, str, str]]


def unit_differences(
    old: Matrix, before: Sent, new: Matrix, after: Sent, in_words: tuple[bool, bool]
) -> list[Reason]:
    """A side that is `in_words` may send more than its units, so nothing is lost to it."""
    if Status.NEEDS_ANSWER in (before.status, after.status) or in_words == (False, True):
        return []
    reasons = [
        *_counts(old, before, new, after),
        *_reclassed(old, new, required(before) & required(after)),
        *_modes(old, before, new, after),
        *_choices(old, before, new, after),
    ]
    if in_words == (True, False):
        return [reason for reason in reasons if reason.direction is Direction.DOWNGRADE]
    if not reasons and _shape(before) != _shape(after):
        return [Reason(Direction.CHANGED, f"Now reads {sent_words(new, after)}")]
    return reasons


def _shape(sent: Sent) -> Counter[Unit]:
    shape: Counter[Unit] = Counter()
    for unit in sent.units:
        shape[replace(unit, count=1, name="")] += unit.count
    return shape


def _set_against(
    old: Matrix, were: Counter[str], new: Matrix, are: Counter[str]
) -> tuple[Counter[str], _Swaps, Counter[str]]:
    """What is lost, what gives way to a better unit, and what is gained."""
    lost, gained, swaps = were - are, are - were, []
    for slug in sorted(lost, key=lambda slug: -old.apparatus[slug].care.rank):
        for other in gained:
            count = min(lost[slug], gained[other])
            kinds = new.apparatus[other], old.apparatus[slug]
            if count and (supersedes(*kinds) or is_renamed(*kinds)):
                lost[slug] -= count
                gained[other] -= count
                swaps.append((count, slug, other))
    return +lost, swaps, +gained


def _counts(old: Matrix, before: Sent, new: Matrix, after: Sent) -> Iterator[Reason]:
    lost, swaps, gained = _set_against(old, required(before), new, required(after))
    for count, slug, other in swaps:
        if is_renamed(new.apparatus[other], old.apparatus[slug]):
            yield Reason(Direction.CHANGED, f"{old.name_of(slug)} is now {other} in the API")
        else:
            yield Reason(
                Direction.UPGRADE, f"{count} {old.name_of(slug)} becomes {new.name_of(other)}"
            )
    for slug, count in lost.items():
        yield Reason(Direction.DOWNGRADE, f"Loses {count} {old.name_of(slug)}")
    for slug, count in gained.items():
        yield Reason(Direction.UPGRADE, f"Gains {count} {new.name_of(slug)}")


def _reclassed(old: Matrix, new: Matrix, kept: Counter[str]) -> Iterator[Reason]:
    """Stating a unit's care for the first time is no upgrade."""
    for slug in kept:
        was, now = old.apparatus[slug].care, new.apparatus[slug].care
        if was not in (now, Care.NONE):
            yield Reason(
                Direction.DOWNGRADE if now.rank < was.rank else Direction.UPGRADE,
                f"{old.name_of(slug)} is reclassed from {was.label} to {now.label}",
            )


def _modes(old: Matrix, before: Sent, new: Matrix, after: Sent) -> Iterator[Reason]:
    def running(sent: Sent, mode: Mode) -> Counter[str]:
        return required(replace(sent, units=tuple(u for u in sent.units if u.mode is mode)))

    were, are = required(before), required(after)
    hots, colds = ((running(before, mode), running(after, mode)) for mode in (Mode.HOT, Mode.COLD))
    lost = _set_against(old, were, new, are)[0]
    slowed = _set_against(old, hots[0], new, hots[1])[0] - lost
    for slug in were:
        hot, cold = (now[slug] - was[slug] for was, now in (hots, colds))
        growth, name = are[slug] - were[slug], old.name_of(slug)
        if hot < min(growth, 0):
            how = "runs cold instead of hot" if cold > 0 else "is no longer marked hot"
            yield Reason(Direction.DOWNGRADE, f"{name} {how}")
        elif slowed[slug]:
            yield Reason(Direction.DOWNGRADE, f"{name} ran hot, and what replaces it does not")
        elif hot > max(growth, 0):
            yield Reason(Direction.UPGRADE, f"{name} now runs hot")
        elif cold > max(growth, 0) or cold < min(growth, 0):
            how = "now" if cold > 0 else "no longer"
            yield Reason(Direction.CHANGED, f"{name} is {how} marked cold")


def _choices(old: Matrix, before: Sent, new: Matrix, after: Sent) -> Iterator[Reason]:
    """Changes to alternatives, substitutes and optional units."""

    def pairs(sent: Sent) -> Counter[tuple[str, str, str]]:
        found: Counter[tuple[str, str, str]] = Counter()
        for unit in sent.units:
            for other in unit.alternatives:
                found["alternative", unit.apparatus, other] += unit.count
            if unit.substitute:
                found["substitute", unit.apparatus, unit.substitute] += unit.count
            if unit.optional:
                found["optional", unit.apparatus, ""] += unit.count
        return found

    was, now = pairs(before), pairs(after)
    for verb, matrix, found in (("Drops", old, was - now), ("Adds", new, now - was)):
        for (role, slug, other), count in found.items():
            name = matrix.name_of(slug)
            if role == "optional":
                yield Reason(Direction.CHANGED, f"{verb} {count} optional {name}")
                continue
            if not (required(before)[slug] and required(after)[slug]):
                continue  # The unit itself comes or goes, which is already told.
            lesser = matrix.apparatus[other].care.rank < matrix.apparatus[slug].care.rank
            held = required(before)[slug] > required(after)[slug] - count
            weakens = verb == "Adds" and role == "alternative" and lesser and held
            yield Reason(
                Direction.DOWNGRADE if weakens else Direction.CHANGED,
                f"{verb} {matrix.name_of(other)} as {role} for {name}",
            )


def lost_stand_ins(old: Matrix, was: State, new: Matrix, now: State) -> Iterator[Reason]:
    """Units that went in place of an unavailable one, and no longer do.

    Only the old plan's types are taken as unavailable, or every better unit would be a loss.
    """
    were, are = _places(was), _places(now)
    for line in were & are:
        if all(old.apparatus[slug].care is new.apparatus[slug].care for slug in line.slugs):
            common = min(were[line], are[line])
            were[line] -= common
            are[line] -= common
    slugs = list(dict.fromkeys(s for line in +were if len(line.slugs) > 1 for s in line.slugs))
    if len(slugs) > MOST_STAND_INS:
        yield _TOO_MANY
        return
    told: set[str] = set()
    for size in range(1, len(slugs)):
        for out in itertools.combinations(slugs, size):
            before, after = _going(old, were, out), _going(new, are, out)
            going = required(before), required(after)
            lost = _set_against(old, going[0], new, going[1])[0]
            lost += Counter(
                slug
                for slug in going[0] & going[1]
                if new.apparatus[slug].care.rank < old.apparatus[slug].care.rank
            )
            for unit in before.units:
                if unit.replaces and lost[unit.apparatus] and unit.apparatus not in told:
                    told.add(unit.apparatus)
                    fewer = going[1][unit.apparatus] < going[0][unit.apparatus]
                    how = "no longer stands in" if fewer else "stands in with lower care"
                    text = f"With {_names(old, out)} unavailable, {unit.name} {how}"
                    yield Reason(Direction.DOWNGRADE, text, unavailable=out)


def _places(state: State) -> Counter[Line]:
    places: Counter[Line] = Counter()
    for line in state.lines:
        if not line.optional:
            places[replace(line, count=1)] += line.count
    return places


def _going(matrix: Matrix, places: Counter[Line], out: tuple[str, ...]) -> Sent:
    lines = tuple(replace(line, count=count) for line, count in (+places).items())
    sent = Call(matrix, {}, State(Status.DISPATCH, lines=lines)).finish(out)
    return replace(sent, units=tuple(unit for unit in sent.units if unit.apparatus not in out))


def _names(matrix: Matrix, slugs: tuple[str, ...]) -> str:
    return listing([matrix.name_of(slug) for slug in slugs])


def unavailable_notes(old: Matrix, was: State, new: Matrix, now: State) -> Iterator[Reason]:
    """Changes to what the dispatcher is told when nothing can take a unit's place."""
    for one, other in itertools.product(was.lines, now.lines):
        slug = one.apparatus
        if slug == other.apparatus and (
            old.apparatus[slug].if_unavailable != new.apparatus[slug].if_unavailable
        ):
            out = tuple(dict.fromkeys([*one.slugs, *other.slugs]))
            text = f"With {_names(new, out)} unavailable, the instructions differ"
            yield Reason(Direction.CHANGED, text, unavailable=out)
