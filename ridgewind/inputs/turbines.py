"""A project's turbines, from its files and from the library, as specs for the engine."""

import tomllib
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import NamedTuple

import resources
from engine.climate.atmosphere import SEA_LEVEL_DENSITY
from engine.turbine import TurbineConfig, TurbineType
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError, suggestion
from ridgewind.base.names import plain_name
from ridgewind.base.notices import Notice
from ridgewind.formats.common.quantities import normalised_name
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables.reader import TABLE_SUFFIXES
from ridgewind.formats.turbine.choice import number_of
from ridgewind.formats.turbine.reader import read_turbine, turbine_types
from ridgewind.inputs.permits.modes import STOPPED, Mode, at_density, in_mode, load_modes, stopped
from ridgewind.inputs.permits.sound_power import sound_power_of
from ridgewind.parts.permits.modes import ModeSchedule
from ridgewind.project.file import Project, source_of
from ridgewind.project.settings import TurbineSettings

#: From a hub's height above the ground to the air's density there.
DensityAt = Callable[[float], float]
_RESOLVED_HEIGHT_M, _RESOLVED_DIAMETERS = 80.0, 1.5
_SAME_HEIGHT_M = 0.05


class _Curves(NamedTuple):
    tables: dict[float, TurbineType]  # by their air density
    default_hub_heights_m: list[float]


