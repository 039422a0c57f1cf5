"""The process that `apart` starts: a job comes in, and what was found goes out."""

import logging
import sys
from contextlib import suppress

import msgspec

from agencies.spreadsheets.problems import Place, Unreadable
from agencies.spreadsheets.reading.documents.apart import PDF, WORD, Job
from agencies.spreadsheets.reading.documents.tables import Found
from agencies.spreadsheets.reading.sheet import Limits, megabytes, too_large


def work(job: Job) -> Found:
    """Each job loads only its own library."""
    place = Place(job.name)
    if job.page:
        from agencies.spreadsheets.reading.documents.pictures import draw_page

        return Found(picture=draw_page(job.content, place, job.page))
    if job.kind == PDF:
        from agencies.spreadsheets.reading.documents.pdf import read
    elif job.kind == WORD:
        from agencies.spreadsheets.reading.documents.word import read
    else:
        from agencies.spreadsheets.reading.documents.web import read
    return read(job.content, place, job.limits)


def _hold_to(limits: Limits) -> None:
    """The limit on processor time ends it even where its parent has gone."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (int(limits.seconds) + 5,) * 2)
        resource.setrlimit(resource.RLIMIT_DATA, (limits.memory_bytes,) * 2)


def main() -> None:
    logging.disable()
    job = msgspec.msgpack.decode(sys.stdin.buffer.read(), type=Job)
    _hold_to(job.limits)
    place = Place(job.name)
    try:
        found = work(job)
    except Unreadable as error:
        found = Found(problems=error.problems)
    except MemoryError:
        limit = f"{megabytes(job.limits.memory_bytes)} of memory to read a document"
        found = Found(problems=too_large(place, limit).problems)
    except RecursionError:
        found = Found(problems=[place.problem("It is nested too deeply.", "Save it again.")])
    sys.stdout.buffer.write(msgspec.msgpack.encode(found))


if __name__ == "__main__":
    main()
