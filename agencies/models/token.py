"""Read-only API tokens."""

from django.db import models
from django.utils import timezone

from agencies.models.agency import Agency


class ApiToken(models.Model):
    """Only the SHA-256 of the secret is kept, and its first characters to tell tokens apart."""

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=200, help_text="What uses it, such as the CAD's name.")
    prefix = models.CharField(max_length=16, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    revoked_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["agency", "-created_at"]
        verbose_name = "API token"

    def __str__(self) -> str:
        return self.name
