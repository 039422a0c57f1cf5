"""The link that claims an empty site.

It is signed with the site's key, so every worker and host knows it and nothing is stored. The first
account ends every such link.
"""

import re

from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac

HOURS = 24
_SHAPE = re.compile(r"([0-9a-f]{1,12})-([0-9a-f]{48})")


def new_path() -> str:
    expiry = f"{int(timezone.now().timestamp()) + HOURS * 3600:x}"
    return reverse("setup", args=[f"{expiry}-{_seal(expiry)}"])


def is_good(secret: str) -> bool:
    found = _SHAPE.fullmatch(secret)
    if not found or not constant_time_compare(found[2], _seal(found[1])):
        return False
    return timezone.now().timestamp() < int(found[1], 16)


def _seal(expiry: str) -> str:
    """It holds the database's age too, so that a used link stays dead if that is made anew."""
    made = MigrationRecorder(connection).migration_qs.earliest("pk").applied
    return salted_hmac(__name__, f"{expiry} {made.timestamp()}", algorithm="sha256").hexdigest()[
        :48
    ]
