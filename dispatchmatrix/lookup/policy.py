"""The content security policy of the dispatcher's pages."""

import base64
import hashlib

_COMMON = "default-src 'none'; img-src data:; base-uri 'none'"
_OWN_SERVER = "connect-src 'self'; worker-src 'self'; form-action 'self'; frame-ancestors 'none'"
PAGE_POLICY = f"{_COMMON}; script-src 'self'; style-src 'self'; {_OWN_SERVER}"


def inline_policy(script: str, style: str, *, connected: bool) -> str:
    """For a page that carries its own script and style. Unless `connected`, it reaches nothing."""
    reach = _OWN_SERVER if connected else "form-action 'none'"
    return f"{_COMMON}; script-src {_digest(script)}; style-src {_digest(style)}; {reach}"


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
