"""Tells from a map's values and metadata whether it holds roughness lengths, or whose classes."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from engine.arrays import Singles
from ridgewind.base.land_cover import ROUGHEST_M
from ridgewind.formats.cover.base import Hints
from ridgewind.formats.cover.schemes import CORINE, NLCD, SCHEMES, Scheme

LENGTHS = "roughness"  # the word of site.land_cover for a map without classes
#: The least share of a map that must make sense.
LEAST_KNOWN = 0.1
_MOST_CLASSES, _NEARLY_ALL = 60, 0.999
# How likely a cell is to hold one of a scheme's rarer classes, or a value that is none of them.
_RARE, _UNKNOWN = 0.005, 0.0005
# Added to the mean log-likelihood of a cell.
_NAMED, _AT_HOME = 3.0, 1.5
_AMERICA_WEST_OF_DEG = -50.0
_NO_DATA = (0, 255, -128, -999, -9999, -32768, 65535)


@dataclass(frozen=True)
class Recognition:
    word: str = ""  # of site.land_cover; empty if the values make no sense
    rival: str = ""  # another that has all the same values
    is_named: bool = False  # the file's name, metadata or colours say so too
    is_continuous: bool = False  # as heights or a picture are


def recognise(
    values: Singles, hints: Hints, longitude: float | None, own_codes: Collection[int] = ()
) -> Recognition:
    """``values`` are rows of neighbouring cells, with NaN in the gaps. ``own_codes`` are the project's."""
    if hints.holds_roughness:
        return Recognition(LENGTHS, is_named=True)
    found, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    if hints.holds_roughness is None and _are_lengths(found, counts, hints, own_codes):
        return Recognition(LENGTHS)
    is_data = ~np.isin(found, _NO_DATA) | np.isin(found, list(own_codes))
    found, shares = found[is_data].tolist(), (counts[is_data] / max(counts[is_data].sum(), 1)).tolist()
    of_value = dict(zip(found, shares, strict=True))

    def share(codes: Collection[int]) -> float:
        return sum(of_value.get(code, 0.0) for code in codes)

    if hints.holds_roughness is None and _is_continuous(values, shares):
        return Recognition(is_continuous=True)
    # Many legends count from 0 or 1. Read as CORINE's, they would be nearly all town.
    is_short_legend = max(found, default=0) <= 17 and share(range(12)) > 0.5

    def fits(scheme: Scheme) -> bool:
        if is_short_legend and not _is_named(scheme, hints):
            return scheme is not CORINE and share(scheme.classes) > _NEARLY_ALL
        return share(scheme.classes) > LEAST_KNOWN

    fitting = {word: scheme for word, scheme in SCHEMES.items() if fits(scheme)}
    if not fitting:
        return Recognition("own" if share(own_codes) > LEAST_KNOWN else "")
    home = None if longitude is None else NLCD if longitude < _AMERICA_WEST_OF_DEG else CORINE
    # The place only tells NLCD's numbers from CORINE's, so it counts for WorldCover everywhere.
    away = {NLCD, CORINE} - {home} if home else set()
    best, *others = sorted(
        fitting,
        key=lambda word: (
            _AT_HOME * (fitting[word] in away)
            - _NAMED * _is_named(fitting[word], hints)
            - _log_likelihood(fitting[word], of_value)
        ),
    )
    is_named = _is_named(fitting[best], hints)
    if not is_named and share(own_codes) > _NEARLY_ALL and share(fitting[best].classes) < 0.5:
        return Recognition("own")
    rivals = [word for word in others if share(fitting[word].classes) > _NEARLY_ALL and not is_named]
    return Recognition(best, next(iter(rivals), ""), is_named)


def _are_lengths(found: Singles, counts: np.ndarray, hints: Hints, own_codes: Collection[int]) -> bool:
    is_given = (found > -99) & (found != 0)  # lower values mark no data, and a DEM's sea is 0 too
    found, counts = found[is_given], counts[is_given]
    is_length = (found > 0) & (found <= ROUGHEST_M)
    least_share = 0.95 if len(found) > _MOST_CLASSES else LEAST_KNOWN
    if hints.is_integer or counts[is_length].sum() < least_share * counts.sum():
        return False
    return bool(np.any(found[is_length] % 1) or (found.max(initial=0) <= 2 and not own_codes))


def _is_continuous(values: Singles, shares: list[float]) -> bool:
    """It has too many values for classes; or, as low ground in whole metres, mostly small steps."""
    if sum(sorted(shares)[-_MOST_CLASSES:]) < 0.9 and shares:
        return True
    return len(shares) > 8 and share_of_small_steps(values) > 0.9


def share_of_small_steps(values: Singles) -> float:
    """Of the neighbouring cells that differ, those that do so by no more than 2."""
    steps = np.abs(np.concatenate([np.diff(values, axis=axis).ravel() for axis in (0, 1)]))
    return float(np.sum((steps > 0) & (steps <= 2)) / max(np.sum(steps > 0), 1))


def _log_likelihood(scheme: Scheme, shares: dict[float, float]) -> float:
    def likelihood(value: float) -> float:
        if (kind := scheme.classes.get(int(value)) if value % 1 == 0 else None) is None:
            return _RARE if value in scheme.no_data else _UNKNOWN
        return 1 / len(scheme.widespread) if kind.code in scheme.widespread else _RARE

    return sum(share * math.log(likelihood(value)) for value, share in shares.items())


def _is_named(scheme: Scheme, hints: Hints) -> bool:
    return bool(scheme.name_pattern and re.search(scheme.name_pattern, hints.text)) or any(
        code in hints.colours and math.dist(hints.colours[code][:3], colour) < 4
        for code, colour in scheme.colours.items()
    )
