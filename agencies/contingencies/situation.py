"""What is declared at an agency, read against the revision in force."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.utils import timezone

from agencies import live
from agencies.matrix.document import EMPTY, Contingency
from agencies.matrix.document.names import Names
from agencies.matrix.engine.circumstances import in_effect
from agencies.matrix.engine.facts import did_you_mean
from agencies.matrix.engine.matrix import Matrix
from agencies.models import Agency, Declaration, Revision
from agencies.refusal import Refusal
from agencies.revisions.declarations import definition_of, marker_of, still_on
from agencies.revisions.timeline import in_force


class On(NamedTuple):
    """A declaration that has not ended. It has no `contingency` once a revision drops that."""

    declaration: Declaration
    contingency: Contingency | None

    @property
    def review_at(self) -> datetime | None:
        hours = self.contingency.review_hours if self.contingency else None
        return self.declaration.declared_at + timedelta(hours=hours) if hours else None

    @property
    def is_overdue(self) -> bool:
        return self.review_at is not None and self.review_at <= timezone.now()


class Switch(NamedTuple):
    """What a declaration or a standing down would start and end."""

    starts: Contingency | None
    ends: tuple[Declaration, ...]


class Situation(NamedTuple):
    agency: Agency
    revision: Revision | None
    matrix: Matrix
    on: tuple[On, ...]

    @classmethod
    def of(cls, agency: Agency) -> "Situation":
        revision = in_force(agency)
        if revision and revision.effective_at:
            release = revision.pk, revision.number, revision.effective_at, revision.sha256
            matrix = live.compiled(live.Release(*release))
        else:
            matrix = Matrix(EMPTY)
        on = tuple(On(one, definition_of(matrix.outline, one.name)) for one in still_on(agency))
        return cls(agency, revision, matrix, on)

    @property
    def marker(self) -> str:
        """Changes with the revision in force and with what is on."""
        number = self.revision.number if self.revision else 0
        return f"{number}:{marker_of(one.declaration for one in self.on)}"

    @property
    def off(self) -> list[Contingency]:
        on = {one.contingency for one in self.on}
        return [one for one in self.matrix.contingencies.values() if one not in on]

    def names(self, switch: Switch | None = None) -> list[str]:
        """Those that are declared, oldest first, or that would be after the switch."""
        starts, ends = switch or (None, ())
        names = [one.declaration.name for one in self.on if one.declaration not in ends]
        return [*names, starts.name] if starts else names

    def in_effect(self, switch: Switch | None = None) -> tuple[str, ...]:
        return in_effect(self.matrix, self.names(switch)).names

    def declaring(self, name: str) -> Switch:
        """Raises a `Refusal` that says why it cannot be declared."""
        if self.revision is None:
            raise Refusal(f"{self.agency} has no revision in force, so it has no contingencies.")
        wanted = definition_of(self.matrix.outline, name)
        if wanted is None:
            raise Refusal(
                f"Revision {self.revision.number}, which is in force, has no contingency "
                f"“{name[:80]}”. {did_you_mean(name, self.matrix.contingencies)}"
            )
        ends = []
        for declaration, contingency in self.on:
            if contingency == wanted:
                raise Refusal(f"{wanted.name} is already on. {declaration.told()}")
            if contingency and wanted.group and contingency.group == wanted.group:
                ends.append(declaration)
        return Switch(wanted, tuple(ends))

    def standing_down(self, name: str) -> Switch:
        """It goes by the name that it was declared under, which no revision need still define."""
        declared = {one.declaration.name: one.declaration for one in self.on}
        found = {name} if name in declared else Names((n, n) for n in declared).find(name)
        defined = definition_of(self.matrix.outline, name)
        # A near spelling of one that is on may be the very name of another that is off.
        if len(found) == 1 and (name in declared or defined not in self.off):
            return Switch(None, (declared[found.pop()],))
        now = f"On now: {'; '.join(declared)}." if declared else "Nothing is on."
        if defined:
            raise Refusal(f"{defined.name} is not on. {now}")
        hint = did_you_mean(name, self.matrix.contingencies)
        raise Refusal(f"{self.agency} has no contingency “{name[:80]}”. {hint} {now}")
