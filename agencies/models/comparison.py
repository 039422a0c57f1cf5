"""Results of comparing two documents, kept so that each is worked out once."""

from django.db import models

from agencies.models.agency import Agency


class Comparison(models.Model):
    """It can always be worked out again, so backups leave it out.

    `method` identifies the code that made it, and `checksum` shows damage to `content`.
    """

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="+")
    old_sha256 = models.CharField(max_length=64)
    new_sha256 = models.CharField(max_length=64)
    kind = models.CharField(max_length=20)
    method = models.CharField(max_length=64)
    content = models.BinaryField()
    checksum = models.CharField(max_length=64)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(
                name="each_comparison_once",
                fields=["agency", "old_sha256", "new_sha256", "kind", "method"],
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} from {self.old_sha256[:12]} to {self.new_sha256[:12]}"
