"""The admin: a file for each concept."""

from agencies.admin import (  # noqa: F401
    accounts,
    agency,
    apparatus,
    assignment,
    audit,
    dispatch_code,
    membership,
    notes,
    protocol,
    revision,
    rule,
    token,
)
from agencies.admin.evidence import calls  # noqa: F401
