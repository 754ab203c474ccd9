"""The questions that the window asks."""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from ridgewind.formats import registry
from ridgewind.formats.common.readers import Reader, suffixes_of
from ridgewind.formats.tables.reader import TABLE_SUFFIXES
from ridgewind.formats.turbine.reader import TURBINE_READERS
from ridgewind.formats.wind.reader import WIND_READERS

_Button = QMessageBox.StandardButton


@dataclass(frozen=True)
class FileKind:
    name: str
    suffixes: tuple[str, ...]
    formats: tuple["FileKind", ...] = ()  # each can be chosen by itself

    @classmethod
    def read_by(cls, name: str, readers: Sequence[Reader]) -> "FileKind":
        formats = tuple(cls(reader.label, reader.suffixes) for reader in readers if reader.suffixes)
        return cls(name, suffixes_of(readers), formats)

    @property
    def filter(self) -> str:
        kinds = (self, *self.formats)
        entries = [f"{kind.name} ({' '.join('*' + suffix for suffix in kind.suffixes)})" for kind in kinds]
        return ";;".join([*entries, "All files (*)"])


PROJECT = FileKind("Project", (".toml",))
TERRAIN = FileKind.read_by("DEM or scanned points", registry.terrain_readers())
COVER = FileKind("Roughness map", suffixes_of(registry.cover_readers()))
SHAPES = FileKind.read_by("Shapes", registry.shape_readers())
WIND = FileKind.read_by("Wind data", WIND_READERS.all)
TURBINE = FileKind.read_by("Turbine", TURBINE_READERS.all)
LAYOUT = FileKind.read_by("Layout", registry.layout_readers())
RECEPTORS = FileKind("Receptors", tuple(dict.fromkeys(LAYOUT.suffixes + SHAPES.suffixes)))
SOUND_POWER = FileKind("Sound power by wind speed", TABLE_SUFFIXES)
ANY_INPUT = FileKind("Terrain, land, wind or turbine", suffixes_of(registry.all_readers()))
PDF, HTML = FileKind("PDF", (".pdf",)), FileKind("Web page", (".html", ".htm"))


def choose_file(parent: QWidget, kind: FileKind, folder: Path) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, f"Open: {kind.name}", str(folder), kind.filter)
    return Path(name) if name else None


def choose_files(parent: QWidget, kind: FileKind, folder: Path) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, f"Open: {kind.name}", str(folder), kind.filter)
    return list(map(Path, names))


def choose_new_file(parent: QWidget, title: str, kind: FileKind, suggested: Path) -> Path | None:
    name, _ = QFileDialog.getSaveFileName(parent, title, str(suggested), kind.filter)
    if not name or name.lower().endswith(kind.suffixes):
        return Path(name) if name else None
    path = Path(name + kind.suffixes[0])  # the dialog has not asked about this name
    return path if not path.exists() or confirm(parent, f"Replace {path.name}?") else None


def choose_folder(parent: QWidget, title: str, folder: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(folder))
    return Path(name) if name else None


def as_text(words: str) -> str:
    """For widgets that would otherwise take a name with angle brackets for HTML."""
    return f"<p>{html.escape(words)}</p>"


def confirm(parent: QWidget, question: str) -> bool:
    return QMessageBox.question(parent, "Ridgewind", as_text(question)) == _Button.Yes


def ask_which(parent: QWidget, question: str, answers: Sequence[str]) -> str | None:
    box = QMessageBox(QMessageBox.Icon.Question, "Ridgewind", as_text(question), _Button.Cancel, parent)
    for answer in answers:
        box.addButton(answer, QMessageBox.ButtonRole.ActionRole)
    box.exec()
    chosen = box.clickedButton().text() if box.clickedButton() else None
    box.deleteLater()
    return chosen if chosen in answers else None


def ask_metres(parent: QWidget, what: str, usual: float, most: float) -> float | None:
    value, is_given = QInputDialog.getDouble(parent, "Ridgewind", as_text(f"{what} (m):"), usual, 0, most, 1)
    return value if is_given else None


def ask_name(parent: QWidget, suggested: str) -> str | None:
    name, is_given = QInputDialog.getText(parent, "Ridgewind", "Name of the layout:", text=suggested)
    return name.strip() or None if is_given else None


def ask_to_save(parent: QWidget) -> bool | None:
    """True to save, False to discard, None to stay."""
    buttons = _Button.Save | _Button.Discard | _Button.Cancel
    answer = QMessageBox.question(
        parent, "Ridgewind", "Save the changes to this project?", buttons, _Button.Save
    )
    return {_Button.Save: True, _Button.Discard: False}.get(answer)
