"""The console: from a key to the painted page on a rich policy, and the weight of its script.

Run `python -m benchmarks.console`. It needs Chromium and the test extra.

The policy has 3,000 rows, 40 rules, 15 facts and 2,000 zones. Each row has its own wording, drawn
from 2,000 invented words, so a search by words has more to compare than in any published matrix.
A member opens the console on a real server. Real key presses, at uneven intervals, type codes,
mistyped words and everyday terms, and answer each code's questions. That is done with the server
in reach, and again with it cut off. The page is reloaded for each round, so nothing is cached.

A key is timed from its keydown event's timestamp, so it pays for any work that was in its way, to
the first task after the next frame has been laid out and painted. A keystroke counts if it leaves
suggestions or an answer on the page, and a question if that frame shows its answer as applied.
Every question must. A last run, which has no target, keeps only five of the rules.

The weight is that of the script and style responses as sent, gzipped.
"""

import random
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from msgspec.structs import replace
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.rich import rich_policy
from benchmarks.run_cards import ZONES, with_cards
from tests.servers import Server, Site

ROUNDS, FRAME_MS, MOST_BYTES = 2, 16, 70_000
RULES = {"county": 40, "town": 5}
ASSETS = ("site.css", "site.js", "console.js")
WORDS = (
    "17 bravo 44", "29d", "siezure", "chest pian", "heart attack", "GSW", "not breathing",
    "unconcious", "karomi tesu", "diabetic problems",
)  # fmt: skip
CODES_A_ROUND = 10
_STOPWATCH = """() => {
    window.times = { keystroke: [], question: [], unapplied: [] };
    const given = () => document.querySelector(".given")?.textContent;
    addEventListener("keydown", ({ key, target, timeStamp }) => {
        const isInSearch = target.id === "code";
        const isQuestion = window.isAnswering;
        if (!isQuestion && !(isInSearch && key.length === 1)) return;
        const before = given();
        requestAnimationFrame(() => {
            const answered = given() !== before ? "question" : "unapplied";
            const typed = document.querySelector("[role=option], .card") && "keystroke";
            const { port1, port2 } = new MessageChannel();
            const kept = times[isQuestion ? answered : typed];
            port1.onmessage = () => kept?.push(performance.now() - timeStamp);
            port2.postMessage(0);
        });
    }, true);
}"""
_ASKED = """() => [...document.querySelectorAll(".ask:has(kbd)")].map((ask) => [
    ask.querySelector("kbd").textContent, ask.dataset.fact, Boolean(ask.querySelector("input")),
])"""
Times = dict[str, list[float]]


def fill() -> None:
    """Runs in the site, and prints the password and the codes."""
    from tests.people import PASSWORD, make_team

    chance = random.Random(0)
    syllables = [consonant + vowel for consonant in "bdgklmnprst" for vowel in "aeiou"]
    words = ["".join(chance.choices(syllables, k=chance.randint(2, 4))) for _ in range(2000)]
    for slug, rules in RULES.items():
        document = with_cards(rich_policy(rules))
        rows = [replace(row, wording=" ".join(chance.sample(words, 5))) for row in document.rows]
        make_team(slug).publish(replace(document, rows=tuple(rows)))
    print(PASSWORD, *(row.code for row in rows), sep="\n")


class Dispatcher:
    def __init__(
        self, browser: Browser, server: Server, slug: str, password: str, codes: list[str]
    ) -> None:
        self.page: Page = browser.new_page(viewport={"width": 480, "height": 1000})
        self.url, self.codes, self.chance = f"{server.url}/lookup/{slug}/", codes, random.Random(0)
        self.page.goto(f"{server.url}/accounts/login/")
        self.page.get_by_label("Username").fill(f"{slug}-dispatcher")
        self.page.get_by_label("Password").fill(password)
        self.page.get_by_role("button", name="Sign in").click()
        self.page.get_by_role("link", name=f"{slug.title()} EMS").wait_for()

    def times(self, *, is_offline: bool) -> Times:
        rounds = [self.work_a_round(is_offline) for _ in range(ROUNDS)]
        return {kind: [ms for one in rounds for ms in one[kind]] for kind in rounds[0]}

    def work_a_round(self, is_offline: bool) -> Times:
        page = self.page
        page.context.set_offline(False)
        page.goto(self.url)
        page.get_by_text("also opens offline").wait_for()
        page.context.set_offline(is_offline)
        page.evaluate(_STOPWATCH)
        for text in WORDS:
            self.press(*text, "Escape")
        for code in self.chance.sample(self.codes, CODES_A_ROUND):
            self.press(*code.replace("-", "").lower(), "Enter")
            for key, fact, is_typed in page.evaluate(_ASKED):
                self.answer(key, fact, is_typed)
            self.press("Escape")
        return dict(page.evaluate("times"))

    def answer(self, key: str, fact: str, is_typed: bool) -> None:
        if is_typed:
            is_zone = fact == "zone"
            number = self.chance.randint(1, ZONES if is_zone else 80)
            self.press(key, *(f"zone {number}" if is_zone else str(number)))
        self.page.evaluate("isAnswering = true")
        self.press("Enter" if is_typed else key)
        self.page.evaluate("isAnswering = false")
        self.page.wait_for_timeout(self.chance.uniform(100, 400))

    def press(self, *keys: str) -> None:
        for key in keys:
            self.page.keyboard.press(key)
            self.page.wait_for_timeout(self.chance.uniform(60, 160))


def report(name: str, times: Times) -> float:
    """Prints a run's figures, and returns its worse 95th percentile."""
    if times["unapplied"]:
        raise SystemExit(f"{len(times['unapplied'])} answers were not applied in the next frame.")
    slowest = 0.0
    for kind in ("keystroke", "question"):
        median, slow = statistics.median(times[kind]), statistics.quantiles(times[kind], n=20)[-1]
        print(
            f"{name}, {len(times[kind])} {kind}s: median {median:.1f} ms, 95th {slow:.1f} ms, "
            f"{slow / FRAME_MS:.2f} of a frame"
        )
        slowest = max(slowest, slow)
    return slowest


def main() -> int:
    program = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        site = Site(Path(folder))
        site.run("migrate")
        password, *codes = site.python("from benchmarks.console import fill; fill()").splitlines()

        def run(slug: str, *, is_offline: bool) -> float:
            name = f"{RULES[slug]} rules, {'offline' if is_offline else 'online'}"
            flags = ["--disable-background-networking"]
            with playwright.chromium.launch(executable_path=program, args=flags) as browser:
                dispatcher = Dispatcher(browser, server, slug, password, codes)
                return report(name, dispatcher.times(is_offline=is_offline))

        with site.serve("--workers", 1) as server:
            slowest = max(run("county", is_offline=False), run("county", is_offline=True))
            run("town", is_offline=True)
            gzipped = {"Accept-Encoding": "gzip"}
            weight = sum(len(server.get(f"/assets/{name}", gzipped)[1]) for name in ASSETS)

    print(f"Slowest 95th percentile / {FRAME_MS} ms: {slowest / FRAME_MS:.2f} (target at most 1)")
    print(f"Script and styles: {weight:,} bytes, {weight / MOST_BYTES:.2f} of the 70 KB allowed")
    return int(slowest > FRAME_MS or weight >= MOST_BYTES)


if __name__ == "__main__":
    sys.exit(main())
