"""The example site."""

import os
from pathlib import Path

import resources
from ridgewind.base.errors import InputError
from ridgewind.base.files import staged
from ridgewind.project.file import Project, StrPath, load_project

_FILES = ("project.toml", "jacksboro.tif")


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
            elif _lines(name, (folder / name).read_bytes()) != _lines(name, content):
                raise ChangedCopyError(
                    f"{folder / name} exists and differs from the example's, so it is left alone. "
                    'Choose another folder, or run the project there with "ridgewind optimize".'
                )


def _lines(name: str, content: bytes) -> list[bytes]:
    """Blank lines and line endings make no other project."""
    return list(filter(None, content.splitlines())) if name.endswith(".toml") else [content]
