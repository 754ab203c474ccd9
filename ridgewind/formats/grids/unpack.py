"""Unpacks a .gz or a zip for a library that needs a file on the disk."""

import re
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from ridgewind.formats.common import archive
from ridgewind.formats.common.source import Source

# What GDAL reads beside a raster. Overviews are left out, since any format could pose as one.
_SIDECARS = (".prj", ".tfw", ".tifw", ".blw", ".wld", ".hdr", ".aux.xml", ".msk", ".adf")


class Scratch:
    """A folder that lasts while anything refers to it, since a raster is read long after it is opened."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="ridgewind-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)


def zipped_names(source: Source, *suffixes: str) -> list[str]:
    """Empty if it is no zip."""
    if source.suffix != ".zip":
        return []
    with archive.opened(source.path) as packed:
        return sorted({member.filename for member in archive.members(packed, *suffixes)})


def gunzipped(source: Source) -> tuple[Path, Scratch]:
    """With the sidecars that lie beside it."""
    inner = source.path.with_suffix("")
    with _scratch(source) as scratch:
        for beside in inner.parent.iterdir():
            is_sidecar = beside.name.startswith(f"{inner.stem}.") and beside.name.lower().endswith(_SIDECARS)
            if is_sidecar and beside.is_file():
                shutil.copyfile(beside, scratch.folder / _plain(beside.name))
        (path := scratch.folder / _plain(inner.name)).write_bytes(source.content())
    return path, scratch


def copied(source: Source) -> tuple[Path, Scratch]:
    """Under a name that means nothing to GDAL."""
    with _scratch(source) as scratch:
        return shutil.copyfile(source.path, scratch.folder / _plain(source.path.name)), scratch


def unzipped(source: Source, names: Iterable[str]) -> tuple[dict[str, Path], Scratch]:
    """With their sidecars. The folders are ours, so that nothing in the archive decides where a file goes."""
    wanted, paths, folders = set(names), {}, dict[PurePosixPath, Path]()
    with _scratch(source) as scratch, archive.opened(source.path) as packed:
        for member in archive.members(packed, ""):
            if member.filename in wanted or member.filename.lower().endswith(_SIDECARS):
                inside = PurePosixPath(member.filename)
                folder = folders.setdefault(inside.parent, scratch.folder / str(len(folders)))
                with packed.open(member) as content, _writing(source):
                    folder.mkdir(exist_ok=True)
                    paths[member.filename] = folder / _plain(inside.name)
                    with paths[member.filename].open("wb") as file:
                        shutil.copyfileobj(content, file)
    return {name: path for name, path in paths.items() if name in wanted}, scratch


@contextmanager
def _scratch(source: Source) -> Iterator[Scratch]:
    with _writing(source):
        yield Scratch()


@contextmanager
def _writing(source: Source) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise source.fault(
            f"it cannot be unpacked into the folder for temporary files: {error.strerror or error}. "
            "Unpack it yourself, and use the file inside."
        ) from error


def _plain(name: str) -> str:
    """It is kept as far as possible, since an SRTM tile is placed by its name."""
    return re.sub(r"[^A-Za-z0-9._-]", lambda odd: f"_{ord(odd[0]):x}", name)[-200:]
