"""Whether some text names a code, a call type or another part."""

import re

from agencies.matrix.diff.one_code import CodeChange
from protocols.codes import Scope, codes_mentioned, read_scope
from protocols.text import fold

# What stands between a part's kind and its name, in one wording or another.
_ASIDES = re.compile(r"\n +from|[“”]|(?<=apparatus) type")


def is_same(one: Scope, other: Scope) -> bool:
    """A suffix makes another code, in whichever letter case."""
    return one.covers(other) and other.covers(one)


def mentions(text: str, scope: Scope) -> bool:
    """A full code counts in any spelling. A protocol and level stand for all their codes too."""
    if scope.protocol and scope.level:
        codes = codes_mentioned(text)
        if scope.number is not None:
            return any(is_same(scope, code) for code in codes)
        if any(map(scope.covers, codes)):
            return True
    return has_name(text, str(scope))


def has_name(text: str, name: str) -> bool:
    """As whole words, and not as the start or the end of a code."""
    return bool(re.search(rf"(?<![\w-]){re.escape(fold(name))}(?![\w-])", fold(text)))


def is_about(found: CodeChange, line: str) -> bool:
    """Whether an edit, as the audit trail words it, is to a part that caused a change."""
    words = _ASIDES.sub("", line)
    for cause in (_ASIDES.sub("", cause) for cause in found.causes):
        of_row = cause.startswith(("row ", "broader row ", "alias "))
        for code in (code for code in found.rows if of_row and cause.endswith(f" {code}")):
            scope = read_scope(code)
            if has_name(words, f"row {code}") or _is_listed(scope, words):
                return True
        # Assigning a dispatch code to some rows is no edit to it.
        if not (of_row or line.startswith("Set ")) and has_name(words, cause):
            return True
    return False


def _is_listed(scope: Scope, words: str) -> bool:
    """An edit to many rows gives just their codes. A bare number would match any count."""
    if scope.number is not None:
        return mentions(words, scope)
    name = f"{scope} (was" if scope.protocol and not scope.level else str(scope)
    return has_name(words, name)
