"""Who goes: stations, their units, and each zone's run card.

They name each other as text, so that an import with a wrong name can be kept and mended.
"""

from django.db import models
from django.db.models import Q

from agencies.matrix import document
from agencies.models.draft_only import RevisionPart


class Station(RevisionPart):
    name = models.CharField(max_length=200)
    crews = models.PositiveSmallIntegerField(
        null=True, blank=True, help_text="How many units can be out together. Empty is no limit."
    )
    agency = models.CharField(
        max_length=200, blank=True, help_text="For mutual aid: the neighbour whose station it is."
    )

    class Meta:
        default_related_name = "stations"
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(name="one_station_per_name", fields=["revision", "name"]),
            models.CheckConstraint(
                name="crews_in_range",
                condition=Q(crews__lte=document.MAX_COUNT),
                violation_error_message="A station has at most 99 crews.",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def as_part(self) -> document.Station:
        return document.Station(self.name, self.crews, self.agency)


class Vehicle(RevisionPart):
    call_sign = models.CharField(max_length=200)
    station = models.CharField(max_length=200)
    # Slugs.
    apparatus = models.JSONField(default=list)
    at_once = models.BooleanField("serves as all at once", default=False)
    position = models.PositiveIntegerField(
        "order", help_text="Within a station, the lowest goes first."
    )

    class Meta:
        default_related_name = "units"
        ordering = ["position", "pk"]
        verbose_name = "unit"
        constraints = [
            models.UniqueConstraint(name="one_unit_per_call_sign", fields=["revision", "call_sign"])
        ]

    def __str__(self) -> str:
        return self.call_sign

    def as_part(self) -> document.Vehicle:
        return document.Vehicle(self.call_sign, self.station, tuple(self.apparatus), self.at_once)


class RunCard(RevisionPart):
    zone = models.CharField(max_length=200)
    # A slug, or empty for every type that has no card of its own in this zone.
    apparatus = models.CharField(max_length=200, blank=True)
    due = models.JSONField(
        "due order", default=list, blank=True, help_text="Stations or call signs, one a line."
    )

    class Meta:
        default_related_name = "run_cards"
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                name="one_card_per_zone_and_type", fields=["revision", "zone", "apparatus"]
            )
        ]

    def __str__(self) -> str:
        return self.zone + f" ({self.apparatus})" * bool(self.apparatus)

    def as_part(self) -> document.RunCard:
        return document.RunCard(self.zone, self.apparatus, tuple(self.due))