@cache
def library() -> dict[str, dict[str, float]]:
    """Each library turbine's diameter and usual hub height."""
    return tomllib.loads((resources.TURBINES / "library.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class TurbineSpec:
    """A type, the towers that it comes on, and its prices."""

    turbine: TurbineType  # on its lowest tower
    hub_heights_m: list[float]  # rising
    base_cost: float
    cost_per_metre: float
    tables: dict[float, TurbineType]  # by their air density
    written_name: str = ""  # as the project spells it, and so its saved layouts
    has_stated_heights: bool = True
    density_at: DensityAt = lambda _: SEA_LEVEL_DENSITY
    modes: tuple[Mode, ...] = ()  # loudest first
    schedule: ModeSchedule = field(default_factory=ModeSchedule)
    # Configs are equal only if they share their curves. These are by the air's density and the mode.
    _curves: dict[tuple[float, str], TurbineType] = field(default_factory=dict, init=False, compare=False)

    def config(self, hub_height_m: float, mode: str = "") -> TurbineConfig:
        """With the curves for the air at that hub. The standard mode has no name."""
        price = self.base_cost + self.cost_per_metre * hub_height_m
        return TurbineConfig(self._turbine(self.density_at(hub_height_m), mode), hub_height_m, price)

    def _turbine(self, density: float, mode: str) -> TurbineType:
        if (density, mode) not in self._curves:
            if not mode:
                turbine = replace(at_density(self.tables, density), name=self.turbine.name)
            elif mode == STOPPED:
                turbine = stopped(self._turbine(density, ""), self.schedule.share)
            else:
                own = next(one for one in self.modes if one.name == mode)
                turbine = in_mode(self._turbine(density, ""), own, density, self.schedule.share)
            self._curves.setdefault((density, mode), turbine)
        return self._curves[density, mode]

    @property
    def mode_names(self) -> list[str]:
        """Those that may be chosen: the standard mode, and then the others, loudest first."""
        return ["", *(mode.name for mode in self.modes), *[STOPPED] * self.schedule.allow_stop]

    def scheduled(self, project: Project) -> "TurbineSpec":
        """With its modes running in the project's hours."""
        return replace(self, schedule=ModeSchedule.of(project.settings))

    def in_air(self, density_at: DensityAt) -> "TurbineSpec":
        spec = replace(self, density_at=density_at)
        return replace(spec, turbine=spec.config(self.hub_heights_m[0]).turbine)

    def at_density(self, density: float) -> "TurbineSpec":
        return self.in_air(lambda _: density)

    @property
    def remarks(self) -> str:
        """On how its curves come about, in sentences."""
        remarks = ["Thrust estimated."] * self.turbine.is_ct_estimated
        remarks += ["Stall-regulated: its power follows the air's density."] * self.turbine.is_stall_regulated
        if len(self.tables) > 1:
            remarks.append(
                f"Of its {len(self.tables)} tables, for {min(self.tables):g} to {max(self.tables):g} kg/m³, "
                "that nearest to the site's air is used."
            )
        return " ".join(remarks)

    def nearest_height_m(self, hub_height_m: float) -> float:
        """Of those on offer; of two as near, the lower."""
        return min(self.hub_heights_m, key=lambda offered: abs(offered - hub_height_m))

    def offers(self, hub_height_m: float) -> bool:
        return abs(self.nearest_height_m(hub_height_m) - hub_height_m) <= _SAME_HEIGHT_M


def smallest_first(specs: Iterable[TurbineSpec]) -> list[TurbineSpec]:
    """An order that owes nothing to the project's, nor to the heights on offer."""

    def size(spec: TurbineSpec) -> tuple[float, float, list[float], float, float, str]:
        own = spec.at_density(SEA_LEVEL_DENSITY).turbine
        curves = [*own.power_kw, *own.speed_ms, *own.ct]
        prices = spec.base_cost, spec.cost_per_metre
        return own.rated_power_kw, own.diameter_m, curves, *prices, spec.turbine.name

    return sorted(specs, key=size)


def configs_on_offer(specs: Iterable[TurbineSpec], with_modes: bool = False) -> list[TurbineConfig]:
    """In a fixed order, since searches draw configs, and break ties, by their number.

    A tower's modes follow its standard config. No search builds a turbine that never runs.
    """
    return [
        spec.config(height, mode)
        for spec in smallest_first(specs)
        for height in spec.hub_heights_m
        for mode in (spec.mode_names if with_modes else [""])
        if mode != STOPPED or spec.schedule.share < 1
    ]


def resolved_height_m(specs: Iterable[TurbineSpec]) -> float:
    """From where upwards the flow's grid must resolve the wind.

    It follows the rotors, not their towers, so that editing the heights on offer moves no yield.
    """
    return min(_RESOLVED_HEIGHT_M, *(_RESOLVED_DIAMETERS * spec.turbine.diameter_m for spec in specs))


def spec_named(name: str, specs: Sequence[TurbineSpec]) -> TurbineSpec | None:
    number = _number_of(name, [spec.turbine.name for spec in specs], [spec.written_name for spec in specs])
    return None if number is None else specs[number]


def type_name(name: str, project: Project) -> str:
    """The project's name for the type that a layout means; the layout's own if there is none."""
    names = type_names(project)
    number = _number_of(name, names, _written_names(project))
    return name if number is None else names[number]


def _number_of(name: str, names: list[str], written_names: list[str]) -> int | None:
    """By the strictest likeness that singles one out."""
    for known, likeness in ((written_names, str), (names, plain_name), (names, _letters_and_digits)):
        found = [number for number, one in enumerate(known) if likeness(one) == likeness(name) != ""]
        if len(found) == 1:
            return found[0]
    return None


def _letters_and_digits(name: str) -> str:
    return normalised_name(unicodedata.normalize("NFKC", plain_name(name)))


def load_specs(project: Project, warnings: list[Notice]) -> list[TurbineSpec]:
    if not project.settings.turbines:
        raise InputError(
            "The project has no turbine. "
            f'Add [[turbines]] with library = "{next(iter(library()))}", or a file.'
        )
    specs = []
    types = zip(project.settings.turbines, type_names(project), _written_names(project), strict=True)
    for number, (settings, name, written_name) in enumerate(types, start=1):
        key = f"turbines[{number}]"
        if settings.name not in (None, written_name):
            raise InputError(f'{key}.name: "{settings.name}" is used twice. Give each type its own name.')
        if settings.name and name != _visible(settings.name):
            warnings.append(
                Notice(
                    Code.TYPE_ASSUMED,
                    f'Two types are named "{_visible(settings.name)}", but for marks that do not show. '
                    f'One is called "{name}". Set {key}.name, or remove the type.',
                    f"{key}.name",
                )
            )
        spec = load_spec(project, settings, key, warnings)
        specs.append(replace(spec, turbine=replace(spec.turbine, name=name), written_name=written_name))
    return specs


def type_names(project: Project) -> list[str]:
    """What layouts call each of the project's types."""
    names = _written_names(project)
    for number, written in enumerate(names):
        if (name := _visible(written)) != written:
            names[number] = f"{name}-{number + 1}" if name in names else name
    return names


def _visible(name: str) -> str:
    return plain_name(name) or name


def _written_names(project: Project) -> list[str]:
    names: list[str] = []
    for number, settings in enumerate(project.settings.turbines, start=1):
        name = settings.name or (settings.library or "").lower() or _file_name(project, settings.file or "")
        names.append(f"{name}-{number}" if name in names else name)
    return names


def _file_name(project: Project, file: str) -> str:
    """Or that of the turbine which is chosen from a table of several."""
    source = source_of(project, file, [])
    chosen = source.corrections.turbine
    return chosen if chosen and source.suffix in TABLE_SUFFIXES else source.path.stem


def check_hub_height(hub_height_m: float, turbine: TurbineType, roughness_m: float, source: str) -> None:
    if not turbine.diameter_m / 2 <= hub_height_m <= 500:
        raise InputError(
            f"{source}: a hub at {hub_height_m:g} m is not possible for a rotor of {turbine.diameter_m:g} m. "
            f"Give the height above the ground, from {turbine.diameter_m / 2:g} to 500 m."
        )
    if hub_height_m <= 3 * roughness_m:
        raise InputError(
            f"{source}: a hub at {hub_height_m:g} m is down among the roughness. Lower site.roughness."
        )


def load_spec(project: Project, settings: TurbineSettings, key: str, warnings: list[Notice]) -> TurbineSpec:
    read = _from_file if settings.library is None else _from_library
    tables, default_hub_heights_m = read(project, settings, key, warnings)
    for_permits = partial(
        replace,
        sound_power=sound_power_of(project, settings.sound_power, f"{key}.sound_power", warnings),
        blade_chords_m=tuple(settings.blade_chords) if settings.blade_chords else None,
        iec_class=settings.iec_class or "",
    )
    tables = {density: for_permits(table) for density, table in tables.items()}
    turbine = at_density(tables, SEA_LEVEL_DENSITY)
    hub_heights = sorted({float(height) for height in settings.hub_heights or default_hub_heights_m})
    for height in hub_heights:
        check_hub_height(height, turbine, project.settings.site.roughness, f"{key}.hub_heights")
    prices = settings.base_cost, settings.cost_per_metre
    modes = load_modes(project, settings.modes, turbine, key, warnings)
    return TurbineSpec(
        turbine, hub_heights, *prices, tables, has_stated_heights=bool(settings.hub_heights), modes=modes
    )


def _from_library(project: Project, settings: TurbineSettings, key: str, warnings: list[Notice]) -> _Curves:
    known = plain_name(str(settings.library)).lower()
    if known not in library():
        raise InputError(
            f'{key}.library: "{settings.library}" is not in the library. {suggestion(known, library())}'
        )
    diameter_m, source = library()[known]["diameter"], Source(resources.TURBINES / f"{known}.csv")
    if settings.diameter not in (None, diameter_m):
        raise InputError(f"{key}.diameter: the rotor of {known} is {diameter_m:g} m across. Remove the key.")
    tables = turbine_types(source, read_turbine(source), settings.name or known, diameter_m)
    return _Curves(tables, [library()[known]["hub_height"]])


def _holds(source: Source, turbine: str) -> bool:
    probe = source.probe()
    with suppress(InputError):  # the reading itself says what is wrong
        read_turbine(probe)
    return number_of(turbine, probe.preview.turbines) is not None


def _from_file(project: Project, settings: TurbineSettings, key: str, warnings: list[Notice]) -> _Curves:
    source = source_of(project, settings.file or "", warnings, f"{key}.file")
    if settings.name and _holds(source, settings.name):  # so that several types can come from one file
        source = replace(source, corrections=source.corrections.model_copy(update={"turbine": settings.name}))
    data = read_turbine(source)
    diameter_m = settings.diameter or data.diameter_m
    if diameter_m is None:
        raise InputError(
            f"{key}.diameter is missing, and {source.path.name} does not give it. "
            f"Set the rotor's diameter in metres.{data.diameter_hint}"
        )
    if data.diameter_m and abs(data.diameter_m / diameter_m - 1) > 0.01:
        source.warn(
            Code.DIAMETER_OVERRULED,
            f"its rotor is {data.diameter_m:g} m across, "
            f"but {key}.diameter is {diameter_m:g} m, and that is used.",
            f"{key}.diameter",
        )
    wind_height_m = project.settings.wind.height or 0
    default_hub_heights_m = list(data.hub_heights_m) or [
        wind_height_m if wind_height_m > 0.6 * diameter_m else diameter_m
    ]
    if not (settings.hub_heights or data.hub_heights_m):
        warnings.append(
            Notice(
                Code.HUB_HEIGHT_ASSUMED,
                f"{key}.hub_heights is not set; {default_hub_heights_m[0]:g} m is assumed.",
                f"{key}.hub_heights",
            )
        )
    tables = turbine_types(source, data, settings.name or source.path.stem, diameter_m)
    return _Curves(tables, default_hub_heights_m)
