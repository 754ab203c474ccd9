"""Given turbines, from a file or the project, as positions in the local frame and configs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from engine.arrays import Floats
from engine.energy.farm import FarmModel
from engine.layout import Layout
from engine.turbine import TurbineConfig
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError, listed, suggestion
from ridgewind.base.names import plain_name
from ridgewind.base.notices import Notice
from ridgewind.base.records import Placement
from ridgewind.formats.layout import LayoutFile
from ridgewind.formats.turbine.choice import number_of
from ridgewind.inputs.permits.modes import STANDARD, STOPPED
from ridgewind.inputs.site import Site
from ridgewind.inputs.turbines import TurbineSpec, check_hub_height, smallest_first, spec_named
from terrain.frame import LocalFrame
from terrain.geodesy import short_name

OWN_LAYOUT = "The layout"


class _Row(NamedTuple):
    id: int | str
    hub_height_m: float  # NaN if not given
    type: str  # empty if not given
    mode: str  # empty if it is left to be chosen


@dataclass(frozen=True)
class _Origin:
    """Where turbines are listed: its name in messages, and its key in the project."""

    name: str
    setting: str


@dataclass(frozen=True, eq=False)
class LocalLayout:
    ids: Sequence[int | str]
    x: Floats
    y: Floats
    configs: Sequence[TurbineConfig]
    stated: frozenset[int] = frozenset()  # the rows whose modes the user has given

    @classmethod
    def together(cls, parts: Sequence["LocalLayout"] = ()) -> "LocalLayout":
        is_stated = [row in part.stated for part in parts for row in range(len(part.x))]
        return cls(
            [name for part in parts for name in part.ids],
            np.concatenate([np.empty(0), *(part.x for part in parts)]),
            np.concatenate([np.empty(0), *(part.y for part in parts)]),
            [config for part in parts for config in part.configs],
            _rows_of(is_stated),
        )

    @classmethod
    def of(cls, layout: Layout, configs: Sequence[TurbineConfig], ids: Sequence[int | str]) -> "LocalLayout":
        return cls(ids, layout.x, layout.y, [configs[config] for config in layout.config])

    def take(self, rows: Sequence[int]) -> "LocalLayout":
        which = np.array(rows, dtype=np.int64)
        return LocalLayout(
            [self.ids[row] for row in rows],
            self.x[which],
            self.y[which],
            [self.configs[row] for row in rows],
            _rows_of(row in self.stated for row in rows),
        )

    def among(self, known: Iterable[TurbineConfig] = ()) -> tuple[tuple[TurbineConfig, ...], Layout]:
        """The known configs followed by any others that these turbines have, and the layout in them."""
        own = sorted(self.configs, key=lambda one: (one.turbine.name, one.hub_height_m, one.turbine.mode))
        number = {config: index for index, config in enumerate(dict.fromkeys([*known, *own]))}
        return tuple(number), Layout(self.x, self.y, np.array([number[one] for one in self.configs]))

    def within(self, farm: FarmModel) -> tuple[FarmModel, Layout]:
        configs, layout = self.among(farm.configs)
        return replace(farm, configs=configs), layout

    def placements(self, frame: LocalFrame, locked: int = 0) -> tuple[Placement, ...]:
        """In the project's CRS, with the first few locked. Only stated modes are named."""
        rows = zip(*project_coordinates(frame, self.x, self.y), self.configs, self.ids, strict=True)
        return tuple(
            Placement(
                x,
                y,
                config.hub_height_m,
                config.turbine.name,
                id=name,
                locked=index < locked,
                mode=(config.turbine.mode or STANDARD) * (index in self.stated),
            )
            for index, (x, y, config, name) in enumerate(rows)
        )


def _rows_of(values: Iterable[object]) -> frozenset[int]:
    return frozenset(row for row, value in enumerate(values) if value)


def project_coordinates(frame: LocalFrame, x: Floats, y: Floats) -> tuple[list[float], list[float]]:
    return rounded(frame.crs, *frame.from_local(x, y))


