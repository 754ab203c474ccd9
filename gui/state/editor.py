"""Every change to the document. Each can be undone; one that is refused says why and changes nothing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from gui.state.document import Document
from gui.state.model import Model, Topic
from ridgewind import InputError
from ridgewind.base.records import MOST_EVALUATED, Placement
from ridgewind.inputs.layout import not_on_offer, project_coordinates
from ridgewind.inputs.site import Site
from ridgewind.inputs.turbines import check_hub_height
from ridgewind.interactive.outlines import BOUNDARY, Outline, Path, areas_of
from ridgewind.interactive.receptors import Receptor, free_name, limits_for_next, one_by_one
from ridgewind.interactive.reprojection import Reprojection
from ridgewind.parts.registry import PARTS
from ridgewind.project.file import import_entry
from ridgewind.project.fingerprints import section_stamps
from ridgewind.project.layouts import Turbines, free_ids

_CLEARANCE_M = 15
_DECIDE_THE_CRS = {"site.crs", "site.terrain", BOUNDARY}
# After an edit of these, the figures are computed again without being asked for.
_NEED_NO_FLOW = {"receptors", *(part.table for part in PARTS if part.step == "Permits")}


class Editor:
    def __init__(self, model: Model) -> None:
        self.model = model

    def undo(self) -> None:
        self._travel(self.model.history.undo)

    def redo(self) -> None:
        self._travel(self.model.history.redo)

    def edit(self, values: Mapping[str, Any], name: str = "") -> bool:
        """Set keys of the project."""
        label = self.model.wording.label(next(iter(values))) or "settings"
        return self._try(name or f"change {label[0].lower()}{label[1:]}", lambda: self._with_values(values))

    def correct(self, path: FilePath, corrections: Mapping[str, Any]) -> bool:
        """How a file is read."""
        project = self.model.project
        entry = import_entry(project, path)
        key = f"imports.{len(project.settings.imports) if entry is None else entry}"
        return self.edit(
            {key: {"file": project.name_for(path), **corrections} if corrections else None},
            f"correct {path.name}",
        )

    @property
    def key_for_new_type(self) -> str:
        """The user's first type takes the place of the one that stood in for it."""
        types = self.model.project.settings.turbines
        return f"turbines.{0 if types == [self.model.stand_in] else len(types)}"

    def set_turbines(self, name: str, turbines: Turbines) -> bool:
        return self._try(name, lambda: self._with_turbines(turbines), selection=())

    def add_turbine(self, x: float, y: float) -> bool:
        """Of the same kind as the last one."""
        turbines, specs = self.model.document.turbines, self.model.specs

        def added() -> Document:
            if not specs:
                raise InputError("Choose a turbine type first, in the step Turbines.")
            if len(turbines) >= MOST_EVALUATED:
                raise InputError(f"A layout holds at most {MOST_EVALUATED:,} turbines.")
            kind = specs[0].hub_heights_m[0], specs[0].turbine.name
            if turbines and any(spec.turbine.name == turbines[-1].type for spec in specs):
                kind = turbines[-1].hub_height_m, turbines[-1].type
            name = next(free_ids(one.id for one in turbines))
            return self._with_turbines((*turbines, Placement(*self._on_ground(x, y), *kind, name)))

        return self._try("add a turbine", added)

    def move_turbine(self, row: int, x: float, y: float) -> bool:
        def moved(turbine: Placement) -> Placement:
            east, north = self._on_ground(x, y)
            return replace(turbine, x=east, y=north)

        return self._change("move a turbine", [row], moved)

    def delete_turbines(self, rows: Sequence[int]) -> bool:
        left = tuple(one for row, one in enumerate(self.model.document.turbines) if row not in rows)
        return self.set_turbines("delete turbines" if len(rows) > 1 else "delete a turbine", left)

    def lock(self, rows: Sequence[int], locked: bool) -> bool:
        return self._change("lock" if locked else "unlock", rows, lambda one: replace(one, locked=locked))

    def pin_mode(self, rows: Sequence[int], mode: str) -> bool:
        """Without a mode, the best is chosen again."""
        return self._change(
            "pin a mode" if mode else "unpin a mode", rows, lambda one: replace(one, mode=mode)
        )

    def refit(
        self, rows: Sequence[int], type_name: str | None = None, hub_height_m: float | None = None
    ) -> bool:
        """A new type keeps the tower if its blades clear the ground, and else takes its own lowest."""
        specs = {spec.turbine.name: spec for spec in self.model.specs}

        def refitted(turbine: Placement) -> Placement:
            spec = specs.get(type_name or turbine.type)
            if spec is None:
                raise InputError(f'The type "{turbine.type}" is not in the project. Choose a type first.')
            is_tall_enough = turbine.hub_height_m >= spec.turbine.diameter_m / 2 + _CLEARANCE_M
            kept_m = turbine.hub_height_m if is_tall_enough else min(spec.hub_heights_m)
            height_m = float(kept_m if hub_height_m is None else hub_height_m)
            check_hub_height(height_m, spec.turbine, self.model.project.settings.site.roughness, "Hub height")
            mode = turbine.mode if spec.turbine.name == turbine.type else ""
            return replace(turbine, type=spec.turbine.name, hub_height_m=height_m, mode=mode)

        return self._change("change the type" if type_name else "change the hub height", rows, refitted)

    def move_to_heights_on_offer(self) -> bool:
        """Each turbine whose type no longer comes on its tower takes the nearest that it does."""
        turbines = list(self.model.document.turbines)
        for row, spec in not_on_offer(turbines, self.model.specs).items():
            turbines[row] = replace(
                turbines[row], hub_height_m=spec.nearest_height_m(turbines[row].hub_height_m)
            )
        return self._try("move to the heights on offer", lambda: self._with_turbines(tuple(turbines)))

    def place_mast(self, table: str, x: float, y: float) -> bool:
        return self._try(
            "place the mast", lambda: self._with_values({f"{table}.position": self._on_ground(x, y)})
        )

    def add_receptor(self, x: float, y: float) -> bool:
        """With the height and the limits of the one before."""
        project, known = self.model.project, self.model.receptors.value

        def added() -> Document:
            name = free_name(project, known.receptors if known else ())
            entry = {"name": name, "position": self._coordinates(x, y), **limits_for_next(project)}
            return self._with_values({f"receptors.{len(project.settings.receptors)}": entry})

        return self._try("add a receptor", added)

    def move_receptor(self, row: int, x: float, y: float) -> bool:
        position = partial(self._coordinates, x, y)
        with self.model.batch():
            is_moved = self._try("move a receptor", lambda: self._with_receptor(row, ".position", position()))
            self.model.select(receptor=row)
        return is_moved

    def delete_receptor(self, row: int) -> bool:
        return self._try("delete a receptor", lambda: self._with_receptor(row, "", None))

    def split_receptors(self, entry: int) -> bool:
        return self._try("edit receptors one by one", lambda: self._one_by_one(entry))

    def draw(self, is_boundary: bool, corners: np.ndarray) -> str | None:
        """Gives the new shape's key."""
        key = (
            BOUNDARY if is_boundary else f"site.exclusions.{len(self.model.project.settings.site.exclusions)}"
        )
        name = "draw the boundary" if is_boundary else "draw an exclusion"
        return key if self.reshape(Outline(key, (Path("shell", corners),)), name) else None

    def reshape(self, outline: Outline, name: str = "reshape") -> bool:
        return self._try(name, lambda: self._with_values(outline.values(self._site().frame)))

    def delete_shape(self, key: str) -> bool:
        self.model.select()
        return self.edit({key: None}, "delete the boundary" if key == BOUNDARY else "delete an exclusion")

    def keep_layout(self, name: str) -> bool:
        document = self.model.document
        return self._try(
            "keep a layout", lambda: replace(document, kept={**document.kept, name: document.turbines})
        )

    def rename_layout(self, old: str, new: str | None) -> bool:
        """None deletes it."""
        document = self.model.document
        kept = {
            name if name != old else new: one
            for name, one in document.kept.items()
            if name != new or name == old
        }
        left = {name: turbines for name, turbines in kept.items() if name is not None}
        return self._try(
            "rename a layout" if new else "delete a layout", lambda: replace(document, kept=left)
        )

    def _site(self) -> Site:
        if self.model.preview is None:
            raise InputError("There is no map yet. Choose a terrain or a boundary file first.")
        return self.model.preview.site

    def _on_ground(self, x: float, y: float) -> tuple[float, float]:
        if np.isnan(self._site().land.elevation_m(np.array([x]), np.array([y]))[0]):
            raise InputError("There is no elevation data there. Choose a place on the terrain.")
        return self._coordinates(x, y)

    def _coordinates(self, x: float, y: float) -> tuple[float, float]:
        """In the project's CRS."""
        east, north = project_coordinates(self._site().frame, np.array([x]), np.array([y]))
        return east[0], north[0]

    def _receptors(self) -> tuple[Receptor, ...]:
        if (read := self.model.receptors.current) is None:
            raise InputError(self.model.receptors.fault or "The receptors are still being read. Try again.")
        return read.receptors

    def _one_by_one(self, entry: int) -> Document:
        project = one_by_one(self.model.project, self._site(), self._receptors(), entry)
        return replace(self.model.document, project=project)

    def _with_receptor(self, row: int, key: str, value: object) -> Document:
        """The receptors of a file are first copied into the project."""
        receptors, document = self._receptors(), self.model.document
        entry = receptors[row].entry
        if document.project.settings.receptors[entry].file:
            document = self._one_by_one(entry)
            entry += sum(one.entry == entry for one in receptors[:row])
        return document.changed({f"receptors.{entry}{key}": value})

    def _with_values(self, values: Mapping[str, Any]) -> Document:
        """Coordinates keep their places, whatever happens to the CRS."""
        document, preview = self.model.document, self.model.preview
        if self.model.is_searching and _DECIDE_THE_CRS & values.keys():
            raise InputError("The site cannot change during a search. Wait for it, or press Cancel.")
        changed, crs = document.changed(values), preview.site.frame.crs if preview else None
        if not (preview and crs and changed.holds_coordinates and _DECIDE_THE_CRS & values.keys()):
            return changed
        if "site.crs" not in values:
            return changed.changed({"site.crs": changed.project.settings.site.crs or preview.crs})
        if preview.site.is_anchored and not preview.land_fault:
            return changed.reprojected(Reprojection.to(values["site.crs"], crs))
        return changed

    def _with_turbines(self, turbines: Turbines) -> Document:
        if self.model.is_searching:
            raise InputError("Turbines cannot be edited during a search. Wait for it, or press Cancel.")
        return replace(self.model.document, turbines=turbines)

    def _change(self, name: str, rows: Sequence[int], change: Callable[[Placement], Placement]) -> bool:
        turbines, chosen = self.model.document.turbines, set(rows)
        return self._try(
            name,
            lambda: self._with_turbines(
                tuple(change(one) if row in chosen else one for row, one in enumerate(turbines))
            ),
        )

    def _try(
        self, name: str, change: Callable[[], Document], selection: tuple[int, ...] | None = None
    ) -> bool:
        try:
            document = change()
        except InputError as error:
            self.model.fail(str(error))
            return False
        if selection is not None:
            self.model.selection = selection
        is_current = self._is_current
        if document != self.model.document:
            self.model.history.push(name, document)
            self.model.record(f"Edit: {name}")
        self._changed(is_current)
        return True

    def _travel(self, step: Callable[[], None]) -> None:
        count = len(self.model.document.turbines)
        if not (self.model.is_searching or self.model.moving):
            is_current = self._is_current
            step()
            self.model.selection = self.model.selection if len(self.model.document.turbines) == count else ()
            self._changed(is_current)

    @property
    def _is_current(self) -> bool:
        """The figures are, or have been asked for."""
        return not self.model.is_stale or self.model.update_asked_for == self.model.stamps

    def _changed(self, was_current: bool) -> None:
        model = self.model
        before, model.stamps = model.stamps, section_stamps(model.project)
        changed = {name for name, stamp in model.stamps.items() if stamp != before[name]}
        may_be_cure = model.update_asked_for == before and model.bench_fault
        if was_current and changed and (changed <= _NEED_NO_FLOW or may_be_cure):
            model.update_asked_for = model.stamps
        if len(model.stamps["receptors"]) != len(before["receptors"]):
            model.receptor = None
        model.shape = model.shape if model.shape in areas_of(model.project) else None
        model.estimate = model.estimate if model.moving and model.evaluation is None else None
        model.moving = None
        model.say("")
        model.notify(Topic.DOCUMENT, Topic.SELECTION)
