"""A project file: its text, which is kept as the user wrote it, and the settings in it."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from tomlkit.exceptions import TOMLKitError

from ridgewind.base.errors import InputError
from ridgewind.base.files import write_text
from ridgewind.base.notices import Notice
from ridgewind.formats.common.corrections import Corrections
from ridgewind.formats.common.source import Source
from ridgewind.formats.common.text import read_text
from ridgewind.formats.registry import is_named_as_site_data
from ridgewind.formats.vector.shapes import is_wkt
from ridgewind.project.settings import FORMAT, Settings
from ridgewind.project.sound_power import sound_power_file
from ridgewind.project.toml_edit import content_of, edited
from ridgewind.project.validation import explain

StrPath = str | os.PathLike[str]


@dataclass(frozen=True)
class Project:
    """Immutable: `changed` and `save` return the project that results.

    Make one with `load_project` or `new_project`.
    """

    text: str = field(repr=False)
    folder: Path
    path: Path | None = None
    settings: Settings = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "settings", _parsed(self.text, f"{self.path}: " if self.path else ""))

    def changed(self, values: Mapping[str, Any]) -> "Project":
        """A copy with keys set, such as ``{"optimize.count": 12, "turbines.0.diameter": 90}``.

        None removes a key. An index just past the end of a list adds to it. Comments are kept.
        """
        text = self.text
        for key, value in values.items():
            try:
                text = edited(text, key.split("."), _plain(value))
            except (LookupError, ValueError, TypeError, AttributeError, TOMLKitError) as error:
                raise InputError(
                    f"{key} cannot be set to {value!r}. Check the key, and any index in it."
                ) from error
        _parsed(text, "")  # the fault is in the change, so the message names no file
        return Project(text, self.folder, self.path)

    def save(self, path: StrPath | None = None) -> "Project":
        """Write the project. In another folder, its paths are changed to name the same files."""
        if path is None and self.path is None:
            raise InputError("This project has no file yet. Give a path to save it to.")
        target = Path(os.path.abspath(path or self.path or ""))
        if any(is_same_file(target, self.locate(name)) for _, name in named_files(self.settings)):
            raise InputError(f"{target} is one of the project's inputs. Save the project under another name.")
        text = text_in(self, target.parent)
        write_text(target, text)
        return Project(text, target.parent, target)

    def locate(self, name: str) -> Path:
        """The file that a name in the project stands for."""
        return Path(os.path.normpath(self.folder / os.path.expanduser(name.replace("\\", "/"))))

    def name_for(self, file: Path) -> str:
        """The name under which the project would refer to a file."""
        return _relative(file, self.folder)

    @property
    def input_files(self) -> list[Path]:
        files = [self.locate(name) for _, name in named_files(self.settings)]
        return [*files, self.path] if self.path else files


def import_entry(project: Project, path: Path) -> int | None:
    """Which of the project's imports holds the corrections to a file."""
    entries = enumerate(project.settings.imports)
    return next((index for index, entry in entries if project.locate(entry.file) == path), None)


def source_of(project: Project, file: str | Path, warnings: list[Notice], setting: str = "") -> Source:
    """A name in the project, or an absolute path, with its corrections and the key that names it."""
    path = project.locate(file) if isinstance(file, str) else file
    entry = import_entry(project, path)
    corrections = Corrections() if entry is None else project.settings.imports[entry]
    return Source(path, warnings, corrections, setting=setting)


def text_in(project: Project, folder: Path) -> str:
    """The project's text, with paths that name the same files from another folder."""
    moved = {
        key: _relative(project.locate(name), folder)
        for key, name in named_files(project.settings)
        if folder != project.folder and not Path(name).expanduser().is_absolute()
    }
    return project.changed(moved).text if moved else project.text


