"""Totals of past calls, the thresholds that flag them, and the evidence kept with signatures."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from agencies.models.agency import Agency
from agencies.models.revision import Revision

_PERCENT = [MinValueValidator(0), MaxValueValidator(100)]


class CallSet(models.Model):
    """What is kept of one call export: totals by code, facts and month, as JSON text."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="call_sets")
    name = models.CharField(max_length=200)
    calls = models.PositiveBigIntegerField(editable=False)
    in_use = models.BooleanField(default=True, help_text="Reviews replay every set in use.")
    is_synthetic = models.BooleanField(default=False, editable=False)
    uploaded_at = models.DateTimeField(default=timezone.now, editable=False)
    uploaded_by = models.CharField(max_length=500, editable=False)
    totals = models.TextField(editable=False)

    class Meta:
        ordering = ["agency", "-uploaded_at"]
        verbose_name = "set of calls"
        verbose_name_plural = "past calls"

    def __str__(self) -> str:
        return f"{self.name} (synthetic)" if self.is_synthetic else self.name


class FlagThresholds(models.Model):
    """An agency's own thresholds. Without them, those of Levy 2024 apply."""

    agency = models.OneToOneField(Agency, models.CASCADE, related_name="thresholds")
    fewest_calls = models.PositiveIntegerField(
        default=120, help_text="A group with fewer recorded outcomes is never flagged."
    )
    low_intervention = models.FloatField(
        "low risk: interventions under (%)", default=1.0, validators=_PERCENT
    )
    low_outcome = models.FloatField(
        "low risk: hospital outcomes under (%)", default=5.0, validators=_PERCENT
    )
    high = models.FloatField("high risk: either over (%)", default=10.0, validators=_PERCENT)

    class Meta:
        verbose_name = verbose_name_plural = "thresholds for flags"
        constraints = [
            models.CheckConstraint(
                name="flags_need_calls",
                condition=Q(fewest_calls__gte=1),
                violation_error_message="A flag needs at least one call.",
            ),
            models.CheckConstraint(
                name="low_risk_below_high",
                condition=Q(low_intervention__lte=F("high"), low_outcome__lte=F("high")),
                violation_error_message="A low risk cannot be above the high one.",
            ),
        ]

    def __str__(self) -> str:
        lows = f"{self.low_intervention:g}% and {self.low_outcome:g}%"
        return f"{self.fewest_calls} calls, low under {lows}, high over {self.high:g}%"


class Evidence(models.Model):
    """A replay as a signer saw it. It outlives the calls that it came from."""

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="evidence")
    report = models.TextField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="each_evidence_once", fields=["revision", "sha256"])
        ]

    def __str__(self) -> str:
        return f"Evidence {self.sha256[:12]}"
