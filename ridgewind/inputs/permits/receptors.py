"""A project's receptors, in the local frame."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from engine.arrays import Floats
from engine.permits.receptors import Receptor
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError, listed
from ridgewind.base.notices import Notice
from ridgewind.formats.receptors import MOST_RECEPTORS, read_receptors
from ridgewind.inputs.elevation import WIDEST_SITE_M
from ridgewind.inputs.site import Site
from ridgewind.project.file import Project, source_of
from ridgewind.project.permits import ReceptorSettings
from terrain.geodesy import WGS84, short_name

_FAR_M = 20_000.0
# The kernels' grid may pass over a narrow hollow, and must not bury a receptor that stands in it.
_DEEPEST_M = 0.5
_FIELDS = {
    "height": "height_m",
    "noise_limit": "noise_limit_db",
    "day_noise_limit": "day_noise_limit_db",
    "flicker_hours": "flicker_hours",
    "flicker_minutes": "flicker_minutes",
}


def load_receptors(project: Project, site: Site, warnings: list[Notice]) -> tuple[Receptor, ...]:
    """In the order given. The first call for a site reads the ground around it, which takes a moment."""
    found: list[Receptor] = []
    for index, entry in enumerate(project.settings.receptors):
        own = list(_of_entry(project, site, index, entry, len(found), warnings))
        _check_distances(site, own, entry, warnings)
        found += own
    if len(found) > MOST_RECEPTORS:
        raise InputError(
            f"receptors: there are {len(found):,}, and at most {MOST_RECEPTORS:,} can be used. "
            "Keep those within a few kilometres of the site, and of a village those nearest to it."
        )
    if not found:
        return ()
    found = _on_ground(site, _with_own_names(found, warnings), warnings)
    _warn_if_unprotected(site, found, warnings)
    return tuple(found)


def _of_entry(
    project: Project, site: Site, index: int, entry: ReceptorSettings, before: int, warnings: list[Notice]
) -> Iterator[Receptor]:
    if entry.position:
        x, y = site.frame.to_local(entry.position[:1], entry.position[1:])
        names, values = [entry.name or ""], {}
    else:
        file = read_receptors(source_of(project, entry.file or "", warnings, f"receptors[{index + 1}].file"))
        x, y = file.positions.to_local(site.frame, warnings)
        values = {key: column.tolist() for key, column in file.values.items()}
        names = [
            name or (f"{entry.name} {row}" if entry.name else "") for row, name in enumerate(file.names, 1)
        ]
    for row, name in enumerate(names):
        own = {key: column[row] for key, column in values.items() if not math.isnan(column[row])}
        yield Receptor(
            name=name or f"R{before + row + 1}",
            x=float(x[row]),
            y=float(y[row]),
            ground_m=0.0,
            background_db=tuple((speed, level) for speed, level in entry.background or ()),
            entry=index,
            **{field: own.get(key, getattr(entry, key)) for key, field in _FIELDS.items()},
        )


def _places(receptors: Sequence[Receptor]) -> tuple[Floats, Floats]:
    return np.array([one.x for one in receptors]), np.array([one.y for one in receptors])


def _names(receptors: Sequence[Receptor], which: np.ndarray) -> str:
    return listed([one.name for one, is_one in zip(receptors, which, strict=True) if is_one], 4)


def _distance_m(site: Site, x: Floats, y: Floats) -> Floats:
    west, south, east, north = site.land.bounds or site.flow_bounds or (0, 0, 0, 0)
    with np.errstate(invalid="ignore"):
        distance_m = np.hypot(x - np.clip(x, west, east), y - np.clip(y, south, north))
    return np.where(np.isfinite(distance_m), distance_m, np.inf)


def _check_distances(
    site: Site, receptors: list[Receptor], entry: ReceptorSettings, warnings: list[Notice]
) -> None:
    """A limit in the wrong place is always kept, so it must not pass unnoticed."""
    distance_m = _distance_m(site, *_places(receptors))
    if (farthest_m := distance_m.max()) <= _FAR_M:
        return
    key = f"receptors[{receptors[0].entry + 1}].{'file' if entry.file else 'position'}"
    is_impossible = farthest_m > WIDEST_SITE_M
    names = _names(receptors, distance_m > (WIDEST_SITE_M if is_impossible else _FAR_M))
    how_far = f"{farthest_m / 1000:,.0f} km" if math.isfinite(farthest_m) else "very far"
    text = (
        f"{key} puts {names} {'up to ' * (len(receptors) > 1 and math.isfinite(farthest_m))}{how_far} "
        f"from the site, where its turbines are hardly heard and cast no shadow. {_likely_cause(site, entry)}"
    )
    if is_impossible:
        raise InputError(text)
    warnings.append(Notice(Code.RECEPTORS_FAR, text, key))


def _likely_cause(site: Site, entry: ReceptorSettings) -> str:
    frame, system = site.frame, short_name(site.frame.crs)
    if not entry.position:
        return f"Check those rows of {entry.file}, and its coordinate system: without one, {system} holds."
    first, second = entry.position[:1], entry.position[1:]
    if _distance_m(site, *frame.to_local(second, first))[0] <= _FAR_M:
        return "Its two coordinates seem to be swapped: give x, then y."
    for pair in ((first, second), (second, first)) if frame.crs else ():
        if _distance_m(site, *(place := frame.to_local(*pair, WGS84)))[0] <= _FAR_M:
            x, y = frame.from_local(*place)
            return f"It seems to be in degrees. In {system}, that place is [{x[0]:.9g}, {y[0]:.9g}]."
    return f"Check that it is in the project's coordinates, which are in {system}."


def _with_own_names(receptors: list[Receptor], warnings: list[Notice]) -> list[Receptor]:
    taken, seen, named = {one.name for one in receptors}, set[str](), []
    numbers: dict[str, Iterator[int]] = {}
    for one in receptors:
        name = one.name
        if name in seen:
            candidates = (f"{one.name} ({number})" for number in numbers.setdefault(name, count(2)))
            name = next(other for other in candidates if other not in taken)
            taken.add(name)
        seen.add(name)
        named.append(replace(one, name=name))
    if numbers:
        text = f"Several receptors are named {listed(list(numbers), 4)}, so the later ones are numbered."
        warnings.append(Notice(Code.ID_REPEATED, text, "receptors"))
    return named


def _on_ground(site: Site, receptors: list[Receptor], warnings: list[Notice]) -> list[Receptor]:
    near, (x, y) = site.surroundings.near, _places(receptors)
    own_m = site.land.elevation_m(x, y)
    own_m = np.where(np.isnan(own_m), near.elevation_m(x, y), own_m)
    is_off, gridded_m = np.isnan(own_m), near.ground.at(x, y)
    ground_m = np.where(is_off, gridded_m, np.maximum(own_m, gridded_m - _DEEPEST_M))
    warnings += [one for one in near.warnings if one.code == Code.TERRAIN_SUSPECT and one not in warnings]
    if is_off.any():
        levels = " to ".join(dict.fromkeys(f"{pick(ground_m[is_off]):z,.0f}" for pick in (np.min, np.max)))
        warnings.append(
            Notice(
                Code.RECEPTORS_OFF_TERRAIN,
                f"These receptors are off the terrain that is modelled: {_names(receptors, is_off)}. "
                f"They stand at the elevation of its nearest edge, {levels} m, and the ground is taken "
                "as level from there, so their noise and shadow flicker are less certain. "
                "Check their positions, or give terrain that covers them.",
                "receptors",
            )
        )
    return [replace(one, ground_m=own) for one, own in zip(receptors, ground_m.tolist(), strict=True)]


def _warn_if_unprotected(site: Site, receptors: list[Receptor], warnings: list[Notice]) -> None:
    free = [one for one in receptors if not one.has_limit]
    if free and site.land.bounds and (is_open := site.land.allows(*_places(free))).any():
        warnings.append(
            Notice(
                Code.RECEPTORS_UNPROTECTED,
                "These receptors have no limit and stand on buildable land, so a search may put a turbine "
                f"on top of them: {_names(free, is_open)}. Give them a limit, or an exclusion with a buffer.",
                "receptors",
            )
        )
