"""The identities that matrices share. What one means to an agency lives in its revision."""

from django.db import models
from django.db.models import Q

from protocols.codes import Scope
from protocols.levels import Level

LEVEL_CHOICES = [(level.value, level.name.title()) for level in Level]


class Protocol(models.Model):
    """A numbered chief complaint or, with no number, a plain call type."""

    number = models.PositiveSmallIntegerField(null=True, blank=True, unique=True)
    title = models.CharField(max_length=200)

    class Meta:
        ordering = [models.F("number").asc(nulls_last=True), "title"]
        constraints = [
            models.CheckConstraint(
                name="protocol_number_in_range",
                condition=Q(number__isnull=True) | Q(number__range=(1, 999)),
                violation_error_message="A protocol's number is from 1 to 999.",
            ),
            models.UniqueConstraint(
                name="one_protocol_per_call_type", fields=["title"], condition=Q(number=None)
            ),
        ]

    def __str__(self) -> str:
        return f"{self.number} {self.title}" if self.number else self.title


class Determinant(models.Model):
    protocol = models.ForeignKey(Protocol, models.PROTECT, related_name="determinants")
    level = models.CharField(max_length=1, choices=LEVEL_CHOICES)
    number = models.PositiveSmallIntegerField()
    suffix = models.CharField(max_length=2, blank=True)

    class Meta:
        ordering = ["protocol__number", "level", "number", "suffix"]
        constraints = [
            models.UniqueConstraint(
                name="one_determinant_per_code", fields=["protocol", "level", "number", "suffix"]
            ),
            models.CheckConstraint(
                name="determinant_is_a_code",
                condition=Q(level__in=[level.value for level in Level], number__lte=99)
                & Q(suffix__regex=r"^[A-Za-z]*$"),
                violation_error_message="The number is at most 99, and a suffix is letters.",
            ),
        ]

    def __str__(self) -> str:
        return str(Scope(self.protocol.number, self.level, self.number, self.suffix))
