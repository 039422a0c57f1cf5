"""Take a browser to every page of the admin, as each role."""

from urllib.parse import quote

from tests.admin import posting
from tests.admin.crawling import Markup, route_name
from tests.admin.pages import address

_ACCOUNT_PAGES = ("password_reset", "password_reset/done", "reset/done")
_FORMS = {"administrator": posting.as_an_administrator, "editor": posting.as_an_editor}
# These differ from one kind of record to the next only in a name.
_ALIKE = ("_history", "_delete")


def _starts(role, known):
    """Pages that need a query or a certain revision. Links are followed from the first of them."""
    history = f"{address('agency', 'code_history', 'invented')}?code="
    if role in ("supervisor", "dispatcher"):
        return ["/admin/", f"{history}10d1"]
    states = ("draft", "submitted", "approved")
    reviews = [address("revision", "review", known[state]) for state in states]
    if role == "director":
        return ["/admin/", *reviews[::-1]]
    if role == "editor":
        return ["/admin/", *reviews, address("revision", "merge", known["behind"])]
    rows = f"{address('assignment', 'changelist')}?revision={known['draft']}"
    compare = f"{address('agency', 'compare')}?agency=invented&with=loudoun"
    return [
        *reviews,
        address("revision", "review", known["behind"]),
        f"{reviews[0]}?code=17a1",
        address("revision", "record", known["approved"]),
        address("revision", "evidence", known["submitted"]),
        f"{address('revision', 'contingency', known['draft'])}?name={quote('Surge 2')}",
        rows,
        f"{rows}&view=list",
        *(history + code for code in ("10d1", "", quote("10-Q"))),
        compare,
        f"{compare}&code=10d2",
        f"{address('auditentry', 'changelist')}?q=10d1",
        f"{address('searchterm', 'changelist')}?q=nothing+at+all",
        f"{address('invitation', 'add')}?agency={known['agency']}",
        address("invitation", "add"),
        "/accounts/password_change/done/",
        "/admin/",
    ]


def tour(page, crawl, known):
    """Yields each page's description and markup, and whether the browser is on it.

    It is, for every route and start. Another role's view of a route is opened only if it is made
    of some new kind of element.
    """
    seen, kinds = set(), set()

    def linked(role, pages, starts=()):
        for where, markup in pages:
            name = route_name(where) or where
            name = where if where in starts and role == "administrator" else name
            is_new = bool(markup.kinds - kinds) or not (name in seen or name.endswith(_ALIKE))
            if is_new:
                seen.update((name, route_name(where)))
                kinds.update(markup.kinds)
                page.goto(where)
            yield f"{where} as {role}", markup, is_new

    def posted(role, pages):
        for what in pages(page, known):
            crawl.note(page.url)
            yield f"{what} as {role}", Markup(page.content()), True

    open_to_all = [f"/accounts/{name}/" for name in _ACCOUNT_PAGES]
    yield from linked(
        "a stranger", crawl.follow("/admin/login/", known["invitation"], *open_to_all)
    )
    yield from posted("a stranger", posting.as_a_stranger)
    for role in ("administrator", "director", "editor", "supervisor", "dispatcher"):
        posting.sign_in(page, role)
        starts = _starts(role, known)
        yield from linked(role, crawl.follow(*starts), starts)
        if role == "administrator":
            yield from linked(role, crawl.guess())
        if role in _FORMS:
            yield from posted(role, _FORMS[role])
