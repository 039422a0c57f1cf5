"""Real `dispatchmatrix` processes on loopback, each site with a data folder of its own."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).resolve().parent.parent
_OPENER = build_opener(ProxyHandler({}))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def children(pid):
    """The ids of a process's children."""
    listed = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True, text=True)
    return [int(one) for one in listed.stdout.split()]


def wait_until(holds, what, seconds=60):
    """Returns the first true result of `holds`."""
    deadline = time.monotonic() + seconds
    while not (result := holds()):
        assert time.monotonic() < deadline, f"Gave up waiting until {what}."
        time.sleep(0.02)
    return result


class Site:
    """A data folder, and the commands and servers that run against it."""

    program = (sys.executable, ROOT / "manage.py")
    working_folder = ROOT
    patience = 600

    def __init__(self, folder, **environment):
        self.folder = Path(folder)
        # Without cached bytecode, each of many processes would compile the whole project.
        own = ("DATABASE_URL", "DISPATCHMATRIX_", "DJANGO_", "PYTHONDONTWRITEBYTECODE")
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(own)}
        self.environment = inherited | {"DISPATCHMATRIX_DATA": str(folder)} | environment

    def command(self, *arguments):
        return [*map(str, (*self.program, *arguments))]

    def finish(self, command):
        return subprocess.run(
            command,
            env=self.environment,
            capture_output=True,
            encoding="utf-8",
            cwd=self.working_folder,
            timeout=self.patience,
        )

    def start(self, command, log):
        with log.open("w") as output:
            return subprocess.Popen(
                command,
                env=self.environment,
                cwd=self.working_folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    def run(self, *arguments, check=True):
        done = self.finish(self.command(*arguments))
        assert not check or done.returncode == 0, done.stderr
        return done

    def python(self, source):
        """Run code in the site's Django shell, and return what it prints."""
        return self.run("shell", "--no-imports", "--command", source).stdout

    def serve(self, *arguments, port=None):
        return Server(self, port or free_port(), arguments)


class Server:
    """Use it in a `with` block. Leaving the block kills the server and its workers."""

    def __init__(self, site, port, arguments):
        self.port, self.url = port, f"http://127.0.0.1:{port}"
        site.folder.mkdir(parents=True, exist_ok=True)
        self.log = site.folder / f"server-{port}.log"
        self.process = site.start(site.command("serve", "--port", port, *arguments), self.log)
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline and self.process.poll() is None:
            with suppress(OSError):
                self.get("/healthz")
                return
            time.sleep(0.03)
        self.kill()
        raise AssertionError(f"The server did not start:\n{self.log.read_text()}")

    def get(self, path, headers=None):
        """The status and the body."""
        try:
            with _OPENER.open(Request(self.url + path, headers=headers or {}), timeout=30) as reply:
                return reply.status, reply.read()
        except HTTPError as error:
            return error.code, error.read()

    def workers(self):
        return children(self.process.pid)

    def kill(self):
        if self.process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill()
