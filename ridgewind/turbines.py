"""A project's turbines, from its files and from the library, as options for the engine."""

import tomllib
from dataclasses import dataclass, replace
from functools import cache

import resources
from engine.turbine import Option, TurbineType
from ridgewind.errors import InputError, suggestion
from ridgewind.formats.turbine import read_turbine
from ridgewind.project import Project
from ridgewind.settings import TurbineSettings


@cache
def library() -> dict[str, dict[str, float]]:
    """Each library turbine's diameter and usual hub height."""
    return tomllib.loads((resources.TURBINES / "library.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Offer:
    """A type, the towers that it comes on, and its prices."""

    turbine: TurbineType
    hub_heights_m: list[float]
    base_cost: float
    cost_per_metre: float

    def option(self, hub_height_m: float) -> Option:
        return Option(self.turbine, hub_height_m, self.base_cost + self.cost_per_metre * hub_height_m)

    def at_density(self, density: float) -> "Offer":
        return replace(self, turbine=self.turbine.at_density(density))


def load_offers(project: Project, warnings: list[str]) -> list[Offer]:
    if not project.settings.turbines:
        raise InputError(
            f'The project has no turbine. Add [[turbines]] with library = "{next(iter(library()))}", or a '
            "file."
        )
    offers, names = [], type_names(project)
    for number, (settings, name) in enumerate(zip(project.settings.turbines, names, strict=True), start=1):
        if settings.name not in (None, name):
            raise InputError(
                f'turbines[{number}].name: "{settings.name}" is used twice. Give each type its own name.'
            )
        offer = load_offer(project, settings, f"turbines[{number}]", warnings)
        offers.append(replace(offer, turbine=replace(offer.turbine, name=name)))
    return offers


def type_names(project: Project) -> list[str]:
    """What layouts call each of the project's types."""
    names: list[str] = []
    for number, settings in enumerate(project.settings.turbines, start=1):
        name = settings.name or (settings.library or "").lower() or project.locate(settings.file or "").stem
        names.append(f"{name}-{number}" if name in names else name)
    return names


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


def load_offer(project: Project, settings: TurbineSettings, key: str, warnings: list[str]) -> Offer:
    if settings.library is not None:
        known = settings.library.lower()
        if known not in library():
            raise InputError(
                f'{key}.library: "{settings.library}" is not in the library. {suggestion(known, library())}'
            )
        diameter_m, usual_hub_m = library()[known]["diameter"], library()[known]["hub_height"]
        if settings.diameter not in (None, diameter_m):
            raise InputError(
                f"{key}.diameter: the rotor of {known} is {diameter_m:g} m across. Remove the key."
            )
        turbine = read_turbine(resources.TURBINES / f"{known}.csv", settings.name or known, diameter_m, [])
    else:
        path = project.locate(settings.file or "")
        if settings.diameter is None:
            raise InputError(
                f"{key}.diameter is missing, and {path.name} does not give it. Set the rotor's diameter in "
                "metres."
            )
        turbine = read_turbine(path, settings.name or path.stem, settings.diameter, warnings)
        wind_height_m = project.settings.wind.height or 0
        usual_hub_m = wind_height_m if wind_height_m > 0.6 * settings.diameter else settings.diameter
        if not settings.hub_heights:
            warnings.append(f"{key}.hub_heights is not set; {usual_hub_m:g} m is assumed.")
    hub_heights = [float(height) for height in dict.fromkeys(settings.hub_heights or [usual_hub_m])]
    for height in hub_heights:
        check_hub_height(height, turbine, project.settings.site.roughness, f"{key}.hub_heights")
    return Offer(turbine, hub_heights, settings.base_cost, settings.cost_per_metre)
