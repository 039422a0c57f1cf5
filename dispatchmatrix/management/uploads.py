"""Spreadsheets and their columns, as a command line names them."""

from pathlib import Path

from agencies.refusal import Refusal
from agencies.spreadsheets.options import Role, Upload
from agencies.spreadsheets.reading import Limits


def read_column(text: str) -> tuple[str, Role]:
    role, _, header = (part.strip() for part in text.partition("="))
    if role.lower() not in tuple(Role) or not header:
        raise Refusal(f"Write --column ROLE=HEADER, not “{text}”. Roles: {', '.join(Role)}.")
    return header, Role(role.lower())


def read_upload(path: Path) -> Upload:
    try:
        with path.open("rb") as file:
            # One byte more than the limit is enough to be refused.
            content = file.read(Limits().file_bytes + 1)
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from error
    return Upload(path.name.encode(errors="replace").decode(), content)
