"""The audit trail: one hash chain for each agency."""

import hashlib
import json
from datetime import UTC
from typing import Any, NoReturn

from django.db import models

from agencies.models.agency import Agency
from agencies.refusal import Refusal

_APPEND_ONLY = "The audit trail is append-only."


class AuditQuerySet(models.QuerySet["AuditEntry"]):
    def update(self, **fields: Any) -> NoReturn:
        raise Refusal(_APPEND_ONLY)

    def delete(self) -> NoReturn:
        raise Refusal(_APPEND_ONLY)


class AuditEntry(models.Model):
    """Names are text and `detail` is JSON text, so an entry hashes the same on any database."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="audit_entries")
    sequence = models.PositiveIntegerField("number")
    at = models.DateTimeField()
    actor = models.CharField("who", max_length=500)
    action = models.CharField("kind", max_length=40)
    revision_number = models.PositiveIntegerField("revision", null=True)
    message = models.TextField("what")
    detail = models.TextField("detail, for programs")
    previous = models.CharField("hash of the entry before", max_length=64, blank=True)
    sha256 = models.CharField("hash of this entry", max_length=64)

    objects = AuditQuerySet.as_manager()

    class Meta:
        ordering = ["-at", "-sequence"]
        verbose_name_plural = "audit trail"
        indexes = [models.Index(fields=["agency", "revision_number"], name="audit_by_revision")]
        constraints = [
            models.UniqueConstraint(name="one_entry_per_sequence", fields=["agency", "sequence"])
        ]

    def __str__(self) -> str:
        return f"Entry {self.sequence}: {self.action}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.pk:
            raise Refusal(_APPEND_ONLY)
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise Refusal(_APPEND_ONLY)

    def digest(self, slug: str) -> str:
        at = self.at.astimezone(UTC).isoformat(timespec="microseconds")
        fields = [self.previous, slug, self.sequence, at, self.actor, self.action]
        fields += [self.revision_number, self.message, self.detail]
        return hashlib.sha256(json.dumps(fields, separators=(",", ":")).encode()).hexdigest()
