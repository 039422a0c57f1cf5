"""Bases for the rows that make up a revision. They can be written only while it is a draft."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any, ClassVar, TypeVar

from django.db import models

from agencies.models.revision import Revision, State
from agencies.refusal import Refusal

_FROZEN = "Only a draft can be changed. Start a new draft from this revision."
_Model = TypeVar("_Model", bound="DraftOnly")


def choices(values: type[StrEnum], **labels: str) -> list[tuple[str, str]]:
    return [(v.value, labels.get(v.value, v.value.replace("_", " ").capitalize())) for v in values]


def one_of(
    name: str, field: str, values: type[StrEnum], blank: bool = False
) -> models.CheckConstraint:
    allowed = [value.value for value in values] + ([""] if blank else [])
    return models.CheckConstraint(name=name, condition=models.Q(**{f"{field}__in": allowed}))


def _require_drafts(parts: Iterable["DraftOnly"]) -> None:
    owners = Revision.objects.filter(pk__in={part.owner_id for part in parts})
    if owners.exclude(state=State.DRAFT).exists():
        raise Refusal(_FROZEN)


class DraftOnlyQuerySet(models.QuerySet[_Model]):
    def require_drafts(self) -> None:
        if self.exclude(**{f"{self.model.owner_path}__state": State.DRAFT}).exists():
            raise Refusal(_FROZEN)

    def update(self, **fields: Any) -> int:
        self.require_drafts()
        return super().update(**fields)

    def delete(self) -> tuple[int, dict[str, int]]:
        self.require_drafts()
        return super().delete()

    def bulk_create(self, objs: Iterable[_Model], *args: Any, **kwargs: Any) -> list[_Model]:
        objs = list(objs)
        _require_drafts(objs)
        return super().bulk_create(objs, *args, **kwargs)


class DraftOnly(models.Model):
    owner_path: ClassVar[str]

    objects = DraftOnlyQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self._require_draft()
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        self._require_draft()
        return super().delete(*args, **kwargs)

    @property
    def owner_id(self) -> int:
        """The revision's primary key."""
        *steps, last = self.owner_path.split("__")
        holder = self
        for step in steps:
            holder = getattr(holder, step)
        return getattr(holder, f"{last}_id")

    def _require_draft(self) -> None:
        _require_drafts([self])
        if self.pk:
            DraftOnlyQuerySet(type(self)).filter(pk=self.pk).require_drafts()


class RevisionPart(DraftOnly):
    owner_path = "revision"

    revision = models.ForeignKey(Revision, models.PROTECT)

    class Meta:
        abstract = True
