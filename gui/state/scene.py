"""The things on the map, in its frame. Each is worked out again only when what it depends on changes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from gui.state.model import Model
from gui.state.receptors import Mark, current_rows, marks
from ridgewind import InputError
from ridgewind.inputs.layout import LocalLayout, local_positions, place
from ridgewind.inputs.site import Site
from ridgewind.inputs.turbines import configs_on_offer
from ridgewind.interactive.outlines import Outline, outlines_of
from ridgewind.interactive.permit_check import EllipticalSpacing, ellipse_of, quick_pieces
from ridgewind.interactive.receptors import Receptor
from ridgewind.maps.colours import by_hub_height
from ridgewind.maps.sheet import place_name
from ridgewind.parts.assembly import assemble
from ridgewind.studies.violations import Violation, broken_limits

Value = TypeVar("Value")


class Scene:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._known: dict[str, tuple[object, Any]] = {}

    @property
    def positions(self) -> np.ndarray:
        """A row of x and y for each turbine, with the dragged one under the mouse."""
        preview, turbines, moving = self._model.preview, self._model.turbines, self._model.moving
        if preview is None:
            return np.empty((0, 2))
        rows = self._kept(
            "positions",
            (preview, turbines),
            lambda: np.column_stack(local_positions(preview.site.frame, turbines)),
        )
        if moving:
            rows = rows.copy()
            rows[moving.row] = moving.x, moving.y
        return rows

    @property
    def neighbours(self) -> LocalLayout:
        is_on_this_map = (
            self._model.neighbours.made_for and self._model.neighbours.made_for[0] is self._model.preview
        )
        return (self._model.neighbours.value if is_on_this_map else None) or LocalLayout.together()

    @property
    def masts(self) -> dict[str, np.ndarray]:
        """Those that are placed, by their table in the project."""
        model, bench = self._model, self._model.bench.current
        places = {"wind": model.wind_location.mast}
        read = {one.setting: one.wind.mast for one in bench.inputs.named_masts} if bench else {}
        for index, mast in enumerate(model.project.settings.masts if model.preview else ()):
            if model.preview and mast.position:
                x, y = model.preview.site.frame.to_local(mast.position[0], mast.position[1])
                places[f"masts.{index}"] = float(x), float(y)
            elif from_file := read.get(f"masts[{index + 1}]"):
                places[f"masts.{index}"] = from_file.x, from_file.y
        return {
            table: np.array(place) for table, place in places.items() if place and np.isfinite(place).all()
        }

    @property
    def site(self) -> Site | None:
        """With the setbacks of the smallest tower on offer."""
        preview, types = self._model.preview, self._model.types.value
        if preview is None:
            return None
        specs = types.specs if types else []
        return self._kept("site", (preview, types), lambda: preview.site.for_towers(configs_on_offer(specs)))

    @property
    def receptors(self) -> tuple[Receptor, ...]:
        """They may lag behind the project, but never in their frame."""
        slot = self._model.receptors
        return slot.value.receptors if slot.value and slot.made_for[0] is self._model.preview else ()

    @property
    def selected_receptor(self) -> Receptor | None:
        row, receptors = self._model.receptor, self.receptors
        return receptors[row] if row is not None and row < len(receptors) else None

    @property
    def receptor_places(self) -> np.ndarray:
        """A row of x and y for each. One that has just been moved is in its new place."""
        model, receptors, entries = self._model, self.receptors, self._model.project.settings.receptors

        def places() -> np.ndarray:
            rows = np.array([(one.x, one.y) for one in receptors]).reshape(-1, 2)
            read = model.receptors.made_for[1] if receptors else []
            for row, one in enumerate(receptors if len(read) == len(entries) else ()):
                if (
                    model.preview
                    and (now := entries[one.entry].position)
                    and now != read[one.entry]["position"]
                ):
                    rows[row] = model.preview.site.frame.to_local(now[0], now[1])
            return rows

        return self._kept("receptors", (model.preview, model.receptors.value, model.project), places)

    @property
    def receptor_marks(self) -> list[Mark]:
        model, receptors = self._model, self.receptors
        key = receptors, current_rows(model), model.estimate, model.project, model.view.colouring
        return self._kept("marks", key, lambda: marks(model, receptors))

    @property
    def ellipse(self) -> EllipticalSpacing | None:
        bench = self._model.bench.current
        return ellipse_of(bench.inputs) if bench else None

    @property
    def outlines(self) -> dict[str, Outline]:
        preview, project = self._model.preview, self._model.project
        if preview is None:
            return {}
        key = preview, project.settings.site
        return self._kept("outlines", key, lambda: outlines_of(project, preview.site.frame, preview.files))

    @property
    def hub_colours(self) -> dict[float, str]:
        """By the heights on offer, so that they do not change as turbines appear."""
        offered = [height for spec in self._model.specs for height in spec.hub_heights_m]
        return by_hub_height(offered, [turbine.hub_height_m for turbine in self._model.turbines])

    @property
    def placed(self) -> LocalLayout | None:
        """The turbines on the map with their types, if those are known."""
        model = self._model
        preview, turbines, specs = model.preview, model.turbines, model.specs

        def resolved() -> LocalLayout | None:
            try:
                return place(turbines, preview.site, specs, 0, []) if preview and specs else None
            except InputError:  # the evaluation reports it
                return None

        return self._kept("placed", (preview, turbines, model.types.current), resolved)

    @property
    def violations(self) -> list[Violation]:
        """Those of a permit are slow to find, and rest on the modes, so they come with the other figures."""
        model = self._model
        preview, settings, bench = model.preview, model.project.settings, model.bench.current
        if model.is_searching or preview is None or (placed := self.placed) is None:
            return []
        if (result := model.result) and not (model.is_stale or model.moving):
            return list(result._provenance.violations)

        def found() -> list[Violation]:
            x, y = self.positions.T
            from_flow = quick_pieces(bench.inputs) if bench else {}
            parts = assemble(settings, preview.site.frame, preview.site.land, from_flow)
            return broken_limits(parts.constraints, replace(placed, x=x, y=y), self.neighbours)

        quick = self._kept(
            "violations", (placed, settings, bench, model.moving, model.neighbours.value), found
        )
        return [*quick, *(model.estimate.permits.violations if model.estimate else ())]

    def describe_place(self, x: float, y: float) -> str:
        model, point = self._model, (np.array([x]), np.array([y]))
        if model.preview is None:
            return ""
        site = model.preview.site
        parts = [place_name(site, x, y, 5)]
        if site.frame.crs is not None and not site.frame.crs.is_geographic:
            parts.append("x {:z.0f}, y {:z.0f}".format(*site.frame.from_local(x, y)))
        if site.cover and model.view.colouring == "roughness":
            roughness_m, lift_m = np.exp(site.cover.log_roughness(*point)), site.cover.displacement_m(*point)
            parts.append(f"roughness {roughness_m[0]:.2g} m, displacement {lift_m[0]:.0f} m")
        impact = None if model.impacts.is_pending or model.moving else model.impact
        if impact and np.isfinite(value := impact.at(*point)[0]):
            name, _, unit = impact.layer.scale.title.partition(" (")
            figure = f"{value:.{0 if impact.is_count else 1}f} {unit.removesuffix(')')}"
            parts.append(f"{name[0].lower()}{name[1:]}: {figure}")
        ground_m = site.land.elevation_m(*point)[0]
        if np.isnan(ground_m):
            return "   |   ".join([*parts, "no elevation data"])
        if site.land.is_water(*point)[0]:
            parts.append(f"water at {site.land.water_level_m:g} m")
        else:
            parts.append(f"ground {ground_m:,.0f} m, slope {site.land.slope_deg(*point)[0]:.0f}°")
        layer = model.mean_wind.current
        if model.view.colouring == "case" and model.case_map.current:
            layer = model.case_map.current.speed
        if layer and np.isfinite(speed := layer.at(*point)[0]):
            parts.append(f"{layer.scale.title.removesuffix(' (m/s)').lower()}: {speed:.2f} m/s without wakes")
        if model.wakes.current and (lost := model.wakes.current.at(*point)[0]) >= 0.5:
            parts.append(f"less {lost:.0f}% in wakes from {model.view.case.direction_deg:g}°")
        return "   |   ".join(parts)

    def _kept(self, name: str, key: object, make: Callable[[], Value]) -> Value:
        if name not in self._known or self._known[name][0] != key:
            self._known[name] = key, make()
        value: Value = self._known[name][1]
        return value
