"""Questions and objections about a revision's changes, and what each person has seen of it."""

from django.conf import settings
from django.db import models

from agencies.models.revision import Revision


class Thread(models.Model):
    """A question about one change, or an objection to it. Its first comment is the asker's.

    It keeps the change as it stood, in words and as a digest, and so outlives it.
    """

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="threads")
    asker = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    asker_name = models.CharField(max_length=500)
    is_objection = models.BooleanField(default=False)
    subject = models.TextField()
    change_words = models.TextField()
    # The digest of each change by its id, and the keys of the edits behind them.
    changes = models.JSONField(default=dict)
    edits = models.JSONField(default=list)
    # Whether an editor has written since the asker last did.
    is_answered = models.BooleanField(default=False)
    settled_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{'Objection to' if self.is_objection else 'Question about'} {self.subject}"

    @property
    def phrase(self) -> str:
        """Its name within a sentence."""
        return f"the {str(self)[0].lower()}{str(self)[1:]}"


class Visit(models.Model):
    """What one person has been shown of a revision.

    `reading` is of the last submission that they opened, and `earlier` of the one before that.
    """

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="visits")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    last_comment = models.PositiveBigIntegerField(default=0)
    reading = models.JSONField(default=dict)
    earlier = models.JSONField(default=dict)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(name="one_visit_per_person", fields=["revision", "user"])
        ]

    def __str__(self) -> str:
        return f"{self.user} at {self.revision}"
