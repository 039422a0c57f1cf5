"""The matrix's rows, and the titles that a revision gives to protocols."""

from typing import Any

import msgspec
from django.db import models
from django.db.models import Q

from agencies.matrix import document
from agencies.models.dispatch_code import DispatchCode
from agencies.models.draft_only import RevisionPart
from protocols.codes import read_scope
from protocols.models import LEVEL_CHOICES, Determinant, Protocol
from protocols.registry import Identity, identify

SORT_KEY_LENGTH = 250
_LABELS_HELP = "Its names in other systems, one a line: Tier = Tier One"


class Assignment(RevisionPart):
    """`code` is the scope in canonical spelling. The uneditable fields all follow from it."""

    code = models.CharField(
        max_length=200,
        help_text="A code in any spelling, a protocol and level (9-Omega), a protocol, a level, "
        "a call type, or * for every call.",
    )
    protocol = models.ForeignKey(Protocol, models.PROTECT, null=True, editable=False)
    determinant = models.ForeignKey(Determinant, models.PROTECT, null=True, editable=False)
    level = models.CharField(max_length=1, choices=LEVEL_CHOICES, blank=True, editable=False)
    sort_key = models.CharField(max_length=SORT_KEY_LENGTH, editable=False)
    when = models.TextField(
        "condition", blank=True, help_text="Leave it empty, or write one like: age > 45"
    )
    dispatch_code = models.ForeignKey(DispatchCode, models.RESTRICT, null=True, blank=True)
    units = models.JSONField(
        "extra units", default=list, blank=True, help_text="Like this: 1 Engine + 1 Medic or MICU"
    )
    wording = models.TextField(blank=True, help_text="Your own text. Only members see it.")
    aliases = models.JSONField(
        default=list, blank=True, help_text="Other names that find exactly this row, one a line."
    )
    labels = models.JSONField(default=dict, blank=True, help_text=_LABELS_HELP)
    notes = models.JSONField(default=list, blank=True, help_text="Instructions, one a line.")
    warnings = models.JSONField(default=list, blank=True, help_text="Doubts, one a line.")

    class Meta:
        default_related_name = "assignments"
        ordering = ["sort_key", "pk"]
        verbose_name = "matrix row"
        indexes = [models.Index(fields=["revision", "sort_key"], name="rows_in_natural_order")]
        constraints = [
            models.CheckConstraint(name="row_has_a_scope", condition=~Q(code="")),
            models.CheckConstraint(
                name="determinant_has_protocol_and_level",
                condition=Q(determinant=None) | (Q(protocol__isnull=False) & ~Q(level="")),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.code} when {self.when}" if self.when else self.code

    def save(self, *args: Any, **kwargs: Any) -> None:
        scope = read_scope(self.code)
        self.place(identify([scope])[scope])
        super().save(*args, **kwargs)

    def place(self, identity: Identity) -> None:
        scope = read_scope(self.code)
        self.protocol_id, self.determinant_id = identity
        self.level, self.sort_key = scope.level, scope.sort_key[:SORT_KEY_LENGTH]

    def as_part(self) -> document.Row:
        return document.Row(
            self.code,
            self.when,
            self.dispatch_code.name if self.dispatch_code else "",
            msgspec.convert(self.units, tuple[document.Line, ...]) if self.units else (),
            self.wording,
            tuple(self.aliases),
            self.labels,
            tuple(self.notes),
            tuple(self.warnings),
        )


class ProtocolTitle(RevisionPart):
    code = models.CharField("protocol", max_length=200, help_text="Its number, or a call type.")
    title = models.CharField(max_length=200, blank=True)
    heading = models.CharField(max_length=200, blank=True, help_text="The group it is listed in.")
    labels = models.JSONField(
        default=dict, blank=True, help_text="For all its rows, one a line: eDispatch.01 = 2301021"
    )

    class Meta:
        default_related_name = "titles"
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(name="one_title_per_protocol", fields=["revision", "code"])
        ]

    def __str__(self) -> str:
        return f"{self.code} {self.title}".strip()

    def as_part(self) -> document.Title:
        return document.Title(self.code, self.title, self.heading, self.labels)
