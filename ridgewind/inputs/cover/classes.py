"""Settles what a roughness map's values mean: from the project's keys, or else from the values."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Singles
from engine.flow.cover import FETCH_M
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.land_cover import (
    HIGHEST_DISPLACEMENT_M,
    ROUGHEST_M,
    WATER_ROUGHNESS_M,
    CoverClass,
    UnknownClassesError,
)
from ridgewind.formats.common.source import Source
from ridgewind.formats.cover.base import Hints
from ridgewind.formats.cover.recognition import LEAST_KNOWN, LENGTHS, Recognition, recognise
from ridgewind.formats.cover.schemes import SCHEMES, Scheme
from ridgewind.inputs.cover.grids import Legend
from ridgewind.project.file import Project
from ridgewind.project.settings import CoverClassSettings

_MOST_NAMED = 8
_MOST_UNKNOWN = 100  # values
_MOST_INTERPOLATED, _COMMON = 0.4, 0.01  # shares of the map
_ADD = "Give each a roughness in site.cover_classes"


def chosen_legend(
    project: Project, source: Source, hints: Hints, values: Singles, longitude: float | None
) -> tuple[str, Legend]:
    """With the word of site.land_cover that stands for it."""
    settings = project.settings.site
    word: str | None = settings.land_cover
    own_codes = {entry.code for entry in settings.cover_classes}
    if hints.holds_roughness and word not in (None, LENGTHS):
        source.warn(
            Code.SETTING_UNUSED,
            "it gives roughness lengths, so site.land_cover is not used.",
            "site.land_cover",
        )
    if word is None or hints.holds_roughness:
        found = recognise(values, hints, longitude, own_codes)
        if not found.word:
            raise _not_understood(source, found, values)
        word = found.word
        if word not in (LENGTHS, "own"):
            _warn_of_scheme(source, found)
    if word != LENGTHS:
        return word, Legend(_table(SCHEMES[word], settings.cover_classes))
    if own_codes:
        source.warn(
            Code.SETTING_UNUSED,
            "it gives roughness lengths, so site.cover_classes is not used.",
            "site.cover_classes",
        )
    return LENGTHS, Legend(None)


def _table(scheme: Scheme, entries: Sequence[CoverClassSettings]) -> dict[int, CoverClass]:
    """An entry without a displacement height keeps its class's ratio of that to the roughness."""
    table = dict(scheme.classes)
    for entry in entries:
        usual = scheme.classes.get(entry.code) or CoverClass(entry.code, f"Class {entry.code}", 1.0)
        scaled_m = min(usual.displacement_m * entry.roughness / usual.roughness_m, HIGHEST_DISPLACEMENT_M)
        own = CoverClass(
            entry.code,
            entry.name or usual.name,
            entry.roughness or WATER_ROUGHNESS_M,
            round(scaled_m, 1) if entry.displacement is None else entry.displacement,
        )
        # CORINE has two numbers for each class.
        table |= {code: own for code, kind in scheme.classes.items() if kind is usual} | {entry.code: own}
    return table


def _warn_of_scheme(source: Source, found: Recognition) -> None:
    rival = f", though they could be {SCHEMES[found.rival].label}'s" if found.rival else ""
    source.warn(
        Code.COVER_ASSUMED,
        f"its values are taken as {SCHEMES[found.word].label} classes{rival}, with typical roughness "
        "lengths and displacement heights. Check those, above all for forest, and change them in "
        f'site.cover_classes. To confirm the classes, set site.land_cover = "{found.word}".',
        "site.land_cover",
    )


def _not_understood(source: Source, found: Recognition, values: Singles) -> InputError:
    if found.is_continuous:
        return source.fault(
            f"its values run from {np.nanmin(values):.4g} to {np.nanmax(values):.4g}, as elevations or a "
            f"picture's do. A roughness map holds roughness lengths of up to {ROUGHEST_M:g} m, or "
            "land-cover classes. If it is a DEM, give it as site.terrain."
        )
    distinct = np.unique(values[~np.isnan(values)]).tolist()
    if not distinct:
        return source.fault("it has no data there. Use another map.")
    if distinct == [0]:
        return source.fault(
            "it holds only 0 around the site, which is no data in a map of land cover. "
            f'If it means water, set site.land_cover = "{LENGTHS}".'
        )
    if distinct[-1] < 0:
        return source.fault(f"its values, up to {distinct[-1]:g}, are negative, as no roughness or class is.")
    if len(distinct) > _MOST_UNKNOWN:
        return _not_understood(source, Recognition(is_continuous=True), values)
    as_lengths = f' If they are metres, set site.land_cover = "{LENGTHS}".' * (distinct[-1] <= ROUGHEST_M)
    named = _listed([f"{value:g}" for value in distinct])
    return UnknownClassesError(
        f"{source.path}: its values, {named}, are unknown classes: they are not "
        f"those of WorldCover, CORINE or NLCD. {_ADD}.{as_lengths}"
    )


def warn_of_unknown(
    source: Source,
    word: str,
    legend: Legend,
    of_site: dict[float, float],
    of_fetch: dict[float, float],
    roughness_m: float,
) -> None:
    """Of values that give no roughness, from each value's shares. An error if nearly all are such."""
    values = np.array(list(of_site | of_fetch), dtype=np.float32)
    unknown = values[np.isnan(legend.look_up(values)[0])].tolist()
    if not unknown:
        return
    unknown.sort(key=lambda value: -of_site.get(value, 0) - of_fetch.get(value, 0))
    on_site, in_fetch = (sum(shares.get(value, 0) for value in unknown) for shares in (of_site, of_fetch))
    named = _listed([f"{value:g}" for value in unknown])
    if legend.classes is None:
        finding = f"values that are no roughness length from 0 to {ROUGHEST_M:g} m ({named})"
        cure = "Correct them in your GIS."
    else:
        finding = f"unknown classes ({named}), which are not among {SCHEMES[word].label} classes,"
        cure = f"{_ADD}."
        if any(value % 1 for value in unknown):
            cure = "Classes seem to have been interpolated: resample the original by nearest neighbour."
    share = (on_site + in_fetch) / (sum(of_site.values()) + sum(of_fetch.values()))
    if legend.classes is not None and len(unknown) > _MOST_UNKNOWN:
        # Classes that were interpolated leave thin borders, with values between their own.
        common = [one for one in legend.classes if of_fetch.get(one, 0) > _COMMON]
        is_between = common and min(common) < np.median(unknown) < max(common)
        if share > _MOST_INTERPOLATED or not is_between:
            raise _not_understood(source, Recognition(is_continuous=True), values)
    if share > 1 - LEAST_KNOWN:
        kind = InputError if legend.classes is None else UnknownClassesError
        raise kind(
            f"{source.path}: {finding} make up nearly all of the map. {cure} Or change site.land_cover."
        )
    source.warn(
        Code.COVER_UNKNOWN,
        f"{finding} cover {_percent(on_site)} of the site and {_percent(in_fetch)} of the ground within "
        f"{FETCH_M / 1000:g} km. They take site.roughness, {roughness_m:g} m. {cure}",
    )


def _percent(share: float) -> str:
    return "under 1%" if 0 < share < 0.01 else f"{share:.0%}"


def _listed(words: list[str]) -> str:
    more = len(words) - _MOST_NAMED
    return ", ".join(words[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
