"""Takes files that are dropped or chosen, in any order, and puts each where it belongs."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from gui import dialogs
from gui.controller import Controller
from gui.lane import single
from gui.state.model import Topic
from gui.state.status import counted
from ridgewind import InputError
from ridgewind.formats.layout import read_layout
from ridgewind.intake import SIDECAR_SUFFIXES, Intake, Role, look_at
from ridgewind.placing import place_file

_NEW_SITE, _REPLACE = "Start a new site", "Replace the terrain"


class Receiver(QObject):
    took = Signal(object)  # the role

    def __init__(self, window: QWidget, controller: Controller, may_leave: Callable[[], bool]) -> None:
        super().__init__(window)
        self._window, self._controller, self._may_leave = window, controller, may_leave
        self._model = controller.model
        self._waiting_layout: Path | None = None
        self._model.observe(self._forget, Topic.OPENED)
        self._model.observe(self._import_layout, Topic.INPUTS, Topic.ACTIVITY)

    def take(self, paths: Sequence[Path], as_new_site: bool = False) -> None:
        """Of files whose uses are not known yet."""
        files = [path for path in paths if path.suffix.lower() not in SIDECAR_SUFFIXES] or paths[:1]

        def look() -> tuple[list[Intake], list[str]]:
            found, faults = [], []
            for path in files:
                try:
                    found.append(look_at(path.absolute()))
                except InputError as error:
                    faults.append(str(error))
            return sorted(found, key=lambda one: list(Role).index(one.roles[0])), faults

        if self._model.activity:
            self._model.fail("Ridgewind is busy. Wait for it, or press Cancel, and give the files again.")
        else:
            self._controller.start(
                "Reading", single(look), lambda seen: self._use_all(seen[0], seen[1], as_new_site)
            )

    def take_as(self, path: Path, role: Role) -> None:
        """Of a file whose use the user has named."""
        if role is Role.EXCLUSION and not self._model.activity:
            self._controller.start(
                "Reading",
                single(lambda: look_at(path)),
                lambda seen: self._use(path, role, seen.covers_no_land),
            )
        else:
            self._use(path, role)

    def _use(self, path: Path, role: Role, covers_no_land: bool = False) -> None:
        settings, name = self._model.project.settings, self._model.project.name_for(path)
        values: dict[str, Any] = {}
        if role is Role.LAYOUT:
            self._waiting_layout = path
            self._model.say(f"{path.name} will be placed as soon as there is a site and a turbine type.")
            self._import_layout()
        elif role is Role.WIND:
            values = {"wind.file": name, "wind.cases": None, "wind.illustrative": None}
        elif role is Role.TURBINE:
            if diameter_m := dialogs.ask_metres(self._window, f"Rotor diameter of {path.name}", 100, 500):
                values = {f"turbines.{len(settings.turbines)}": {"file": name, "diameter": diameter_m}}
        elif role is Role.EXCLUSION:
            question = f"Distance to keep from {path.name}"
            buffer_m = dialogs.ask_metres(self._window, question, 150, 100_000) if covers_no_land else 0
            if buffer_m is not None:
                values = {
                    f"site.exclusions.{len(settings.site.exclusions)}": {"file": name, "buffer": buffer_m}
                }
        elif role is Role.NEIGHBOUR:
            values = {f"neighbours.{len(settings.neighbours)}.file": name}
        else:
            values = {"site.terrain" if role is Role.TERRAIN else "site.boundary": name}
        if values and self._controller.editor.edit(values, f"add {path.name}"):
            self.took.emit(role)

    def _use_all(self, found: list[Intake], faults: list[str], as_new_site: bool) -> None:
        if found and found[0].roles[0] is Role.PROJECT:
            if self._may_leave():
                self._controller.open(found[0].path)
            return
        used = []
        for intake in found:
            role = self._role_of(intake, self._model.is_open and not as_new_site)
            if role is Role.TERRAIN and not as_new_site and self._model.project.settings.site.terrain:
                answer = dialogs.ask_which(
                    self._window, f"What is {intake.path.name} for?", [_NEW_SITE, _REPLACE]
                )
                role, as_new_site = (role if answer else None), answer == _NEW_SITE
            if role is None:
                continue
            if as_new_site or not self._model.is_open:
                if not self._may_leave():
                    return
                self._controller.begin(intake.path.parent)
                as_new_site = False
            self._use(intake.path, role, intake.covers_no_land)
            used.append(f"{intake.path.name} as {role.value.lower()}")
        if faults:
            self._model.fail("\n".join(faults))
        elif len(used) > 1:
            self._model.say(f"Took {', '.join(used)}.")

    def _role_of(self, intake: Intake, is_for_this_project: bool) -> Role | None:
        has_boundary = is_for_this_project and self._model.project.settings.site.boundary is not None
        if len(intake.roles) == 1 or (intake.roles == (Role.BOUNDARY, Role.EXCLUSION) and not has_boundary):
            return intake.roles[0]
        answer = dialogs.ask_which(
            self._window, f"What is {intake.path.name}?", [role.value for role in intake.roles]
        )
        return Role(answer) if answer else None

    def _forget(self) -> None:
        self._waiting_layout = None

    def _import_layout(self) -> None:
        model, path = self._model, self._waiting_layout
        preview, offers, warnings = model.site.current, model.offers, list[str]()
        if not (path and preview and offers) or model.activity:
            return
        self._waiting_layout, roughness_m = None, model.project.settings.site.roughness

        def read() -> Any:
            placed = place_file(read_layout(path, warnings), preview.site, offers, roughness_m, warnings)
            return placed.placements(preview.site.frame)

        def done(turbines: Any) -> None:
            if self._controller.editor.set_turbines(f"import {path.name}", turbines):
                model.say(
                    " ".join([f"Placed {counted(len(turbines), 'turbine')}.", *dict.fromkeys(warnings)])
                )
                self.took.emit(Role.LAYOUT)

        self._controller.start("Reading the layout", single(read), done)
