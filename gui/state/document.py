"""All that saving writes, as one value, and the history of its changes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ridgewind import Project
from ridgewind.inputs.turbines import type_name, type_names
from ridgewind.interactive.reprojection import Reprojection, holds_coordinates
from ridgewind.project.layouts import Turbines, taken_apart, text_with

_MOST_STEPS = 500


@dataclass(frozen=True)
class Document:
    project: Project  # without its layouts
    turbines: Turbines = ()
    kept: Mapping[str, Turbines] = field(default_factory=dict)

    @classmethod
    def of(cls, project: Project) -> "Document":
        """Its turbines' types are spelt as the project spells them."""
        document = cls(*taken_apart(project))
        written = {one.type for layout in (document.turbines, *document.kept.values()) for one in layout}
        return document._with_names({name: type_name(name, project) for name in written}, {})

    @property
    def text(self) -> str:
        return text_with(self.project, self.turbines, self.kept)

    def whole(self) -> Project:
        return Project(self.text, self.project.folder, self.project.path)

    @property
    def holds_coordinates(self) -> bool:
        return bool(self.turbines or self.kept) or holds_coordinates(self.project)

    def changed(self, values: Mapping[str, Any]) -> "Document":
        """Turbines follow their type, and a pinned mode, when that gets another name."""
        project = self.project.changed(_with_one_place_for_wind(self.project, values))
        before, after = type_names(self.project), type_names(project)
        if len(before) != len(after):
            return replace(self, project=project)
        types = zip(before, self.project.settings.turbines, project.settings.turbines, strict=True)
        modes = {
            (name, was.name): now.name
            for name, old, new in types
            if len(old.modes) == len(new.modes)
            for was, now in zip(old.modes, new.modes, strict=True)
            if was.name != now.name
        }
        if before == after and not modes:
            return replace(self, project=project)
        return replace(self, project=project)._with_names(dict(zip(before, after, strict=True)), modes)

    def _with_names(self, types: Mapping[str, str], modes: Mapping[tuple[str, str], str]) -> "Document":
        """``modes`` are by the old names of the type and the mode."""

        def renamed(turbines: Turbines) -> Turbines:
            return tuple(
                replace(
                    one, type=types.get(one.type, one.type), mode=modes.get((one.type, one.mode), one.mode)
                )
                for one in turbines
            )

        kept = {name: renamed(one) for name, one in self.kept.items()}
        return Document(self.project, renamed(self.turbines), kept)

    def reprojected(self, change: Reprojection) -> "Document":
        kept = {name: change.turbines(turbines) for name, turbines in self.kept.items()}
        return Document(
            self.project.changed(change.values(self.project)), change.turbines(self.turbines), kept
        )


def _with_one_place_for_wind(project: Project, values: Mapping[str, Any]) -> Mapping[str, Any]:
    """The wind has a mast or is undisturbed, whichever was said last. Nothing is said of a new file yet."""
    if values.get("wind.undisturbed"):
        return {"wind.position": None, **values}
    is_new_file = values.get("wind.file", project.settings.wind.file) != project.settings.wind.file
    if project.settings.wind.undisturbed and (values.get("wind.position") or is_new_file):
        return {"wind.undisturbed": None, **values}
    return values


class History:
    def __init__(self, document: Document) -> None:
        self.current = document
        # Each entry is the name of an edit, and the document on the far side of it.
        self.past: list[tuple[str, Document]] = []
        self.future: list[tuple[str, Document]] = []

    def push(self, name: str, document: Document) -> None:
        self.past = [*self.past[-_MOST_STEPS:], (name, self.current)]
        self.current, self.future = document, []

    def undo(self) -> None:
        self._step(self.past, self.future)

    def redo(self) -> None:
        self._step(self.future, self.past)

    def _step(self, source: list[tuple[str, Document]], target: list[tuple[str, Document]]) -> None:
        if source:
            name, document = source.pop()
            target.append((name, self.current))
            self.current = document
