"""A PDF's page as a picture. No form, script or link of the file is loaded."""

import io

import pypdfium2

from agencies.spreadsheets.problems import Place

_LONGER_SIDE = 1400


def draw_page(content: bytes, place: Place, number: int) -> bytes:
    try:
        page = pypdfium2.PdfDocument(content)[number - 1]
        picture = page.render(_LONGER_SIDE / max(*page.get_size(), 1)).to_pil()
    except (pypdfium2.PdfiumError, ValueError) as error:
        raise place.unreadable(f"Page {number} cannot be drawn.", "Open the file.") from error
    picture.save(png := io.BytesIO(), "PNG")
    return png.getvalue()
