"""What the site itself keeps in the database."""

from django.db import models


class SharedSecret(models.Model):
    """The key that signs sessions and reset links, so that all hosts agree on it. One row."""

    key = models.TextField()

    def __str__(self) -> str:
        return "The shared secret key"
