"""Keeps the files for a permit from replacing a user's own.

A name such as receptors.csv or noise.tif may well be taken by an input, or by other work. So an export lists
these files in an index, and a later one replaces or removes only what the index lists.
"""

import csv
import os
import re
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path

from ridgewind.formats.writers.csv_file import write_csv
from ridgewind.outputs.permits.topics import TOPICS
from ridgewind.project.file import is_same_file

INDEX_NAME = "permit_files.csv"
_OF_A_SHAPEFILE = (".shp", ".shx", ".dbf", ".cpg", ".prj")
_SUFFIXES = (".csv", ".tif", ".kml", *_OF_A_SHAPEFILE)
_STEMS = (
    "receptors",
    *(Path(name).stem for topic in TOPICS for name in topic.csv_files),
    *(
        name + ending
        for topic in TOPICS
        for name in topic.map_names
        for ending in ("", "_contours", "_zones")
    ),
)
_OURS = re.compile(rf"({'|'.join(map(re.escape, _STEMS))})(_\d+)?({'|'.join(map(re.escape, _SUFFIXES))})")


def replaceable(folder: Path, inputs: Iterable[Path] = ()) -> list[str]:
    """What an earlier export wrote there, unless it has become an input or a part of one."""
    try:
        with (folder / INDEX_NAME).open(encoding="utf-8-sig", errors="replace", newline="") as file:
            names = [row[0] for row in csv.reader(file) if row and _OURS.fullmatch(row[0])]
    except (OSError, csv.Error):
        return []
    inputs = list(inputs)
    return [
        name for name in names if (folder / name).exists() and not _is_read(folder, Path(name).stem, inputs)
    ]


def settle(
    scratch: Path, contents: Mapping[str, str], folder: Path, inputs: list[Path]
) -> tuple[list[str], list[str]]:
    """Gives the files in ``scratch`` names that are free in ``folder``, and writes their index.

    ``contents`` describes them by their stems. Returns their names, and a remark on each that was changed.
    """
    rows, remarks, earlier = [], [], replaceable(folder, inputs)
    for stem, content in contents.items():
        suffixes = [suffix for suffix in _SUFFIXES if (scratch / f"{stem}{suffix}").exists()]
        needed = {*suffixes, *_OF_A_SHAPEFILE * (".shp" in suffixes)}  # a stray .prj would be taken for ours
        free = next(
            one
            for one in (f"{stem}{f'_{number}' * (number > 1)}" for number in count(1))
            if not _is_read(folder, one, inputs)
            and all(
                one + suffix in earlier or not os.path.lexists(folder / (one + suffix)) for suffix in needed
            )
        )
        rows += [(free + suffix, content) for suffix in suffixes]
        if free != stem:
            for suffix in suffixes:
                (scratch / (stem + suffix)).rename(scratch / (free + suffix))
            remarks.append(f'A file of yours there is called "{stem}", so the results are in "{free}".')
    if rows:
        write_csv(scratch / INDEX_NAME, [("file", "content"), *rows])
    return [name for name, _ in rows], remarks


def _is_read(folder: Path, stem: str, inputs: list[Path]) -> bool:
    """Files beside an input that share its stem, such as a .dbf or a .prj, are read with it."""
    return any(
        (file.stem.casefold() == stem.casefold() and is_same_file(file.parent, folder))
        or any(is_same_file(file, folder / (stem + suffix)) for suffix in _SUFFIXES)
        for file in inputs
    )
