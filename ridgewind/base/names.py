"""Names that look the same are the same, whatever a web page or a spreadsheet hid in them."""

import unicodedata

_HYPHENS = str.maketrans("\u2010\u2011", "--")


def plain_name(text: str) -> str:
    """With single plain spaces, no marks of zero width, and accents joined to their letters."""
    visible = "".join(mark for mark in text if not _is_invisible(mark))
    return " ".join(unicodedata.normalize("NFC", visible).translate(_HYPHENS).split())


def _is_invisible(mark: str) -> bool:
    return unicodedata.category(mark) == "Cf" or mark == "\u034f" or "\ufe00" <= mark <= "\ufe0f"
