"""The backup file: gzipped JSON lines.

First a `Header`, then for each table a `Table` and its rows as arrays, and last an `End` with the
SHA-256 of every line before it.
"""

import gzip
import hashlib
import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import msgspec

from agencies.refusal import Refusal

FORMAT = 1
_MAGIC = b'{"type":"dispatchmatrix backup"'


class Header(msgspec.Struct, tag="dispatchmatrix backup"):
    """`migrations` holds each app's latest one, which fixes the shape of every table."""

    format: int
    made_at: datetime
    migrations: dict[str, str]


class Table(msgspec.Struct, tag="table"):
    model: str
    columns: list[str]


class End(msgspec.Struct, tag="end"):
    sha256: str


class _Version(msgspec.Struct):
    format: int


Line = Header | Table | list[Any]


def is_backup(path: Path) -> bool:
    try:
        with gzip.open(path) as file:
            return file.read(len(_MAGIC)) == _MAGIC
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return False


def write(path: Path, lines: Iterable[object]) -> None:
    """The file appears whole or not at all, and only its owner can read it."""
    digest = hashlib.sha256()
    descriptor, partial = tempfile.mkstemp(dir=path.parent, prefix=path.name, suffix=".partial")
    try:
        with open(descriptor, "wb") as raw:
            with gzip.GzipFile("", "wb", 6, raw) as file:
                for line in lines:
                    text = msgspec.json.encode(line) + b"\n"
                    digest.update(text)
                    file.write(text)
                file.write(msgspec.json.encode(End(digest.hexdigest())) + b"\n")
            raw.flush()
            os.fsync(descriptor)
        os.replace(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)


def read(path: Path) -> Iterator[Line]:
    """Damage may show only at the end, so keep nothing until this has finished."""
    if not is_backup(path):
        raise Refusal(f"{path} is not a file made by dispatchmatrix backup.")
    decoder = msgspec.json.Decoder(Line | End)
    digest = hashlib.sha256()
    damaged = Refusal(f"{path} is damaged or cut short. Use another backup.")
    try:
        with gzip.open(path) as file:
            version = msgspec.json.decode(file.readline(), type=_Version).format
            if version != FORMAT:
                raise Refusal(f"{path} has format {version}. Restore it with a newer release.")
            file.rewind()
            for text in file:
                line = decoder.decode(text)
                if isinstance(line, End):
                    if line.sha256 == digest.hexdigest() and not file.read(1):
                        return
                    break
                digest.update(text)
                yield line
    except (gzip.BadGzipFile, EOFError, zlib.error, UnicodeError, msgspec.DecodeError) as error:
        raise damaged from error
    raise damaged
