"""An import that waits for its confirmation, and the columns that an agency has named."""

import uuid

from django.conf import settings
from django.db import models

from agencies.models.agency import Agency
from agencies.models.revision import Revision


class PendingImport(models.Model):
    """`document` is what was previewed, and what confirming makes a draft of."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    agency = models.ForeignKey(Agency, models.CASCADE, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    # The revision that the files are laid over, and the approved one that the draft builds on.
    source = models.ForeignKey(Revision, models.CASCADE, null=True, related_name="+")
    base = models.ForeignKey(Revision, models.CASCADE, null=True, related_name="+")
    files = models.JSONField()
    uploads = models.BinaryField()
    options = models.TextField()
    preview = models.TextField()
    document = models.TextField(blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    draft = models.ForeignKey(Revision, models.CASCADE, null=True, related_name="+")
    expires_at = models.DateTimeField(db_index=True)

    class Meta:
        ordering = ["-expires_at"]

    def __str__(self) -> str:
        return f"Import of {', '.join(self.files)}"


class ColumnRole(models.Model):
    """What a header means in this agency's files."""

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="column_roles")
    header = models.CharField(max_length=200)
    role = models.CharField(max_length=20)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_role_per_header", fields=["agency", "header"])
        ]

    def __str__(self) -> str:
        return f"{self.header}: {self.role}"
