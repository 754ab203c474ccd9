"""Takes files that are dropped or chosen, in any order, and puts each where it belongs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from gui.actions.import_dialog import ImportDialog
from gui.actions.layout_import import LayoutImport
from gui.controller import Controller
from gui.jobs.worker import single
from gui.state.view import Tool
from gui.widgets import dialogs
from ridgewind import InputError, Project
from ridgewind.base.errors import OpenQuestionError
from ridgewind.formats.elevation.points import HOW_TO_ADD_HEIGHTS
from ridgewind.formats.elevation.reader import is_raster, open_raster
from ridgewind.formats.registry import is_sidecar
from ridgewind.formats.vector.shapes import may_list_points
from ridgewind.inputs.wind import resource_grid
from ridgewind.interactive.file_kinds import Role, roles_of
from ridgewind.interactive.inspection import KIND_OF, Facts, facts_of
from ridgewind.interactive.receptors import limits_for_next
from ridgewind.project.file import source_of

_NEW_SITE, _REPLACE, _ADD_TILE = "Start a new site", "Replace the terrain", "Add it to the terrain"
_FROM_DEM, _AS_BOUNDARY = "Take heights from a DEM…", "Use its outline as the boundary"
_SHORTEST_REFERENCE_YEARS = 0.9


@dataclass(frozen=True)
class _DroppedFile:
    """A file, with what it holds when it is read for each of its possible uses."""

    path: Path
    readings: dict[Role, Facts | InputError]

    @property
    def record_years(self) -> float:
        """Of a series of wind, or else 0."""
        facts = self.readings.get(Role.WIND)
        return (facts["record_years"] or 0) if isinstance(facts, dict) else 0


def _read_for_roles(project: Project, path: Path, role: Role | None) -> _DroppedFile:
    def reading(role: Role) -> Facts | InputError:
        source = source_of(project, path, [])
        try:
            if role is Role.TERRAIN and is_raster(source):
                open_raster(source)  # its cells may be many, and are read for the map
                return {}
            facts = {} if role is Role.PROJECT else facts_of(source, KIND_OF[role], None, project)
            if role is Role.LAYOUT and source.invites_correction:
                return OpenQuestionError()  # once it is on the map, there is no file left to correct
            return facts
        except InputError as error:
            return error

    try:
        roles = [role] if role else roles_of(source_of(project, path, []))
    except OpenQuestionError:
        roles = list(Role)[1:]
    except InputError as error:
        return _DroppedFile(path, {Role.NEIGHBOUR: error})
    return _DroppedFile(path, {role: reading(role) for role in roles})


class FileDropHandler(QObject):
    took = Signal(object)  # the role

    def __init__(self, window: QWidget, controller: Controller, may_leave: Callable[[], bool]) -> None:
        super().__init__(window)
        self._window, self._controller, self._may_leave = window, controller, may_leave
        self._model, self._worker = controller.model, controller.workers.new("import")
        self._layouts = LayoutImport(controller, lambda: self.took.emit(Role.LAYOUT))

    def take(self, paths: Sequence[Path], role: Role | None = None, as_new_site: bool = False) -> None:
        """Without a role, each file's use is found from its content."""
        files = [path.absolute() for path in paths if not is_sidecar(path)] or paths[:1]
        project = self._model.project
        if self._model.activity:
            self._model.fail("Ridgewind is busy. Wait for it, or press Cancel, and give the files again.")
            return
        work = single(lambda: [_read_for_roles(project, path, role) for path in files])
        self._controller.start(
            "Reading",
            work,
            lambda dropped: self._use_all(dropped, is_chosen=role is not None, as_new_site=as_new_site),
        )

    def review(self, name: str, role: Role) -> None:
        """Of a file that the project names."""
        path = self._model.project.locate(name)
        if answer := self._ask_how_to_read(path, role):
            self._controller.editor.correct(path, answer[1])

    def _use_all(self, dropped: list[_DroppedFile], is_chosen: bool, as_new_site: bool) -> None:
        # Of two series, the shorter is the mast's.
        dropped.sort(key=lambda file: (list(Role).index(next(iter(file.readings))), file.record_years))
        if dropped and Role.PROJECT in dropped[0].readings:
            if self._may_leave():
                self._controller.open(dropped[0].path)
            return
        used, faults, has_tile, has_grid = [], [], False, False
        for file in dropped:
            is_for_this_project = self._model.is_open and not as_new_site
            if is_for_this_project and not is_chosen and self._may_be_reference(file):
                file.readings[Role.REFERENCE] = file.readings[Role.WIND]
            if is_for_this_project and not is_chosen and self._may_be_mast(file):
                file.readings[Role.MAST] = file.readings[Role.WIND]
            role = self._role_of(file, is_for_this_project)
            facts, corrections = file.readings[role] if role else None, None
            if role and isinstance(facts, OpenQuestionError):
                facts, corrections = self._ask_how_to_read(file.path, role) or (None, None)
            if isinstance(facts, InputError):
                faults.append(str(facts))
            if role is None or not isinstance(facts, dict):
                continue
            is_tile = has_grid if role is Role.WIND else has_tile
            if (
                role is Role.TERRAIN
                and self._model.project.settings.site.terrain
                and not (as_new_site or is_chosen or has_tile)
            ):
                answer = dialogs.ask_which(
                    self._window, f"What is {file.path.name} for?", [_NEW_SITE, _REPLACE, _ADD_TILE]
                )
                as_new_site, is_tile = answer == _NEW_SITE, answer == _ADD_TILE
                if answer is None:
                    continue
            if as_new_site or not self._model.is_open:
                if not self._may_leave():
                    return
                self._controller.begin(file.path.parent)
            if corrections is not None:
                self._controller.editor.correct(file.path, corrections)
            self._use(file.path, role, facts, is_tile)
            used.append(f"{file.path.name} as {role.value.lower()}")
            as_new_site = False
            has_tile |= role is Role.TERRAIN and bool(facts.get("elevation_range_m", True))
            has_grid |= facts.get("form") == resource_grid.FORM
        if faults:
            self._model.fail("\n".join(faults))
        elif len(used) > 1 and not self._model.is_error:
            self._model.say(f"Took {', '.join(used)}.")

    def _may_be_mast(self, file: _DroppedFile) -> bool:
        """It is wind at one place, and the project has placed another file's mast."""
        project, facts = self._model.project, file.readings.get(Role.WIND)
        name, is_placed = project.settings.wind.file, self._model.wind_location.mast is not None
        is_point = isinstance(facts, dict) and facts["form"] != resource_grid.FORM
        return bool(is_point and is_placed and name and project.locate(name) != file.path)

    def _may_be_reference(self, file: _DroppedFile) -> bool:
        """It is a long series, and the project has another for its mast."""
        project, wind = self._model.project, self._model.wind.current
        if not (name := project.settings.wind.file) or (wind and wind.data.series is None):
            return False
        return file.record_years >= _SHORTEST_REFERENCE_YEARS and project.locate(name) != file.path

    def _role_of(self, file: _DroppedFile, is_for_this_project: bool) -> Role | None:
        roles = list(file.readings)
        has_boundary = is_for_this_project and self._model.project.settings.site.boundary is not None
        if len(roles) == 1 or (roles == [Role.BOUNDARY, Role.EXCLUSION] and not has_boundary):
            return roles[0]
        answer = dialogs.ask_which(self._window, f"What is {file.path.name}?", [role.value for role in roles])
        return Role(answer) if answer else None

    def _ask_how_to_read(self, path: Path, role: Role) -> tuple[Facts, dict[str, Any]] | None:
        dialog = ImportDialog(self._window, self._model, self._worker, path, KIND_OF[role])
        answer = (dialog.facts or {}, dialog.corrections) if dialog.exec() else None
        dialog.deleteLater()
        return answer

    def _use(self, path: Path, role: Role, facts: Facts, is_tile: bool) -> None:
        if role is Role.LAYOUT:
            self._layouts.wait_for_the_site(path)
        elif (values := self._values(path, role, facts, is_tile)) and self._controller.editor.edit(
            values, f"add {path.name}"
        ):
            self.took.emit(role)
            if role is Role.MAST and not facts["position"] and self._model.preview:
                self._model.use(Tool.MAST, next(iter(values)))

    def _values(self, path: Path, role: Role, facts: Facts, is_tile: bool) -> dict[str, Any] | None:
        """The keys that put a file in the project. None if the user backs out."""
        project, window = self._model.project, self._window
        site, name = project.settings.site, project.name_for(path)
        if role is Role.WIND:
            others = dict.fromkeys(("wind.file", "wind.cases", "wind.illustrative", "wind.resource_grid"))
            if facts["form"] != resource_grid.FORM:
                return others | {"wind.file": name}
            grids = project.settings.wind.resource_grid_files if is_tile else []
            return others | {"wind.resource_grid": [*grids, name] if grids else name}
        if role is Role.MAST:
            height_m = facts["height_m"] or dialogs.ask_metres(window, f"Height of {path.name}", 100, 500)
            entry = {"file": name, "height": height_m}
            return {f"masts.{len(project.settings.masts)}": entry} if height_m else None
        if role is Role.REFERENCE:
            return {"wind.reference": name}
        if role is Role.TURBINE:
            turbine = turbine_entry(window, name, facts)
            return turbine and {self._controller.editor.key_for_new_type: turbine}
        if role is Role.EXCLUSION:
            needs_buffer = facts["lines"] or facts["points"] or may_list_points(path)
            buffer_m = (
                dialogs.ask_metres(window, f"Distance to keep from {path.name}", 150, 100_000)
                if needs_buffer
                else 0
            )
            return (
                None
                if buffer_m is None
                else {f"site.exclusions.{len(site.exclusions)}": {"file": name, "buffer": buffer_m}}
            )
        if role is Role.NEIGHBOUR:
            return {f"neighbours.{len(project.settings.neighbours)}.file": name}
        if role is Role.RECEPTOR:
            return {
                f"receptors.{len(project.settings.receptors)}": {"file": name, **limits_for_next(project)}
            }
        if role is Role.COVER:  # what was said of another map's values does not hold for this one
            return {"site.roughness_map": name} | ({"site.land_cover": None} if site.roughness_map else {})
        if role is Role.BOUNDARY:
            return {"site.boundary": name}
        if facts.get("elevation_range_m", True):
            return {"site.terrain": [*site.terrain_files, name] if is_tile and site.terrain else name}
        answer = dialogs.ask_which(
            window,
            f"{path.name} has no heights of the ground. {HOW_TO_ADD_HEIGHTS}",
            [_FROM_DEM, _AS_BOUNDARY],
        )
        if answer == _FROM_DEM and (dem := dialogs.choose_file(window, dialogs.TERRAIN, path.parent)):
            return {"site.terrain": project.name_for(dem), "site.boundary": name}
        return {"site.boundary": name} if answer == _AS_BOUNDARY else None


def turbine_entry(window: QWidget, name: str, facts: Facts) -> dict[str, Any] | None:
    """Asks for the diameter if the file does not give it."""
    if facts["diameter_m"]:
        return {"file": name}
    diameter_m = dialogs.ask_metres(
        window, f"Rotor diameter of {Path(name).name}", round(facts.get("likely_diameter_m") or 100), 500
    )
    return {"file": name, "diameter": diameter_m} if diameter_m else None
