"""The admin's frame: its tabs, and plain words in place of Django's."""

from typing import NamedTuple
from urllib.parse import urlencode

from django import template
from django.contrib.admin.views.main import ChangeList
from django.db.models.options import Options
from django.forms import BoundField, ModelChoiceField
from django.template import Context
from django.urls import reverse

register = template.Library()

_TABS = {
    "Revision": "Revisions",
    "CallSet": "Past calls",
    "AuditEntry": "Audit trail",
    "Membership": "Members",
    "Agency": "Agencies",
}
# These lists' titles are not the plural of what they hold.
_COUNTED = {"auditentry": ("entry", "entries"), "callset": ("set of calls", "sets of calls")}


class Tab(NamedTuple):
    label: str
    url: str
    is_current: bool


@register.simple_tag(takes_context=True)
def header_tabs(context: Context) -> list[Tab]:
    """Home, and the main lists that this person may open."""
    match, home = context["request"].resolver_match, reverse("admin:index")
    route = "agencies_revision_" if context.get("bar") else str(match and match.url_name)
    # These are routed under an agency, but reached from the home page.
    if route.removeprefix("agencies_agency_") in ("compare", "drift", "code_history"):
        route = ""
    apps = context.get("available_apps") or ()
    lists = {one["object_name"]: one["admin_url"] for app in apps for one in app["models"]}
    return [
        Tab("Home", home, route == "index"),
        *(
            Tab(label, lists[name], route.startswith(f"agencies_{name.lower()}_"))
            for name, label in _TABS.items()
            if lists.get(name)
        ),
    ]


@register.filter
def counted(opts: Options, count: int) -> str:
    one, many = _COUNTED.get(str(opts.model_name), (opts.verbose_name, opts.verbose_name_plural))
    return f"{count:,} {one if count == 1 else many}"


@register.filter
def list_title(changelist: ChangeList, title: str) -> str:
    """A page's own title is kept. Django's is “Select … to change”."""
    return str(changelist.opts.verbose_name_plural) if title == changelist.title else title


@register.filter
def is_stock_title(title: str, opts: Options) -> bool:
    return title in (f"{verb} {opts.verbose_name}" for verb in ("Change", "View"))


@register.filter
def with_plain_blank(field: BoundField) -> BoundField:
    """Django's words for nothing chosen are a row of dashes."""
    if isinstance(field.field, ModelChoiceField) and field.field.empty_label == "---------":
        field.field.empty_label = "Choose…" if field.field.required else "Not set"
    return field


@register.simple_tag(takes_context=True)
def way_to_whole_list(context: Context, changelist: ChangeList) -> str:
    """The list without its search and filters, in the same revision. Empty if it has none."""
    bar = context.get("bar")
    kept = {"revision": bar.revision.pk} if bar else {}
    if "view" in changelist.params:
        kept["view"] = changelist.params["view"]
    is_narrowed = changelist.query or changelist.get_filters_params().keys() - kept.keys()
    return f"?{urlencode(kept)}" if is_narrowed else ""
