"""A test site that lists each template that it draws, in the data folder's file `drawn`."""

from functools import cache

from django.template.base import Template

from tests.operations.site_settings import *  # noqa: F403
from tests.operations.site_settings import DATA_FOLDER

MAIL_CONFIGURED = True
EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
_render = Template._render


@cache
def _note(path):
    with (DATA_FOLDER / "drawn").open("a") as drawn:
        drawn.write(f"{path}\n")


def _noted_and_rendered(template, context):
    _note(template.origin.name)
    return _render(template, context)


Template._render = _noted_and_rendered
