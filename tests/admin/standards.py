"""What every page of the admin is held to."""

import re

from axe_playwright_python.sync_playwright import Axe

AXE = Axe().axe_script
_START_AXE = f"window.startAxe = function () {{ {AXE}\n}};"
# The rules that a theme or a width can decide, which are also the slowest.
_BY_SIGHT = ["color-contrast", "link-in-text-block", "scrollable-region-focusable", "target-size"]
_PHONE, _DESK = (400, "dark"), (1400, "light")
_JARGON = re.compile(
    r"""\bslugs?\b
    | \bSelect\ .+\ to\ (change|view)\b
    | \b(this|the|related|multiple|selected)\ objects?\b | \bobjects\b(?!\ to) | \bobject\ \(\d
    | \bAuthentication\ and\ Authorization\b | \badministration$ | \bModels?\ (in|name)\b
    | \bDjango\b
    | \bserver\ time\b | \d\ [ap]\.m\. | \bDesignates\b
    | (?<![\w-])--[a-z]""",
    re.IGNORECASE | re.VERBOSE,
)
_SEAT = re.compile(r"\bseats?\b(?! ?belt)", re.IGNORECASE)
# A third row, entry or option that is built like two before it would only take axe longer.
_DROP_REPEATS = """() => {
    const build = (one) => [one, ...one.querySelectorAll("*")]
        .map((part) => `${part.tagName}.${part.className}.${part.getAttributeNames()}`).join();
    for (const list of document.querySelectorAll("main :is(tbody, ul, ol, select, optgroup)")) {
        const met = new Map();
        for (const one of [...list.children]) {
            const key = build(one);
            if (met.set(key, (met.get(key) ?? 0) + 1).get(key) > 2 && !one.selected) one.remove();
        }
    }
}"""
# Preloading would fetch each imported stylesheet from the page's address, where it is not.
_AXE_FAULTS = """async (options) => {
    const always = { preload: false, resultTypes: ["violations"] };
    const { violations } = await axe.run({ ...options, ...always });
    return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 140)}`);
}"""
_LAYOUT_FAULTS = r"""() => {
    document.querySelectorAll("details:not([name])").forEach((one) => { one.open = true; });
    const faults = [], name = (one) => one.outerHTML.slice(0, 100);
    // A script scrolls the grid's header along with its rows.
    const scrolls = (one) => one && (/auto|scroll/.test(getComputedStyle(one).overflowX)
        || one.matches(".tabulator-header") || scrolls(one.parentElement));
    const sticksOut = (one) => {
        const { left, right, width } = one.getBoundingClientRect();
        return width > 1 && (left < -1 || right > innerWidth + 1) && !scrolls(one.parentElement);
    };
    const out = [...document.querySelectorAll("header *, main *")].find(sticksOut);
    if (out) faults.push(`off the screen: ${name(out)}`);
    else if (document.documentElement.scrollWidth > innerWidth) faults.push("scrolls sideways");
    const timed = "[type=datetime-local], [type=time], .form-row [name=when]";
    for (const field of document.querySelectorAll(timed)) {
        const ids = field.getAttribute("aria-describedby")?.split(" ") ?? [];
        const beside = [...field.labels, field.closest("label")?.nextElementSibling];
        const near = [...beside, ...ids.map((id) => document.getElementById(id))]
            .map((one) => one?.textContent).join(" ");
        const hasZone = /\b(\w+\/\w+|[A-Z]{2,4}T|UTC)\b/.test(near);
        if (!hasZone) faults.push(`no time zone: ${name(field)}`);
    }
    return faults;
}"""


def wording_faults(passages):
    # An audit entry also shows the JSON that was hashed.
    passages = [text for text in passages if not text.startswith('{"')]
    faults = [f"jargon: {text[:140]}" for text in passages if _JARGON.search(text)]
    seats = [text for text in passages if _SEAT.search(text)]
    if seats and not any("sign-off" in text for text in seats):
        faults.append(f"a seat is not explained: {seats[0][:140]}")
    if sum("not current policy" in text for text in passages) > 1:
        faults.append("the demo's notice shows twice")
    return faults


def equip(page):
    """The browser compiles a script that starts every page only once."""
    page.add_init_script(_START_AXE)
    _show(page, *_PHONE)
    page.reload()


def browser_faults(page, by_sight=True):
    """Of the open page, which is changed by being looked at. `equip` makes many pages quicker.

    Without `by_sight`, it is seen only on a phone, and its colours are not measured.
    """

    def found(screen, script, argument=None):
        return [f"at {screen[0]}, {fault}" for fault in page.evaluate(script, argument)]

    if not page.evaluate("'startAxe' in window"):
        page.evaluate(f"() => {{ {_START_AXE} }}")
        _show(page, *_PHONE)
    faults = found(_PHONE, _LAYOUT_FAULTS)
    if by_sight:
        _show(page, *_DESK)
        faults += found(_DESK, _LAYOUT_FAULTS)
    page.evaluate(f"({_DROP_REPEATS})(); startAxe();")
    if by_sight:
        faults += found(_DESK, _AXE_FAULTS, {"runOnly": _BY_SIGHT})
        _show(page, *_PHONE)
    rules = {rule: {"enabled": by_sight} for rule in ("color-contrast", "target-size")}
    return faults + found(_PHONE, _AXE_FAULTS, {"rules": rules})


def _show(page, width, scheme):
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=scheme)
