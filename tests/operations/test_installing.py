"""A newcomer's ways in, from a copy of the project, into one new virtual environment."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests import needs
from tests.operations.traffic import lookup
from tests.servers import ROOT, Site
from tests.visitors import Visitor

pytestmark = pytest.mark.slow


def run(*command, folder=None):
    # Compiling every module of every dependency would take longer than all the rest.
    environment = os.environ | {"PIP_NO_COMPILE": "0"}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=900
    )
    if done.returncode and "NewConnectionError" in done.stdout + done.stderr:
        needs.missing("The package index cannot be reached")
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """With only the dependencies that the product declares."""
    folder = tmp_path_factory.mktemp("newcomer")
    left_out = (".git", ".venv", ".*_cache", ".hypothesis", "__pycache__", "data", "dist")
    copy = shutil.copytree(ROOT, folder / "project", ignore=shutil.ignore_patterns(*left_out))
    run(copy / "scripts/install", folder=folder)
    return copy


def check_demo(server):
    log = server.log.read_text()
    assert f"Serving on {server.url}/" in log
    assert b'"dispatch_code":"ALS"' in server.get(lookup("loudoun", "10D2"))[1]
    director = Visitor(server.url, "director", re.search(r"^  director +(\S+)", log, re.M)[1])
    rows = "/admin/agencies/assignment/"
    for path in ("/lookup/loudoun/?code=10D2", "/admin/", "/api/docs/", rows):
        page = director.get(path)
        files = re.findall(r'(?:src|href)="(/(?:static|assets)/[^"]+)"', page.text)
        assert (page.status_code, bool(files)) == (200, True)
        assert {director.get(file).status_code for file in files} == {200}


def test_the_demo_script_installs_and_serves(project, tmp_path):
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
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "built", project)
    pip = project / ".venv/bin/pip"
    for name, source in (
        ("wheel", next(tmp_path.glob("built/*.whl"))),
        ("git", f"git+{project.as_uri()}"),
    ):
        run(pip, "uninstall", "--yes", "dispatchmatrix")
        run(pip, "install", "--constraint", project / "constraints.txt", source)
        home = tmp_path / name
        site = Site(home / ".dispatchmatrix", HOME=str(home))
        del site.environment["DISPATCHMATRIX_DATA"]
        site.environment.pop("PYTHONPATH", None)
        site.program, site.working_folder = (project / ".venv/bin/dispatchmatrix",), home
        with site.serve("--demo") as server:
            check_demo(server)
        assert (site.folder / "dispatchmatrix.sqlite3").exists()
        assert re.fullmatch(r"dispatchmatrix \d\S+\n", site.run("--version").stdout)
        assert "site-packages" in site.python("import agencies; print(agencies.__file__)")
