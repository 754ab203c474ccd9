"""Finds a file of text that was packed for download: in a .gz, or as the bulk of a .zip."""

import gzip
import zlib
from pathlib import Path

from ridgewind.base.errors import InputError
from ridgewind.base.files import read_bytes, require_file
from ridgewind.formats.common import archive

#: A zip with any other kind of data in it, such as a shapefile or tiles, is for its own reader.
_TEXT_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".xyz", ".epw", ".sta", ".srw", ".tab", ".lib", ".wrg", ".rsf"),
    *(".wtg", ".pow", ".trbx", ".owtg", ".geojson", ".gpx", ".dxf", ".map"),
)
_DESCRIPTIONS = (".html", ".htm", ".pdf", ".md", ".stat", ".ddy", ".rain", ".clm", ".wea", ".pvsyst", ".json")


def texts_in_zip(path: Path) -> list[str]:
    """The largest first. Empty if the zip is of another kind."""
    with archive.opened(path) as packed:
        files = [member for member in archive.members(packed, "") if not member.is_dir()]
    names = [member.filename for member in sorted(files, key=lambda one: (-one.file_size, one.filename))]
    others = {Path(name).suffix.lower() for name in names} - {*_TEXT_SUFFIXES, *_DESCRIPTIONS, ""}
    return [] if others else [name for name in names if name.lower().endswith(_TEXT_SUFFIXES)]


def unzipped(path: Path, name: str, most: int | None) -> bytes:
    with archive.opened(path) as packed, packed.open(name) as member:
        return member.read(-1 if most is None else most)


def gunzipped(path: Path, most: int | None) -> bytes:
    require_file(path)
    if read_bytes(path, 2) != b"\x1f\x8b":  # a browser may unpack a download and keep its name
        return read_bytes(path, most)
    limit = archive.most_unpacked_bytes(path)
    try:
        with gzip.open(path) as file:
            content = file.read(limit + 1 if most is None else most)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} is a damaged archive. Save or download it again.") from error
    if len(content) > limit:
        raise InputError(
            f"{path} unpacks to over {limit / 1e6:,.0f} MB, which is too much for its size. "
            "Unpack it, and use the file inside."
        )
    return content
