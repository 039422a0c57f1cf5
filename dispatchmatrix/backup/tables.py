"""Which tables a backup holds. A model added later is in it with no change here."""

from django.apps.registry import Apps
from django.db import connection
from django.db.models import Model, QuerySet

# Sessions, failed sign-ins, unconfirmed imports and unsaved forms pass, comparisons are worked out
# again, and the secret key stays with its site.
_LEFT_OUT = (
    "axes.", "sessions.", "agencies.pendingimport", "agencies.formpost", "agencies.comparison",
    "dispatchmatrix.sharedsecret",
)  # fmt: skip
# Migrating fills these. They are copied, since rows point at them, but are nobody's data.
GENERATED = ("contenttypes.contenttype", "auth.permission")


def copied_models(apps: Apps) -> list[type[Model]]:
    return [
        model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.managed
        and not model._meta.proxy
        and not model._meta.label_lower.startswith(_LEFT_OUT)
    ]


def tables_with_data(apps: Apps) -> list[str]:
    """Their names in words. A table that does not exist yet has none."""
    present = set(connection.introspection.table_names())
    return [
        str(model._meta.verbose_name_plural)
        for model in copied_models(apps)
        if model._meta.label_lower not in GENERATED
        and model._meta.db_table in present
        and QuerySet(model).exists()
    ]
