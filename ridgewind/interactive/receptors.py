"""A project's receptors as the window shows and edits them."""

from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from engine.permits.receptors import Receptor as Receptor
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.inputs.layout import project_coordinates
from ridgewind.inputs.permits.receptors import load_receptors
from ridgewind.inputs.site import Site
from ridgewind.project.file import Project

USUAL_LIMITS = {"noise_limit": 40, "flicker_hours": 30, "flicker_minutes": 30}
_MOST_ONE_BY_ONE = 500


@dataclass(frozen=True, eq=False)
class ReceptorsPreview:
    receptors: tuple[Receptor, ...]
    warnings: tuple[Notice, ...]


def preview_receptors(project: Project, site: Site) -> ReceptorsPreview:
    """The ground is read even without any, so that the first to be clicked appears at once."""
    _ = site.ground
    warnings: list[Notice] = []
    return ReceptorsPreview(load_receptors(project, site, warnings), tuple(warnings))


def limits_for_next(project: Project) -> dict[str, Any]:
    """The height and the limits of the last entry, or else the usual limits."""
    if not project.settings.receptors:
        return dict(USUAL_LIMITS)
    last = project.settings.receptors[-1]
    return _as_typed(last.model_dump(exclude={"name", "position", "file"}, exclude_unset=True))


def free_name(project: Project, receptors: tuple[Receptor, ...]) -> str:
    taken = {one.name for one in project.settings.receptors} | {one.name for one in receptors}
    first = max(len(receptors), len(project.settings.receptors)) + 1
    return next(name for number in count(first) if (name := f"R{number}") not in taken)


def one_by_one(project: Project, site: Site, receptors: tuple[Receptor, ...], entry: int) -> Project:
    """With an entry for each receptor of that entry's file, in its place. The file is not changed."""
    own = [one for one in receptors if one.entry == entry]
    if len(own) > _MOST_ONE_BY_ONE:
        raise InputError(
            f"Only files of up to {_MOST_ONE_BY_ONE} receptors can be edited here. Use your GIS."
        )
    x, y = project_coordinates(site.frame, *np.array([(one.x, one.y) for one in own]).T)
    entries = [one.model_dump(exclude_unset=True) for one in project.settings.receptors]
    entries[entry : entry + 1] = [
        {
            "name": one.name,
            "position": [east, north],
            "height": one.height_m,
            "noise_limit": one.noise_limit_db,
            "day_noise_limit": one.day_noise_limit_db,
            "background": one.background_db or None,
            "flicker_hours": one.flicker_hours,
            "flicker_minutes": one.flicker_minutes,
        }
        for one, east, north in zip(own, x, y, strict=True)
    ]
    # Written anew, since changing hundreds of entries in place would take many seconds.
    return project.changed({"receptors": None}).changed({"receptors": list(map(_as_typed, entries))})


def _as_typed(entry: dict[str, Any]) -> dict[str, Any]:
    """Whole numbers without their decimal point."""
    return {
        key: int(one) if isinstance(one, float) and one.is_integer() else one for key, one in entry.items()
    }
