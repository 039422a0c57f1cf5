"""The order of an agency's revisions, and what each is compared with."""

from typing import NamedTuple

from agencies.models import Agency, Revision, State

_ONCE_APPROVED = (State.APPROVED, State.CANCELLED)


class Link(NamedTuple):
    earlier: Revision | None
    revision: Revision


def lineage(agency: Agency) -> list[Link]:
    """Oldest first, and each after the one that it builds on, whatever their numbers.

    Until one is approved, files add up in the newest draft. So a draft with no base is compared
    with the one before it.
    """
    revisions = {one.pk: one for one in agency.revisions.order_by("number")}
    links, previous = [], None
    for revision in revisions.values():
        if revision.base_id:
            links.append(Link(revisions[revision.base_id], revision))
            continue
        links.append(Link(None if revision.state in _ONCE_APPROVED else previous, revision))
        if revision.state not in (State.DISCARDED, State.CANCELLED):
            previous = revision
    # A base started before whatever builds on it, so it has its depth first.
    started = [one for one in revisions.values() if one.effective_at]
    depths: dict[int | None, int] = {None: 0}
    for one in sorted(started, key=lambda one: one.effective_at or one.created_at):
        depths[one.pk] = depths.get(one.base_id, 0) + 1
    return sorted(links, key=lambda link: depths.get(link.revision.base_id, 0))
