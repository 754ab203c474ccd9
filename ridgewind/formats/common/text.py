"""Bytes to text, however they were saved."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

import charset_normalizer

from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.files import read_bytes
from ridgewind.base.notices import Notice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES, _BLOCK = 4096, 1 << 20


def read_text(path: Path, warnings: list[Notice]) -> str:
    return as_text(read_bytes(path), path, warnings)


def as_text(
    content: bytes, path: Path, warnings: list[Notice], encoding: str | None = None, setting: str = ""
) -> str:
    """With every line ending as a newline."""
    try:
        text = content.decode(encoding) if encoding else decode(content, path, warnings, setting)
    except (LookupError, UnicodeError) as error:
        raise InputError(
            f'{path} cannot be read as {encoding}. Give an encoding such as "cp1250".'
        ) from error
    return (
        text.replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
        .lstrip("\ufeff")
        .rstrip("\x1a\x00")
    )


def lines_of(text: str) -> Iterator[str]:
    """A block at a time, since a list of millions of lines would double the memory."""
    start = 0
    while (end := text.find("\n", start + _BLOCK)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


def decode(content: bytes, path: Path, warnings: list[Notice], setting: str) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked(
        content, path
    )
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{path} is damaged or cut short. Save it again, as UTF-8.") from error
    encoding = _code_page(content)
    warnings.append(
        Notice(
            Code.ENCODING_GUESSED,
            f"{path.name} is not UTF-8 and was read as {encoding}. If names look wrong, save it as UTF-8.",
            setting,
        )
    )
    return content.decode(encoding, errors="replace")


def _unmarked(content: bytes, path: Path) -> str:
    sample = content[:_SAMPLE_BYTES].rstrip(b"\x00")
    if b"\x00" not in sample:
        return "utf-8"
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > 0.3 * len(sample) and min(even, odd) < 0.02 * len(sample):
        return "utf-16-be" if even > odd else "utf-16-le"
    raise InputError(f"{path} is not a text file. If it is a spreadsheet, save it as .xlsx or CSV.")


def _code_page(content: bytes) -> str:
    # A few accents among Latin letters are too little to detect from, and are mostly Western.
    if not re.search(rb"[\x80-\xff]{3}", content):
        return "cp1252"
    guess = charset_normalizer.from_bytes(content[: 8 * _BLOCK]).best()
    return guess.encoding if guess else "cp1252"
