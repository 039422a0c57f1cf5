"""A newcomer's ways in, each from a copy of the project, into a new virtual environment."""

import re
import shutil
import subprocess
import sys

import pytest

from tests import needs
from tests.operations.traffic import lookup
from tests.servers import ROOT, Site
from tests.visitors import Visitor

pytestmark = pytest.mark.own_database


def run(*command, folder=None):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=900)
    if done.returncode and "NewConnectionError" in done.stdout + done.stderr:
        needs.missing("The package index cannot be reached")
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture
def project(tmp_path):
    left_out = (".git", ".venv", ".*_cache", ".hypothesis", "__pycache__", "data", "dist")
    return shutil.copytree(ROOT, tmp_path / "project", ignore=shutil.ignore_patterns(*left_out))


def check_demo(server):
    log = server.log.read_text()
    assert f"Serving on {server.url}/" in log
    assert b'"dispatch_code":"ALS"' in server.get(lookup("loudoun", "10D2"))[1]
    director = Visitor(server.url, "director", re.search(r"^  director +(\S+)", log, re.M)[1])
    for path in ("/lookup/loudoun/?code=10D2", "/admin/", "/api/docs/"):
        page = director.get(path)
        files = re.findall(r'(?:src|href)="(/(?:static|assets)/[^"]+)"', page.text)
        assert (page.status_code, bool(files)) == (200, True)
        assert {director.get(file).status_code for file in files} == {200}


def test_the_demo_script_installs_and_serves(project, tmp_path):
    run(project / "scripts/install", folder=tmp_path)
    site = Site(project / "data")
    del site.environment["DISPATCHMATRIX_DATA"]
    site.working_folder = tmp_path
    site.command = lambda _, *arguments: [project / "scripts/demo", *map(str, arguments)]
    with site.serve() as server:
        check_demo(server)
    assert (project / "data/dispatchmatrix.sqlite3").exists()
    with site.serve() as server:
        assert "password" not in server.log.read_text()


def test_a_wheel_and_a_git_url_each_serve_the_demo_from_any_folder(project, tmp_path):
    git = (needs.program("git"), "-c", "user.name=test", "-c", "user.email=test@example.org")
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "Copy"]):
        run(*git, *step, folder=project)
    run(sys.executable, "-m", "build", "--outdir", tmp_path / "built", project)
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    pip = tmp_path / "venv/bin/pip"
    for name, source in (
        ("wheel", next(tmp_path.glob("built/*.whl"))),
        ("git", f"git+{project.as_uri()}"),
    ):
        run(pip, "install", "--no-compile", "--constraint", project / "constraints.txt", source)
        home = tmp_path / name
        site = Site(home / ".dispatchmatrix", HOME=str(home))
        del site.environment["DISPATCHMATRIX_DATA"]
        site.environment.pop("PYTHONPATH", None)
        site.program, site.working_folder = (tmp_path / "venv/bin/dispatchmatrix",), home
        with site.serve("--demo") as server:
            check_demo(server)
        assert (site.folder / "dispatchmatrix.sqlite3").exists()
        assert re.fullmatch(r"dispatchmatrix \d\S+\n", site.run("--version").stdout)
        run(pip, "uninstall", "--yes", "dispatchmatrix")
