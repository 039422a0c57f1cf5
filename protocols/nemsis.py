"""Default NEMSIS 3.5 values for a code. Any of them can be overridden by a matrix's labels."""

from protocols.codes import Scope

REASON = "eDispatch.01"
DETERMINANT = "eDispatch.03"
PRIORITY = "eDispatch.05"
MODE = "eResponse.24"
ELEMENTS = (REASON, DETERMINANT, PRIORITY, MODE)

# No published crosswalk from MPDS exists. This one is model-labelled, by matching titles.
_REASONS = {
    1: "2301001", 2: "2301003", 3: "2301005", 4: "2301007", 5: "2301011", 6: "2301013",
    7: "2301015", 8: "2301017", 9: "2301019", 10: "2301021", 11: "2301023", 12: "2301025",
    13: "2301027", 14: "2301081", 15: "2301029", 16: "2301031", 17: "2301033", 18: "2301037",
    19: "2301041", 20: "2301043", 21: "2301045", 22: "2301047", 23: "2301053", 24: "2301057",
    25: "2301059", 26: "2301061", 27: "2301063", 28: "2301067", 29: "2301069", 30: "2301073",
    31: "2301077", 32: "2301079",
}  # fmt: skip
_PRIORITIES = {
    "E": "2305001", "D": "2305001", "C": "2305003", "B": "2305003", "A": "2305005", "O": "2305007",
}  # fmt: skip
_MODES = {"hot": "2224015", "cold": "2224019"}


def default_labels(code: Scope, mode: str | None) -> dict[str, str]:
    """`mode` is hot or cold only where every unit sent runs that way."""
    labels = {}
    if code.protocol in _REASONS:
        labels[REASON] = _REASONS[code.protocol]
    if code.number is not None:
        labels[DETERMINANT] = f"{code.protocol}{code.level}{code.number}{code.suffix}"
    if code.level:
        labels[PRIORITY] = _PRIORITIES[code.level]
    if mode:
        labels[MODE] = _MODES[mode]
    return labels
