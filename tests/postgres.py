"""A throwaway PostgreSQL cluster on loopback, in a temporary folder.

`python -m tests.postgres COMMAND...` runs a command with DATABASE_URL pointing at one.
"""

import itertools
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psycopg
import pytest

from tests import needs
from tests.servers import children, free_port


def programs_folder():
    """Debian keeps the server's programs off the PATH."""
    if on_path := shutil.which("initdb"):
        return Path(on_path).resolve().parent
    installed = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    if newest := max(installed, key=lambda path: float(path.parts[-3]), default=None):
        return newest.parent
    return needs.missing("PostgreSQL is not installed")


class Cluster:
    """Use it in a `with` block. Leaving the block stops the server and deletes its data."""

    def __init__(self):
        self.programs = programs_folder()
        self.folder = Path(tempfile.mkdtemp(prefix="dispatchmatrix-postgres-"))
        self.port, self.password = free_port(), secrets.token_hex(12)
        self._names = itertools.count(1)
        password_file = self.folder / "password"
        password_file.write_text(self.password)
        # PostgreSQL refuses to run as root.
        self.account = "postgres" if os.geteuid() == 0 else None
        if self.account:
            shutil.chown(self.folder, self.account)
            shutil.chown(password_file, self.account)
        self._run(
            *("initdb", "--no-sync", "--encoding=UTF8", "--locale=C.UTF-8", "--username=test"),
            *("--auth=md5", f"--pwfile={password_file}"),
        )
        with (self.folder / "data/postgresql.conf").open("a") as settings:
            settings.write(
                f"port = {self.port}\nlisten_addresses = '127.0.0.1'\n"
                "unix_socket_directories = ''\nfsync = off\nmax_connections = 200\n"
                "full_page_writes = off\nautovacuum = off\njit = off\n"
            )
        self.start()

    def _run(self, program, *arguments, check=True):
        done = subprocess.run(
            [self.programs / program, "--pgdata", self.folder / "data", *arguments],
            user=self.account,
            cwd=self.folder,
            capture_output=True,
            text=True,
        )
        assert not check or done.returncode == 0, done.stdout + done.stderr

    def start(self):
        if not (self.folder / "data/postmaster.pid").exists():
            self._run("pg_ctl", "start", "--wait", "--log", self.folder / "log")

    def stop(self, mode="fast", check=True):
        self._run("pg_ctl", "stop", "--wait", "--mode", mode, check=check)

    def signal(self, number):
        """Send it to the server and then to each of its children."""
        pid = int((self.folder / "data/postmaster.pid").read_text().split()[0])
        os.kill(pid, number)
        for child in children(pid):
            with suppress(ProcessLookupError):
                os.kill(child, number)

    def url(self, name="postgres"):
        return f"postgres://test:{self.password}@127.0.0.1:{self.port}/{name}"

    def new_database(self, like="template1"):
        """The URL of a new database: an empty one, or a copy of the one at another URL."""
        name, template = f"site_{next(self._names)}", like.rpartition("/")[2]
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url(name)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stop("immediate", check=False)
        shutil.rmtree(self.folder)


if __name__ == "__main__":
    try:
        cluster = Cluster()
    except pytest.skip.Exception as reason:
        sys.exit(f"{reason}.")
    with cluster:
        environment = os.environ | {"DATABASE_URL": cluster.new_database()}
        sys.exit(subprocess.run(sys.argv[1:], env=environment).returncode)
