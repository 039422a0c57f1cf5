"""The errors that are shown to a person as they are."""


class Refusal(Exception):
    """Something cannot be done. The message says why, and what to do instead."""


class NotAllowed(Refusal):
    """The actor lacks the role for it."""
