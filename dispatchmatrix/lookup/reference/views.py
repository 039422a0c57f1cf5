"""The pages for reading a matrix: browse, standing notes, what changed, and the binder."""

from collections.abc import Callable
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from agencies import live
from agencies.live import Release
from agencies.matrix.collector import collecting_seldom
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.probes import probes
from dispatchmatrix import answering
from dispatchmatrix.answering import Viewing
from dispatchmatrix.lookup.changes_views import changes_page
from dispatchmatrix.lookup.contents import contents
from dispatchmatrix.lookup.pages import View, frame, page, stamp
from dispatchmatrix.lookup.reference import listing, run_cards
from protocols.codes import Scope, parse_code
from protocols.levels import LEVEL_NAMES
from protocols.text import fold

ZONES_A_PAGE = 100

Context = dict[str, Any]
Builder = Callable[[HttpRequest, Viewing, Release], Context]


def reference_page(template: str) -> Callable[[Builder], View]:
    """Make a view of a function that gives a template's context for the revision in force."""

    def decorate(build: Builder) -> View:
        def view(request: HttpRequest, slug: str) -> HttpResponse:
            viewing = answering.view_agency(request.user, slug)
            context = frame(request, viewing)
            try:
                release = answering.release_at(viewing.agency)
            except answering.Failure as failure:
                context["failure"] = failure.body
                return render(request, "lookup/no_revision.html", context, status=failure.status)
            context["stamp"] = stamp(viewing.agency, release)
            with collecting_seldom():
                return render(request, template, context | build(request, viewing, release))

        return page(view)

    return decorate


@reference_page("lookup/browse.html")
def browse(request: HttpRequest, viewing: Viewing, release: Release) -> Context:
    matrix = live.compiled(release)
    if "zone" in request.GET and matrix.zones:
        return _browse_cards(matrix, request.GET["zone"], request.GET.get("page"))
    under = request.GET.get("under", "")
    scope = parse_code(under) if under else Scope()
    if scope is None:
        raise Http404
    index = contents(matrix)
    scopes = listing.scopes_under(matrix, scope.protocol, scope.level)
    if scope == Scope():
        scopes = [one for one in scopes if not one.protocol]
    sections = listing.sections(matrix, scopes, wording=viewing.is_member)
    return {
        "contents": index,
        "outline": matrix.outline,
        "varies": bool(matrix.clock or matrix.contingencies),
        "scope": scope,
        "title": matrix.title_of(scope._replace(level="") if scope.protocol else scope),
        "levels": [
            (str(Scope(scope.protocol, letter)), letter, name.title())
            for letter, name in LEVEL_NAMES.items()
            if index.protocols
        ],
        "sections": sections,
        "rules": listing.rules_led_to(matrix, sections),
        "plans": listing.plans_led_to(matrix, sections),
    }


def _browse_cards(matrix: Matrix, text: str, number: str | None) -> Context:
    zones = Paginator(run_cards.zones_like(matrix, text), ZONES_A_PAGE).get_page(number)
    return {
        "outline": matrix.outline,
        "zone": text,
        "zones": zones,
        "is_near": not all(word in fold(zones[0]) for word in fold(text).split()),
        "grid": run_cards.grid(matrix, zones),
        "stations": run_cards.station_entries(matrix),
    }


@reference_page("lookup/notes.html")
def notes(request: HttpRequest, viewing: Viewing, release: Release) -> Context:
    matrix = live.compiled(release)
    return {"outline": matrix.outline, "rules": listing.rule_entries(matrix)}


@reference_page("lookup/changes.html")
def changes(request: HttpRequest, viewing: Viewing, release: Release) -> Context:
    return changes_page(request, viewing, release)


@reference_page("lookup/binder.html")
def binder(request: HttpRequest, viewing: Viewing, release: Release) -> Context:
    matrix = live.compiled(release)
    index = contents(matrix)
    sections = listing.sections(matrix, probes(matrix), wording=viewing.is_member)
    return {
        "outline": matrix.outline,
        "sections": sections,
        "leads_to_rules": any(section.rules for section in sections),
        "varies": bool(matrix.clock or matrix.contingencies),
        "grid": run_cards.grid(matrix, matrix.zones.values()),
        "stations": run_cards.station_entries(matrix),
        "plans": listing.plan_entries(matrix),
        "stand_ins": [kind for kind in matrix.apparatus.values() if kind.if_unavailable],
        # Protocols that have rows are already named over their tables.
        "protocols": index.protocols if index.levels else [],
        "rules": listing.rule_entries(matrix),
    }
