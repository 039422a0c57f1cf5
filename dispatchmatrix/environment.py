"""Read the settings that come from the environment and the data folder."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import dj_database_url

PACKAGE = Path(__file__).resolve().parent
_IN_CHECKOUT = (PACKAGE.parent / "pyproject.toml").exists()
# A wheel holds templates and fixtures inside the package, a checkout beside it.
RESOURCES = PACKAGE.parent if _IN_CHECKOUT else PACKAGE


def data_folder() -> Path:
    default = PACKAGE.parent / "data" if _IN_CHECKOUT else Path.home() / ".dispatchmatrix"
    folder = Path(os.environ.get("DISPATCHMATRIX_DATA") or default).expanduser().resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists():
        # Linked into place, so that two first starts agree on one whole key.
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            fresh = Path(scratch, "key")
            fresh.touch(mode=0o600)
            fresh.write_text(secrets.token_urlsafe(50))
            with suppress(FileExistsError):
                os.link(fresh, path)
    return path.read_text().strip()


def database(folder: Path) -> dict[str, Any]:
    if url := os.environ.get("DATABASE_URL"):
        return dict(dj_database_url.parse(url, conn_max_age=None))
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": folder / "dispatchmatrix.sqlite3",
        "CONN_MAX_AGE": None,
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            "init_command": "PRAGMA journal_mode=WAL",
        },
    }
