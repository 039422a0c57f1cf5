"""Start `dispatchmatrix` by forking a process that has already imported its libraries.

Those imports are most of a short command's time. Each fork is still a process of its own, which
reads its own environment, loads its own settings and can be killed.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["tests.preloaded"])


def _become(command, environment, folder, out, err):
    from django.conf import settings

    from dispatchmatrix.cli import main

    assert not settings.configured
    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, path in ((1, out), (2, err)):
        os.dup2(os.open(path, os.O_WRONLY | os.O_APPEND), number)
    multiprocessing.set_start_method("fork", force=True)
    sys.argv = command[1:]
    main()


class Fork:
    """What the tests use of `subprocess.Popen`. It leads a new session, and writes to two files."""

    def __init__(self, command, environment, folder, out, err):
        for path in (out, err):
            Path(path).write_bytes(b"")
        self._process = _CONTEXT.Process(
            target=_become, args=(command, environment, folder, out, err)
        )
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            self._process.kill()
            raise subprocess.TimeoutExpired("dispatchmatrix", timeout)
        return self.poll()


def run(command, environment, folder, timeout):
    with tempfile.TemporaryDirectory() as scratch:
        files = Path(scratch, "out"), Path(scratch, "err")
        status = Fork(command, environment, folder, *files).wait(timeout)
        return subprocess.CompletedProcess(command, status, *(f.read_text("utf-8") for f in files))
