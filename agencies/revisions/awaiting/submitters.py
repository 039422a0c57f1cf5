"""Who must submit a draft, so that it can then be signed."""

from typing import NamedTuple

from agencies.access import AnyUser, has_role
from agencies.models import Agency, Role
from agencies.revisions.awaiting.signers import (
    Signers,
    holders,
    names,
    still_open,
    who_can,
    yet_to_accept,
)


class Handover(NamedTuple):
    """Why a person is not the one to submit, and who is. If `invites`, they must find an editor."""

    text: str
    invites: bool = False


def handover(user: AnyUser, agency: Agency, signers: list[Signers]) -> Handover | None:
    """None if this person can submit. With one sign-off, whoever submits cannot give it."""
    alone = len(signers) == 1 and len(signers[0].able) == 1 and not signers[0].invited
    barred = signers[0].able if alone else []
    editors = holders(agency, Role.EDITOR)
    if has_role(user, agency.pk, Role.EDITOR):
        if user not in barred:
            return None
        why = "You are the only signer, and cannot sign what you submit. "
    elif barred and barred == editors:
        why = f"{names(barred)} is the only signer, and so cannot be the one to submit. "
    else:
        why = ""
    editor = "another editor" if why else "an editor"
    if able := [one for one in editors if one not in barred]:
        return Handover(f"{why}It is for {editor} ({names(able)}) to submit.")
    if invited := still_open(agency.invitations.filter(role=Role.EDITOR)):
        return Handover(f"{why}It is for {editor} ({yet_to_accept(invited)}) to submit.")
    if has_role(user, agency.pk, Role.ADMINISTRATOR):
        return Handover(f"{why}You must invite {editor} to submit it.", True)
    return Handover(f"{why}Ask {who_can(agency, Role.ADMINISTRATOR)} to invite {editor}.")
