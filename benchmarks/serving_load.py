"""Put a server on loopback under wrk, and judge ratios against their targets."""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from tests.servers import Site

_SCRIPT = """
local paths, requests, place = {%s}, {}, 0
function init() for i, path in ipairs(paths) do requests[i] = wrk.format(nil, path) end end
function request() place = place %% #requests + 1; return requests[place] end
"""


class Load(NamedTuple):
    url: str
    paths: Sequence[str]
    token: str = ""


def pin(site: Site, core: int) -> Site:
    site.program = ("taskset", "--cpu-list", str(core), *site.program)  # type: ignore[assignment]
    return site


def requests_a_second(load: Load, seconds: int, connections: int = 16) -> float:
    """It asks for the paths in turn. Any reply but a 200 ends the benchmark."""
    if not shutil.which("wrk"):
        sys.exit("This benchmark needs wrk.")
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "paths.lua")
        script.write_text(_SCRIPT % ",".join(f'"{path}"' for path in load.paths))
        header = ["--header", f"Authorization: Bearer {load.token}"] if load.token else []
        command = ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "30s", *header]
        report = subprocess.check_output([*command, "--script", str(script), load.url], text=True)
    found = re.search(r"Requests/sec:\s+([0-9.]+)", report)
    if not found or "Non-2xx" in report or "Socket errors" in report:
        sys.exit(f"The server failed under load:\n{report}")
    return float(found[1])


def meets(name: str, value: float, *, least: float = 0, most: float = float("inf")) -> bool:
    met = least <= value <= most
    target = f"at least {least:g}" if least else f"at most {most:g}"
    print(f"{name}: {value:.2f} (target {target}){'' if met else '  MISSED'}")
    return met
