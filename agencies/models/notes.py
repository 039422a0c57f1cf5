"""A revision's standing notes, and its editors' reasons for findings."""

from django.db import models

from agencies.matrix import document
from agencies.models.draft_only import RevisionPart


class StandingNote(RevisionPart):
    title = models.CharField(max_length=200)
    text = models.TextField()

    class Meta:
        default_related_name = "standing_notes"
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(name="one_note_per_title", fields=["revision", "title"])
        ]

    def __str__(self) -> str:
        return self.title

    def as_part(self) -> document.Note:
        return document.Note(self.title, self.text)


class Acknowledgement(RevisionPart):
    kind = models.CharField(max_length=200)
    subject = models.TextField()
    reason = models.TextField()

    class Meta:
        default_related_name = "acknowledgements"
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                name="one_reason_per_finding", fields=["revision", "kind", "subject"]
            ),
            models.CheckConstraint(
                name="acknowledgement_has_a_reason", condition=~models.Q(reason="")
            ),
        ]

    def __str__(self) -> str:
        return self.subject

    def as_part(self) -> document.Acknowledgement:
        return document.Acknowledgement(self.kind, self.subject, self.reason)
