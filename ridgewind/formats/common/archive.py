"""Opens zip archives, which KMZ files and workbooks are too."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ridgewind.base.errors import InputError
from ridgewind.base.files import LARGEST_FILE_BYTES, require_file

# Tables and maps shrink to a twentieth at most, while a file made to fill memory shrinks a thousandfold.
_LARGEST_RATIO, _ALWAYS_SMALL_BYTES = 200, 50_000_000
_MOST_MEMBERS = 10_000


def most_unpacked_bytes(path: Path) -> int:
    return min(max(_LARGEST_RATIO * path.stat().st_size, _ALWAYS_SMALL_BYTES), LARGEST_FILE_BYTES)


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    require_file(path)
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > most_unpacked_bytes(path) or len(archive.infolist()) > _MOST_MEMBERS:
                raise InputError(
                    f"{path} unpacks to {unpacked / 1e6:,.0f} MB in {len(archive.infolist()):,} files, "
                    "which is too much for its size. Unpack the file that you need, and use that."
                )
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{path} is a damaged or encrypted archive. Save or download it again.") from error


def members(archive: zipfile.ZipFile, *suffixes: str) -> list[zipfile.ZipInfo]:
    """The shallowest first, and without the shadow files that macOS adds."""
    found = [
        one
        for one in archive.infolist()
        if one.filename.lower().endswith(suffixes) and not Path(one.filename).name.startswith("._")
    ]
    return sorted(found, key=lambda member: member.filename.count("/"))
