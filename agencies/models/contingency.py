"""Contingencies, which a revision defines, and the declarations that switch them on."""

from django.db import models
from django.db.models import F, Q

from agencies.clock import time_words
from agencies.matrix import document
from agencies.models.agency import Agency
from agencies.models.draft_only import RevisionPart


class Contingency(RevisionPart):
    name = models.CharField(max_length=200, help_text='Conditions test it with: during "Storm"')
    group = models.CharField(
        max_length=200, blank=True, help_text="Declaring one of a group ends the others."
    )
    review_hours = models.FloatField(
        "review after (hours)", null=True, blank=True, help_text="Supervisors are then reminded."
    )
    instructions = models.JSONField(
        default=list, blank=True, help_text="Shown on every console while it is on. One a line."
    )
    position = models.PositiveIntegerField("order", help_text="They are listed in this order.")

    class Meta:
        default_related_name = "contingencies"
        ordering = ["position", "pk"]
        verbose_name_plural = "contingencies"
        constraints = [
            models.UniqueConstraint(name="one_contingency_per_name", fields=["revision", "name"]),
            models.CheckConstraint(
                name="review_hours_in_range",
                condition=Q(review_hours__gt=0, review_hours__lte=100_000),
                violation_error_message="Give more than 0 hours, and at most 100,000.",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def as_part(self) -> document.Contingency:
        return document.Contingency(
            self.name, self.group, self.review_hours, tuple(self.instructions)
        )


class Declaration(models.Model):
    """One spell of a contingency. It names that and its people as text, so it outlives them."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="declarations")
    name = models.CharField(max_length=200)
    reason = models.TextField()
    declared_by = models.CharField(max_length=500)
    declared_at = models.DateTimeField()
    ended_by = models.CharField(max_length=500, blank=True)
    ended_at = models.DateTimeField(null=True, blank=True)
    end_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["declared_at", "pk"]
        constraints = [
            models.UniqueConstraint(
                name="declared_once_at_a_time",
                fields=["agency", "name"],
                condition=Q(ended_at=None),
            ),
            models.CheckConstraint(
                name="declaration_ends_after_it_begins", condition=Q(ended_at__gte=F("declared_at"))
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def told(self) -> str:
        start = time_words(self.declared_at, self.agency.zone)
        return f"It was declared on {start}, by {self.declared_by}."
