"""Read a document in a process of its own.

Its parsers build whole trees and unpack streams, so only from outside can they be held to a time
and a size. PDFium is also not safe in threads. The file goes through a pipe, never to disk.
"""

import os
import subprocess
import sys
from pathlib import Path

import msgspec

import agencies
from agencies.spreadsheets.problems import Place, Unreadable
from agencies.spreadsheets.reading.documents.tables import Found
from agencies.spreadsheets.reading.sheet import Limits, megabytes, too_large

PDF, WORD, WEB = "PDF", "docx", "HTML"
_KEPT_VARIABLES = ("PATH", "HOME", "LANG", "SYSTEMROOT", "LD_LIBRARY_PATH", "PYTHON")


class Job(msgspec.Struct):
    """With a `page`, that page's picture is wanted and not the tables."""

    kind: str
    content: bytes
    name: str
    limits: Limits
    page: int = 0


def run(job: Job) -> Found:
    place, limits = Place(job.name), job.limits
    environment = {k: v for k, v in os.environ.items() if k.upper().startswith(_KEPT_VARIABLES)}
    paths = [str(Path(agencies.__file__).parent.parent), environment.get("PYTHONPATH")]
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            input=msgspec.msgpack.encode(job),
            stdout=subprocess.PIPE,
            env=environment | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
            timeout=limits.seconds,
        )
    except subprocess.TimeoutExpired as error:
        raise too_large(place, f"{limits.seconds:g} seconds to read a document") from error
    if done.returncode:
        raise place.unreadable(
            f"It is damaged, or reading it takes more than {megabytes(limits.memory_bytes)}.",
            "Save it again with only the pages that hold the tables.",
        )
    found = msgspec.msgpack.decode(done.stdout, type=Found)
    if found.problems:
        raise Unreadable(found.problems)
    return found
