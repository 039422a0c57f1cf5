"""The console: keystroke to painted suggestions on 3,000 rows, and the weight of its page.

Run `python -m benchmarks.console`. It needs Chromium and the test extra.

A member opens the console on a real server. Each row has its own wording, drawn from 2,000
invented words, so a search by words has more to compare than in any published matrix. Real key
presses then type codes, mistyped words and everyday terms, at uneven intervals.

A keystroke is timed from its keydown event's timestamp to the first task after the next frame has
been laid out and painted. That includes the wait for the frame to begin. Only keystrokes that
leave suggestions on the page count. The page is reloaded for each round, so no search is cached.

The weight is that of the script and style responses as sent, gzipped.
"""

import random
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from msgspec.structs import replace
from playwright.sync_api import Page, sync_playwright

from benchmarks.matrices import generate
from tests.servers import Server, Site

ROWS, ROUNDS = 3000, 3
FRAME_MS, MOST_BYTES = 16, 50_000
ASSETS = ("site.css", "site.js", "console.js")
TYPED = (
    "10-D-2", "26a1", "17 bravo 44", "29d", "siezure", "chest pian", "heart attack", "GSW",
    "not breathing", "unconcious", "karomi tesu", "diabetic problems",
)  # fmt: skip
_STOPWATCH = """() => {
    window.times = [];
    addEventListener("keydown", ({ key, timeStamp }) => {
        if (key.length > 1) return;
        requestAnimationFrame(() => {
            const { port1, port2 } = new MessageChannel();
            port1.onmessage = () => {
                const elapsed = performance.now() - timeStamp;
                if (document.querySelector("[role=option]")) times.push(elapsed);
            };
            port2.postMessage(0);
        });
    }, true);
}"""


def fill() -> None:
    """Runs in the site."""
    from tests.people import make_team

    chance = random.Random(0)
    syllables = [consonant + vowel for consonant in "bdgklmnprst" for vowel in "aeiou"]
    words = ["".join(chance.choices(syllables, k=chance.randint(2, 4))) for _ in range(2000)]
    document = generate(ROWS)
    rows = tuple(replace(row, wording=" ".join(chance.sample(words, 5))) for row in document.rows)
    make_team("county").publish(replace(document, rows=rows))


def sign_in(page: Page, server: Server, password: str) -> None:
    page.goto(f"{server.url}/accounts/login/")
    page.get_by_label("Username").fill("county-dispatcher")
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("link", name="County EMS").wait_for()


def keystroke_times(page: Page, server: Server, chance: random.Random) -> list[float]:
    page.goto(f"{server.url}/lookup/county/")
    page.get_by_text("also opens offline").wait_for()
    page.evaluate(_STOPWATCH)
    for text in TYPED:
        for key in (*text, "Escape"):
            page.keyboard.press(key)
            page.wait_for_timeout(chance.uniform(60, 110))
    return list(page.evaluate("times"))


def main() -> int:
    chance = random.Random(0)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        site = Site(Path(folder))
        site.run("migrate")
        site.python("from benchmarks.console import fill; fill()")
        password = site.python("from tests.people import PASSWORD; print(PASSWORD)").strip()
        with site.serve("--workers", 1) as server:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
            )
            page = browser.new_page(viewport={"width": 480, "height": 1000})
            sign_in(page, server, password)
            times = [ms for _ in range(ROUNDS) for ms in keystroke_times(page, server, chance)]
            browser.close()
            gzipped = {"Accept-Encoding": "gzip"}
            weight = sum(len(server.get(f"/assets/{name}", gzipped)[1]) for name in ASSETS)

    median, slow = statistics.median(times), statistics.quantiles(times, n=20)[-1]
    print(f"{len(times)} keystrokes on {ROWS:,} rows: median {median:.1f} ms, 95th {slow:.1f} ms")
    print(f"Median / one frame of {FRAME_MS} ms: {median / FRAME_MS:.2f} (target at most 1)")
    print(f"Script and styles: {weight:,} bytes, {weight / MOST_BYTES:.2f} of the 50 KB allowed")
    return int(median > FRAME_MS or weight >= MOST_BYTES)


if __name__ == "__main__":
    sys.exit(main())