def rounded(crs: CRS | None, x: Floats, y: Floats) -> tuple[list[float], list[float]]:
    """To a tenth of a millimetre or less, which hides the projection's own rounding."""
    decimals = 10 if crs is not None and crs.is_geographic else 4
    east, north = (np.round(values, decimals) + 0.0 for values in (x, y))
    return east.tolist(), north.tolist()


def local_positions(frame: LocalFrame, turbines: Sequence[Placement]) -> tuple[Floats, Floats]:
    if not turbines:
        return np.empty(0), np.empty(0)
    return frame.to_local([one.x for one in turbines], [one.y for one in turbines])


def place(
    turbines: Sequence[Placement],
    site: Site,
    specs: list[TurbineSpec],
    roughness_m: float,
    warnings: list[Notice],
) -> LocalLayout:
    x, y = local_positions(site.frame, turbines)
    if not np.all(np.hypot(x, y) < 1e6):
        raise InputError(f"{OWN_LAYOUT} is nowhere near the site. Check site.crs, or delete its turbines.")
    rows = [_Row(one.id, one.hub_height_m, one.type, one.mode) for one in turbines]
    origin = _Origin(OWN_LAYOUT, "layout")
    configs = _configs(rows, _specs(rows, specs, origin, warnings), roughness_m, origin, warnings)
    warnings += offer_warnings(turbines, specs)
    return LocalLayout([one.id for one in turbines], x, y, configs, _rows_of(row.mode for row in rows))


def place_file(
    file: LayoutFile,
    site: Site,
    specs: list[TurbineSpec],
    roughness_m: float,
    warnings: list[Notice],
    is_ours: bool = True,
) -> LocalLayout:
    """Another farm need not keep to the heights on offer."""
    origin = _Origin(file.positions.path.name, file.positions.setting)
    modes = _modes_in_use(file, specs, origin, warnings)
    rows = [_Row(*row) for row in zip(file.ids, file.hub_height_m.tolist(), file.types, modes, strict=True)]
    own_specs = _specs(rows, specs, origin, warnings)
    configs = _configs(rows, own_specs, roughness_m, origin, warnings)
    strays = [
        (spec, config.hub_height_m)
        for spec, config in zip(own_specs, configs, strict=True)
        if is_ours and spec.has_stated_heights and not spec.offers(config.hub_height_m)
    ]
    warnings += _offer_warnings(strays, specs, origin.name)
    return LocalLayout(file.ids, *file.positions.to_local(site.frame, warnings), configs, _rows_of(modes))


def require_ground(site: Site, x: Floats, y: Floats, names: Sequence[str], source: object) -> None:
    missing = np.flatnonzero(np.isnan(site.land.elevation_m(x, y)))
    if len(missing):
        others = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise InputError(
            f"{source}: there is no elevation data under {names[missing[0]]}{others}. "
            f"Check that the coordinates are in the project's CRS ({short_name(site.frame.crs)}), "
            "or use terrain that covers them."
        )


def on_ground(placed: LocalLayout, site: Site, source: object = OWN_LAYOUT) -> LocalLayout:
    require_ground(site, placed.x, placed.y, [f"turbine {name}" for name in placed.ids], source)
    return placed


def not_on_offer(turbines: Sequence[Placement], specs: Sequence[TurbineSpec]) -> dict[int, TurbineSpec]:
    """The rows of the turbines whose types do not come on their towers, with those types."""
    types = {name: spec_named(name, specs) for name in {one.type for one in turbines}}
    only = specs[0] if len(specs) == 1 else None
    return {
        row: spec
        for row, one in enumerate(turbines)
        if (spec := types[one.type] or only) and not spec.offers(one.hub_height_m)
    }


def offer_warnings(turbines: Sequence[Placement], specs: Sequence[TurbineSpec]) -> list[Notice]:
    strays = [(spec, turbines[row].hub_height_m) for row, spec in not_on_offer(turbines, specs).items()]
    return _offer_warnings(strays, specs, OWN_LAYOUT)


