"""The letters that symbol fonts draw as ticks and crosses."""

_SYMBOLS = {
    "wingdings2": {"P": "✓", "O": "✗", "R": "☑", "S": "☒", "T": "☒", "£": "☐"},
    "wingdings": {"ü": "✓", "û": "✗", "þ": "☑", "ý": "☒", "¨": "☐", "l": "●", "n": "■"},
    "zapfdingbats": {"3": "✓", "4": "✔", "7": "✗", "8": "✘", "l": "●", "n": "■"},
    "monotypesorts": {"3": "✓", "4": "✔", "7": "✗", "8": "✘", "l": "●", "n": "■"},
}


def as_drawn(text: str, font: str) -> str:
    """Word stores such a letter as itself, or moved to the private use area."""
    if not font:
        return text
    name = font.rpartition("+")[2].lower().replace(" ", "").removesuffix("-regular")
    if not (symbols := _SYMBOLS.get(name)):
        return text
    return "".join(symbols.get(chr(ord(c) & 0xFF) if c >= "\uf000" else c, c) for c in text)
