"""An agency's kinds of unit, as one revision defines them."""

from django.db import models
from django.db.models import Q

from agencies.matrix import document
from agencies.models.draft_only import RevisionPart, choices, one_of

CATEGORIES = choices(document.Category, als="ALS")


class ApparatusType(RevisionPart):
    name = models.CharField(max_length=200)
    slug = models.SlugField(
        "short name", max_length=80, help_text="What a CAD calls it by. It cannot be changed."
    )
    category = models.CharField(max_length=20, choices=CATEGORIES)
    care = models.CharField(
        "level of care",
        max_length=20,
        choices=choices(document.Care, bls="BLS", als="ALS"),
        default=document.Care.NONE.value,
    )
    staffing = models.PositiveSmallIntegerField("minimum staffing", null=True, blank=True)
    aliases = models.JSONField("other names", default=list, blank=True, help_text="One a line.")
    if_unavailable = models.JSONField(
        default=list,
        blank=True,
        help_text="Instructions for when it is unavailable and has no substitute, one a line.",
    )

    class Meta:
        default_related_name = "apparatus_types"
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(name="one_apparatus_per_slug", fields=["revision", "slug"]),
            one_of("apparatus_category_known", "category", document.Category),
            one_of("apparatus_care_known", "care", document.Care),
            models.CheckConstraint(
                name="staffing_in_range",
                condition=Q(staffing__range=(1, document.MAX_COUNT)) | Q(staffing=None),
                violation_error_message="Minimum staffing is from 1 to 99.",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def as_part(self) -> document.Apparatus:
        return document.Apparatus(
            self.slug,
            self.name,
            document.Category(self.category),
            document.Care(self.care),
            tuple(self.aliases),
            self.staffing,
            tuple(self.if_unavailable),
        )
