"""What every page of the admin is held to."""

import re

from axe_playwright_python.sync_playwright import Axe

AXE = Axe().axe_script
# The second run of axe has only the rules that a theme or a width can decide.
_BY_SIGHT = ["color-contrast", "link-in-text-block", "scrollable-region-focusable", "target-size"]
_SCREENS = (
    (400, "dark", {"rules": {"target-size": {"enabled": True}}}),
    (1400, "light", {"runOnly": _BY_SIGHT}),
)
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
# Further rows of a table, or entries of a list, would only take axe longer.
_AXE_FAULTS = """async (options) => {
    document.querySelectorAll("tbody > tr:nth-child(n + 9), main li:nth-child(n + 13)")
        .forEach((one) => one.remove());
    const { violations } = await axe.run({ ...options, resultTypes: ["violations"] });
    return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 140)}`);
}"""
_LAYOUT_FAULTS = r"""() => {
    document.querySelectorAll("details:not([name])").forEach((one) => { one.open = true; });
    const faults = [], name = (one) => one.outerHTML.slice(0, 100);
    const scrolls = (one) => one && (/auto|scroll/.test(getComputedStyle(one).overflowX)
        || scrolls(one.parentElement));
    const sticksOut = (one) => {
        const { left, right, width } = one.getBoundingClientRect();
        return width > 1 && (left < -1 || right > innerWidth + 1) && !scrolls(one.parentElement);
    };
    const out = [...document.querySelectorAll("header *, main *")].find(sticksOut);
    if (out) faults.push(`off the screen: ${name(out)}`);
    else if (document.documentElement.scrollWidth > innerWidth) faults.push("scrolls sideways");
    const timed = "[type=datetime-local], [type=time], [name=when]:not([type=hidden])";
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


def browser_faults(page):
    """Of the open page. It is changed by being looked at."""
    page.evaluate(AXE)
    faults = []
    for width, scheme, _ in _SCREENS:
        _show(page, width, scheme)
        faults += [f"at {width}, {fault}" for fault in page.evaluate(_LAYOUT_FAULTS)]
    # Only now, since axe's turn drops rows that might have been too wide.
    for width, scheme, options in reversed(_SCREENS):
        _show(page, width, scheme)
        faults += [f"at {width}, {fault}" for fault in page.evaluate(_AXE_FAULTS, options)]
    return faults


def _show(page, width, scheme):
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=scheme)
