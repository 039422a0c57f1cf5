"""A member's word that they have read what a revision changes."""

from django.conf import settings
from django.db import models

from agencies.models.revision import Revision


class ReadConfirmation(models.Model):
    """`name` is kept as text, so that it reads the same after the account is renamed."""

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="read_confirmations")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    name = models.CharField(max_length=500)
    confirmed_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(name="each_read_once", fields=["user", "revision"])]

    def __str__(self) -> str:
        return f"{self.name} read {self.revision}"
