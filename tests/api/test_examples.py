"""Run every example in docs/integrating.md against a real demo server."""

import json
import re
import shlex
import subprocess
import sys

from tests import needs
from tests.servers import ROOT


def holds(shown, body):
    """Whether a shortened reply is true: it may leave out fields, and the ends of lists."""
    if isinstance(shown, dict):
        return all(key in body and holds(value, body[key]) for key, value in shown.items())
    if isinstance(shown, list) and shown:
        return len(shown) <= len(body) and all(map(holds, shown, body))
    return shown == body


def test_every_example_runs_and_gets_the_reply_shown(sites):
    needs.program("curl")
    page = (ROOT / "docs/integrating.md").read_text("utf-8")
    (_, first), *blocks = re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL)
    site = sites.holding("demo")
    with site.serve() as server:
        environment = site.environment | {"BASE": server.url, "no_proxy": "*", "NO_PROXY": "*"}

        def run(*command):
            done = subprocess.run(command, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            return done.stdout

        command = f'dispatchmatrix() {{ {shlex.join(site.command())} "$@"; }}'
        environment["TOKEN"] = run("sh", "-ec", f"{command}\n{first}printf %s $TOKEN")
        examples = iter(blocks)
        for language, source in examples:
            if language == "python":
                run(sys.executable, "-c", source)
            else:
                body = json.loads(run("sh", "-ec", source))
                assert holds(json.loads(next(examples)[1]), body), (source, body)
    assert len(blocks) > 10
