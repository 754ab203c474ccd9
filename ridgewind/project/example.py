"""The example site."""

import hashlib
import os
from pathlib import Path

import resources
from ridgewind.base.errors import InputError
from ridgewind.base.files import staged
from ridgewind.project.file import Project, StrPath, load_project

_FILES = ("project.toml", "jacksboro.tif", "mode_nm1.csv")
# The `_digest` of each earlier release's project: without losses, and without dwellings.
_EARLIER = ("8f1d3a4e358b6b27", "c81faf99d96dd03f")


class ChangedCopyError(InputError):
    """A file is in the way that is not the example's own."""


def example_project(folder: StrPath) -> Project:
    """Copy the example site into a folder, and load it from there."""
    copy_new_files(
        {name: (resources.EXAMPLE / name).read_bytes() for name in _FILES}, Path(os.path.abspath(folder))
    )
    return load_project(Path(folder, _FILES[0]))


def copy_new_files(files: dict[str, bytes], folder: Path) -> None:
    """Write files, unless that would replace one that the user has made or changed."""
    with staged(folder) as scratch:
        for name, content in files.items():
            if not (folder / name).exists():
                (scratch / name).write_bytes(content)
            elif not _is_copy(name, (folder / name).read_bytes(), content):
                raise ChangedCopyError(
                    f"{folder / name} exists and differs from the example's, so it is left alone. "
                    'Choose another folder, or run the project there with "ridgewind optimize".'
                )


def _is_copy(name: str, found: bytes, content: bytes) -> bool:
    """An earlier release's copy is used as it is."""
    if not name.endswith(".toml"):
        return found == content
    return _digest(found) in (_digest(content), *_EARLIER)


def _digest(text: bytes) -> str:
    """Blank lines, line endings and the remarks after a key make no other project."""
    lines = [line.split(b"  # ")[0] for line in text.splitlines() if line]
    return hashlib.sha256(b"\n".join(lines)).hexdigest()[:16]
