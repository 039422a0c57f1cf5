"""The Rows tab at 3,000 rows and 400 dispatch codes, against 100 rows and 20 codes.

Run `python -m benchmarks.grid`. It needs Chromium and the test extra.

An editor follows the Rows tab on a real server. Each draft has an approved revision behind it, from
which one row in ten differs, and each row has wording of its own. The time runs from the request to
the first painted frame in which the grid has its rows and takes keys, which is then tried by
changing a cell. Nothing of the draft is cached for that frame. The checks reach the grid later, and
are timed apart, as is the save. The two sizes take turns, and each figure is a median.
"""

import random
import shutil
import statistics
import tempfile
from collections import defaultdict
from pathlib import Path

from msgspec.structs import replace
from playwright.sync_api import Page, sync_playwright

from agencies.matrix.document import Document, Line, Mode, Plan
from agencies.matrix.document.canonical import canonical
from benchmarks.matrices import APPARATUS, generate
from benchmarks.timing import conclude
from tests.servers import Site

SIZES = {"small": (100, 20), "large": (3000, 400)}
ROUNDS = 9
_STOPWATCH = """
    new MutationObserver((_, observer) => {
        if (!document.querySelector("#grid[data-ready]")) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => (window.readyAt = performance.now())));
    }).observe(document, { subtree: true, attributeFilter: ["data-ready"] });
"""


def matrix(rows: int, codes: int, changed: bool) -> Document:
    chance = random.Random(0)
    plans = [
        Plan(
            f"P{number:03}",
            units=tuple(
                Line(kind.slug, chance.randint(1, 3), mode=chance.choice(list(Mode)))
                for kind in chance.sample(APPARATUS, chance.randint(1, 4))
            ),
        )
        for number in range(codes)
    ]
    simple = generate(rows, wording=True)
    assigned = tuple(
        replace(row, dispatch_code=plans[(place + (changed and place % 10 == 0)) % codes].name)
        for place, row in enumerate(simple.rows)
    )
    return canonical(replace(simple, dispatch_codes=tuple(plans), rows=assigned))


def fill() -> None:
    """Runs in the site, and prints each draft's key."""
    from tests.people import make_team, person

    person("editor", is_superuser=True)
    for name, size in SIZES.items():
        team = make_team(name)
        team.publish(matrix(*size, changed=False))
        print(team.draft(matrix(*size, changed=True)).pk)


def one_round(page: Page, address: str, name: str) -> dict[str, float]:
    page.goto(address, wait_until="commit")
    times = {"grid": page.wait_for_function("() => window.readyAt", polling=50).json_value()}
    page.get_by_text("Checks:").wait_for()
    page.locator("[data-name=dispatch_code]").first.click()
    page.keyboard.type(name)
    # Waiting for the checks also leaves the server idle for the next round.
    with page.expect_response("**/marks/") as checks, page.expect_response("**/save/") as save:
        page.keyboard.press("Enter")
    for what, response in (("saving a cell", save.value), ("the checks after it", checks.value)):
        response.finished()
        assert response.ok
        times[what] = response.request.timing["responseEnd"]
    return times


def main() -> None:
    times: dict[tuple[str, str], list[float]] = defaultdict(list)
    chromium = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        site = Site(Path(folder))
        site.run("migrate")
        drafts = site.python("from benchmarks.grid import fill; fill()").split()
        password = site.python("from tests.people import PASSWORD; print(PASSWORD)").strip()
        with site.serve("--workers", 1) as server:
            flags = ["--disable-background-networking", "--disable-gpu"]
            browser = playwright.chromium.launch(executable_path=chromium, args=flags)
            page = browser.new_page(viewport={"width": 1400, "height": 900})
            page.set_default_timeout(120_000)
            page.add_init_script(_STOPWATCH)
            page.goto(f"{server.url}/admin/")
            page.fill("[name=username]", "editor")
            page.fill("[name=password]", password)
            page.press("[name=password]", "Enter")
            page.wait_for_url(f"{server.url}/admin/")
            for turn in range(ROUNDS + 1):
                for size, draft in zip(SIZES, drafts, strict=True):
                    address = f"{server.url}/admin/agencies/assignment/?revision={draft}"
                    for what, ms in one_round(page, address, f"P{turn + 5:03}").items():
                        # The first round fills the browser's cache of scripts and styles.
                        times[what, size] += [ms] if turn else []
            browser.close()

    ratios = {}
    for what in dict.fromkeys(what for what, _ in times):
        small, large = (statistics.median(times[what, size]) for size in SIZES)
        ratios[what] = large / small
        print(f"{what}: {small:.0f} ms at 100 rows, {large:.0f} ms at 3,000: {ratios[what]:.2f}×")
    conclude({f"the grid takes {ratios['grid']:.2f}× as long (at most 2×)": ratios["grid"] <= 2})


if __name__ == "__main__":
    main()
