"""Take the pictures in docs/images. `scripts/pictures` runs this."""

import io
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

from tests.servers import Site

FOLDER = Path(__file__).resolve().parent / "images"
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
_PATIENCE_MS = 120_000
_DESK = 1280, 960
_PHONE = 380, 820
_SCALE = 1.5
_GAP, _BEHIND = 24, "#3a414e"
# The agency, the theme, what is typed, the key pressed next, and what shows once it has answered.
_CONSOLES = (
    ("loudoun", "dark", "chest pian", "ArrowDown", "[role=option]"),
    ("spotsylvania", "dark", "Gunshot Wound", "Enter", ".unit"),
    ("jackson-hole", "light", "9e1", "Enter", ".unit"),
)
_PREPARE = """
import json
from agencies.models import Revision
from dispatchmatrix import demo
print(json.dumps([demo.prepare(), Revision.objects.get(is_illustration=True).pk]))
"""
_WITHDRAW = """
from django.contrib.auth.models import User
from agencies.access import Actor
from agencies.models import Revision
from agencies.revisions.submit import withdraw
withdraw(Actor.of(User.objects.get(username="editor")), Revision.objects.get(is_illustration=True))
"""


def _page(browser: Browser, url: str, size: tuple[int, int], theme: str = "light") -> Page:
    page = browser.new_page(
        base_url=url,
        viewport={"width": size[0], "height": size[1]},
        device_scale_factor=_SCALE,
        color_scheme="dark" if theme == "dark" else "light",
    )
    page.set_default_timeout(_PATIENCE_MS)
    return page


def _signed_in(browser: Browser, url: str, name: str, password: str) -> Page:
    page = _page(browser, url, _DESK)
    page.goto("/admin/")
    page.fill("[name=username]", name)
    page.fill("[name=password]", password)
    page.keyboard.press("Enter")
    page.wait_for_url(f"{url}/admin/")
    return page


def _taken(page: Page) -> Image.Image:
    page.wait_for_load_state("load")
    return Image.open(io.BytesIO(page.screenshot(animations="disabled"))).convert("RGB")


def _save(picture: Image.Image, name: str) -> None:
    """With a palette, since every renewal stays in the repository's history."""
    few = picture.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
    few.save(FOLDER / name, optimize=True)
    print(f"Wrote docs/images/{name}")


def _consoles(browser: Browser, url: str) -> Image.Image:
    width, height = (round(side * _SCALE) + _GAP for side in _PHONE)
    row = Image.new("RGB", (width * len(_CONSOLES) + _GAP, height + _GAP), _BEHIND)
    for place, (agency, theme, typed, key, answer) in enumerate(_CONSOLES):
        page = _page(browser, url, _PHONE, theme)
        page.goto(f"/lookup/{agency}/")
        page.get_by_role("combobox", name="Code or words").press_sequentially(typed)
        page.wait_for_selector("[role=option], .unit")
        page.keyboard.press(key)
        page.wait_for_selector(answer)
        row.paste(_taken(page), (_GAP + place * width, _GAP))
        page.close()
    return row


def _review(page: Page, revision: int) -> Image.Image:
    page.goto(f"/admin/agencies/revision/{revision}/review/")
    page.wait_for_selector("#decision")
    return _taken(page)


def _grid(page: Page, revision: int) -> Image.Image:
    page.goto(f"/admin/agencies/assignment/?revision={revision}")
    page.get_by_label("Changed", exact=True).check()
    page.locator("#grid-table").get_by_text("10-A-1", exact=True).click()
    page.wait_for_load_state("networkidle")
    return _taken(page)


def main() -> None:
    chromium = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _BROWSERS)), None)
    if chromium is None:
        sys.exit("Chromium was not found. Install it, or give its path in CHROMIUM.")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        site = Site(folder)
        site.run("migrate")
        passwords, revision = json.loads(site.python(_PREPARE))
        flags = ["--disable-background-networking", "--disable-gpu", "--disable-lcd-text"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        with site.serve() as server:
            _save(_consoles(browser, server.url), "console.png")
            director = _signed_in(browser, server.url, "director", passwords["director"])
            _save(_review(director, revision), "review.png")
            site.python(_WITHDRAW)
            editor = _signed_in(browser, server.url, "editor", passwords["editor"])
            _save(_grid(editor, revision), "grid.png")


if __name__ == "__main__":
    main()
