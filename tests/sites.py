"""Sites that are quick to make: forked processes, on copies of databases that are filled once."""

import itertools
import json
import shutil
import sqlite3
from contextlib import closing
from types import SimpleNamespace

from tests import forks
from tests.servers import Site

_DATABASE = "dispatchmatrix.sqlite3"
_FILLINGS = {
    "migrated": "from django.core.management import call_command as c; c('migrate', verbosity=0)",
    "seeded": "from tests.operations import seeding; seeding.fill()",
    "demo": "from dispatchmatrix import demo; demo.prepare()",
}


class ForkedSite(Site):
    def finish(self, command):
        return forks.run(command, self.environment, self.working_folder, self.patience)

    def start(self, command, log):
        return forks.Fork(command, self.environment, self.working_folder, log, log)


class Sites:
    """Makes sites, each with a data folder and a database of its own."""

    def __init__(self, folder):
        self.folder, self.numbers, self.originals = folder, itertools.count(), {}

    def empty(self, kind=ForkedSite, **environment):
        settings = {"DJANGO_SETTINGS_MODULE": "tests.operations.site_settings"}
        return kind(self.folder / f"site-{next(self.numbers)}", **settings | environment)

    def holding(self, content, cluster=None, **environment):
        """On SQLite, or in a cluster. `content` is `migrated`, `seeded` or `demo`.

        What `seeding.fill` prints is the site's `seeded`.
        """
        if (content, cluster) not in self.originals:
            self.originals[content, cluster] = self._original(content, cluster)
        original = self.originals[content, cluster]
        if cluster:
            environment["DATABASE_URL"] = cluster.new_database(original.environment["DATABASE_URL"])
        site = self.empty(**environment)
        site.seeded = original.seeded
        site.folder.mkdir()
        if not cluster:
            with closing(sqlite3.connect(original.folder / _DATABASE)) as database:
                database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            shutil.copy(original.folder / _DATABASE, site.folder)
        return site

    def _original(self, content, cluster):
        if content != "migrated":
            site = self.holding("migrated", cluster)
        else:
            site = self.empty(**{"DATABASE_URL": cluster.new_database()} if cluster else {})
        site.seeded = self.fill(site, content)
        return site

    def fill(self, site, content):
        return SimpleNamespace(**json.loads(site.python(_FILLINGS[content]) or "{}"))
