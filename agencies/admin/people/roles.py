"""What each role does, in the words of the pages that give one."""

from agencies.models import Role

DUTIES = {
    Role.DISPATCHER: "looks up the approved matrix",
    Role.SUPERVISOR: "declares approved contingencies and stands them down, and sees no drafts",
    Role.EDITOR: "edits drafts and submits them",
    Role.APPROVER: "reads revisions and signs them",
    Role.ADMINISTRATOR: "manages members, sign-offs, settings and API tokens",
}