def _offer_warnings(
    strays: list[tuple[TurbineSpec, float]], specs: Sequence[TurbineSpec], source: str
) -> list[Notice]:
    warnings = []
    for number, spec in enumerate(specs, start=1):
        if heights := [height for own, height in strays if own is spec]:
            count = "1 turbine" if len(heights) == 1 else f"{len(heights)} turbines"
            warnings.append(
                Notice(
                    Code.HUB_HEIGHT_NOT_ON_OFFER,
                    f'{source} has {count} of "{spec.turbine.name}" at {_listed(heights)}, '
                    f"but turbines[{number}].hub_heights offers {_listed(spec.hub_heights_m)}. "
                    "Placed turbines keep their own heights, and the figures are for those.",
                    f"turbines[{number}].hub_heights",
                )
            )
    return warnings


def _listed(heights_m: Iterable[float]) -> str:
    *others, last = (f"{height:g}" for height in sorted(set(heights_m)))
    if len(others) > 4:
        return f"{others[0]} to {last} m"
    return f"{', '.join(others)} and {last} m" if others else f"{last} m"


def _specs(
    rows: list[_Row], specs: list[TurbineSpec], origin: _Origin, warnings: list[Notice]
) -> list[TurbineSpec]:
    """Of each row."""
    named = {
        name: spec_named(name, specs) or _assumed_spec(plain_name(name), specs, origin, warnings)
        for name in dict.fromkeys(row.type for row in rows)
    }
    return [named[row.type] for row in rows]


def _configs(
    rows: list[_Row],
    own_specs: list[TurbineSpec],
    roughness_m: float,
    origin: _Origin,
    warnings: list[Notice],
) -> list[TurbineConfig]:
    configs = []
    for (name, hub_height_m, _, mode), spec in zip(rows, own_specs, strict=True):
        if math.isnan(hub_height_m):
            hub_height_m = spec.hub_heights_m[0]
            notice = Notice(
                Code.HUB_HEIGHT_ASSUMED,
                f"{origin.name} does not give every hub height; "
                f"{hub_height_m:g} m is assumed, the lowest on offer.",
                origin.setting,
            )
            if len(spec.hub_heights_m) > 1 and notice not in warnings:
                warnings.append(notice)
        check_hub_height(hub_height_m, spec.turbine, roughness_m, f"{origin.name}, turbine {name}")
        configs.append(spec.config(hub_height_m, _mode_named(mode, spec, f"{origin.name}, turbine {name}")))
    return configs


def _modes_in_use(
    file: LayoutFile, specs: list[TurbineSpec], origin: _Origin, warnings: list[Notice]
) -> list[str]:
    """Where the turbines have no modes, a column of that name may mean anything."""
    if not any(file.modes) or any(len(spec.mode_names) > 1 for spec in specs):
        return file.modes
    text = f"{origin.name} names modes, but the turbines have none, so all run in the standard mode."
    warnings.append(Notice(Code.COLUMN_UNUSED, text, origin.setting))
    return [""] * len(file.modes)


def _mode_named(name: str, spec: TurbineSpec, source: str) -> str:
    """As the type spells it, and empty for the standard mode."""
    known = [STANDARD, *(mode.name for mode in spec.modes), STOPPED]
    if (number := number_of(name, known) if name else 0) is None:
        raise InputError(
            f'{source}: "{spec.turbine.name}" has no mode "{name}". Name one of {listed(known)}, '
            "or leave the mode blank to have it chosen."
        )
    return known[number] if number else ""


def _assumed_spec(
    name: str, specs: list[TurbineSpec], origin: _Origin, warnings: list[Notice]
) -> TurbineSpec:
    smallest = smallest_first(specs)[0]
    assumed = smallest.turbine.name
    if name and len(specs) > 1:
        known = suggestion(name, [spec.turbine.name for spec in specs])
        raise InputError(f'{origin.name}: the type "{name}" is not among the project\'s turbines. {known}')
    if name:
        finding = f'names the type "{name}"; the only type given, "{assumed}", is used for it.'
    else:
        finding = f'does not name every type; the one of least power, "{assumed}", is assumed.'
    notice = Notice(Code.TYPE_ASSUMED, f"{origin.name} {finding}", origin.setting)
    if (name or len(specs) > 1) and notice not in warnings:
        warnings.append(notice)
    return smallest
