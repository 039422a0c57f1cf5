"""The entry point of the `dispatchmatrix` command."""

import importlib
import io
import os
import sys
from importlib import metadata

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line


def main() -> None:
    if sys.argv[1:] in (["--version"], ["version"]):
        print(_version())
        return
    # Redirected output on Windows would be in a code page that has no arrow and no Omega.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        # Django would put off a malformed setting, and then report an unknown command.
        importlib.import_module(
            os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dispatchmatrix.settings")
        )
        execute_from_command_line(sys.argv)
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)


def _version() -> str:
    try:
        return f"dispatchmatrix {metadata.version('dispatchmatrix')}"
    except metadata.PackageNotFoundError:
        return "dispatchmatrix, not installed"