def named_files(settings: Settings) -> Iterator[tuple[str, str]]:
    """Each key that names a file, with that name."""
    site = settings.site
    names = {f"wind.{key}": getattr(settings.wind, key) for key in ("file", "reference")}
    for index, name in enumerate(settings.wind.resource_grid_files):
        is_one = isinstance(settings.wind.resource_grid, str)
        names["wind.resource_grid" if is_one else f"wind.resource_grid.{index}"] = name
    names["site.roughness_map"] = site.roughness_map
    names |= {f"masts.{index}.file": mast.file for index, mast in enumerate(settings.masts)}
    for index, name in enumerate(site.terrain_files):
        names["site.terrain" if isinstance(site.terrain, str) else f"site.terrain.{index}"] = name
    names |= {f"imports.{index}.file": entry.file for index, entry in enumerate(settings.imports)}
    if isinstance(site.boundary, str) and not is_wkt(site.boundary):
        names["site.boundary"] = site.boundary
    names |= {f"site.exclusions.{index}.file": zone.file for index, zone in enumerate(site.exclusions)}
    names |= {f"turbines.{index}.file": turbine.file for index, turbine in enumerate(settings.turbines)}
    names |= {f"receptors.{index}.file": entry.file for index, entry in enumerate(settings.receptors)}
    for index, farm in enumerate(settings.neighbours):
        names[f"neighbours.{index}.file"] = farm.file
        names[f"neighbours.{index}.turbine.file"] = farm.turbine.file if farm.turbine else None
    types = {f"turbines.{index}": turbine for index, turbine in enumerate(settings.turbines)}
    types |= {
        f"neighbours.{index}.turbine": farm.turbine
        for index, farm in enumerate(settings.neighbours)
        if farm.turbine
    }
    for key, turbine in types.items():
        names |= {f"{key}.modes.{index}.file": mode.file for index, mode in enumerate(turbine.modes)}
        names |= sound_power_file(key, turbine.sound_power)
        for index, mode in enumerate(turbine.modes):
            names |= sound_power_file(f"{key}.modes.{index}", mode.sound_power)
    return ((key, name) for key, name in names.items() if name)


def load_project(path: StrPath) -> Project:
    """Read and check a project file. The files that it names are read when a study needs them."""
    file = Path(os.path.abspath(path))
    guesses: list[Notice] = []
    if is_named_as_site_data(file):
        raise InputError(
            f"{file} is not a project. Name it in a .toml project file, or open it in the window."
        )
    text = read_text(file, guesses)
    if guesses:  # saving would make a wrong guess permanent
        raise InputError(f"{file} is not UTF-8, as TOML must be. Save it as UTF-8 from your editor.")
    return Project(text, file.parent, file)


def new_project(values: Mapping[str, Any] | None = None, folder: StrPath = ".") -> Project:
    """A project with no file yet, from keys as `Project.changed` takes them."""
    return Project(f"format = {FORMAT}\n", Path(os.path.abspath(folder))).changed(values or {})


def is_same_file(one: Path, other: Path) -> bool:
    with suppress(OSError, ValueError):
        return one.samefile(other)
    return False


def _parsed(text: str, prefix: str) -> Settings:
    try:
        content = content_of(text)
    except (TOMLKitError, RecursionError) as error:
        hint = " Write paths with forward slashes." if "\\" in text else ""
        raise InputError(
            f"{prefix}not a valid project file: {error}. Correct the TOML there.{hint}"
        ) from error
    version = content.get("format")
    if type(version) is int and version > FORMAT:
        raise InputError(f"{prefix}format {version} is from a newer Ridgewind. Upgrade to open this project.")
    if type(version) is not int or version < 1:
        raise InputError(
            f'{prefix}the key "format" is missing or wrong. Start the file with: format = {FORMAT}'
        )
    try:
        return Settings.model_validate(content)
    except ValidationError as error:
        raise InputError(prefix + explain(error)) from None


def _plain(value: Any) -> Any:
    """As TOML holds it: paths become text, and tuples and arrays become lists."""
    if isinstance(value, os.PathLike):
        return Path(value).as_posix()
    if isinstance(value, Mapping):
        return {str(key): _plain(member) for key, member in value.items() if member is not None}
    if isinstance(value, list | tuple):
        return [_plain(member) for member in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _relative(file: Path, folder: Path) -> str:
    """Relative if the file is near enough to be moved along with the project."""
    # Going up from a linked folder would lead elsewhere.
    bases = [folder, *folder.parents[:2]] if folder.resolve() == folder else [folder]
    is_near = any(file.is_relative_to(base) and base != base.parent for base in bases)
    return Path(os.path.relpath(file, folder)).as_posix() if is_near else file.as_posix()
