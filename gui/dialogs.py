"""The questions that the window asks."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from ridgewind.formats.points import SCAN_SUFFIXES
from ridgewind.formats.raster import RASTER_SUFFIXES
from ridgewind.formats.shapes import SHAPE_SUFFIXES
from ridgewind.formats.wind import WIND_SUFFIXES

_Button = QMessageBox.StandardButton


@dataclass(frozen=True)
class FileKind:
    name: str
    suffixes: tuple[str, ...]

    @property
    def filter(self) -> str:
        return f"{self.name} ({' '.join('*' + suffix for suffix in self.suffixes)});;All files (*)"


_TABLES = (".csv", ".tsv", ".txt")
PROJECT = FileKind("Project", (".toml",))
TERRAIN = FileKind("DEM or scanned points", (*RASTER_SUFFIXES, *SCAN_SUFFIXES))
SHAPES = FileKind("Shapes", SHAPE_SUFFIXES)
WIND = FileKind("Wind data", WIND_SUFFIXES)
TURBINE = FileKind("Power and thrust table", _TABLES)
LAYOUT = FileKind("Layout", _TABLES)


def choose_file(parent: QWidget, kind: FileKind, folder: Path) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, f"Open: {kind.name}", str(folder), kind.filter)
    return Path(name) if name else None


def choose_project_file(parent: QWidget, suggested: Path) -> Path | None:
    name, _ = QFileDialog.getSaveFileName(parent, "Save the project", str(suggested), PROJECT.filter)
    if not name or name.lower().endswith(".toml"):
        return Path(name) if name else None
    path = Path(name + ".toml")  # the dialog has not asked about this name
    return path if not path.exists() or confirm_replace(parent, path.name) else None


def choose_folder(parent: QWidget, title: str, folder: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(folder))
    return Path(name) if name else None


def confirm_replace(parent: QWidget, what: str) -> bool:
    return QMessageBox.question(parent, "Ridgewind", f"Replace {what}?") == _Button.Yes


def ask_to_save(parent: QWidget) -> bool | None:
    """True to save, False to discard, None to stay."""
    buttons = _Button.Save | _Button.Discard | _Button.Cancel
    answer = QMessageBox.question(
        parent, "Ridgewind", "Save the changes to this project?", buttons, _Button.Save
    )
    return {_Button.Save: True, _Button.Discard: False}.get(answer)
