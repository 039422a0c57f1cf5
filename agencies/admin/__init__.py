"""The admin: a file for each concept."""

from agencies.admin import (  # noqa: F401
    accounts,
    agency,
    apparatus,
    assignment,
    audit,
    contingency,
    dispatch_code,
    membership,
    notes,
    protocol,
    revision,
    rule,
    run_cards,
    token,
)
from agencies.admin.evidence import calls  # noqa: F401
