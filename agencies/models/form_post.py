"""A form that was sent to the admin, so that it is acted on once and never lost."""

from django.conf import settings
from django.db import models
from django.utils import timezone


class FormPost(models.Model):
    """It is kept until it is sent again, under way from `started_at`, and done at `location`.

    `key` is a hash of the form's ticket, its address and its fields. No column holds a password.
    """

    key = models.CharField(max_length=64, primary_key=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    arrived_at = models.DateTimeField(default=timezone.now, db_index=True)
    # JSON: the post, while it waits for its owner.
    kept = models.TextField(blank=True)
    started_at = models.DateTimeField(null=True)
    location = models.TextField(blank=True)
    # JSON: the messages that went with the redirect.
    told = models.TextField(blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Form {self.key[:12]}"
