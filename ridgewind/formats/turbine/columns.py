"""Finds a curve's columns in a table, by their headings and by the shape of their values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from ridgewind.base.codes import Code
from ridgewind.base.errors import listed
from ridgewind.formats.common.headings import described
from ridgewind.formats.common.quantities import CP, CT, POWER, SPEED, Match, Quantity, normalised_name
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables.table import Column
from ridgewind.formats.turbine import shape

_SPEEDS_TRIED, _MOST_DENSITIES = 4, 100
POWER_COEFFICIENTS = "it holds power coefficients (Cp), not power. Use a table of the power itself."
MODE = re.compile(r"mode(?!l)|\bN[MR]O? ?\d|\bS[OM] ?\d|dB|noise", re.IGNORECASE)
_DENSITY = re.compile(r"(?<![\d.,])(0[.,][89]\d*|1[.,][0-3]\d*)(?![\d.,]|\s*[kM]?W\b)\s*(kg\W?m\S?3?³?)?")
_POWER_WORD = re.compile(r"power|mode|(?<![a-z])(p|[km]w)(?![a-z])", re.IGNORECASE)
_THRUST_WORD = re.compile(r"thrust|(?<![a-z])c_?t(?![a-z])", re.IGNORECASE)
_NO_POWER = re.compile(
    r"torque|thrust|rpm|pitch|reactive|kvar|sound|moment|current|energy|aep|[kmg]wh|cumul|std|uncert|"
    r"freq|probab|cdf|hours|count|"
    r"(?<![a-z])(c_?[pt]|min|max|x|y|z|lat\w*|lon\w*|east\w*|north\w*|elev\w*)(?![a-z])",
    re.IGNORECASE,
)
_QUANTITY_WORDS = re.compile(r"power|output|thrust|coef\w*|(?<![a-z])(c_?t|p|[km]?w)(?![a-z])", re.IGNORECASE)


class CurveColumns(NamedTuple):
    speed: Column
    power: Column
    ct: Column | None
    cp: Column | None
    air_density: float | None
    has_rivals: bool  # so it may skip speeds at which other curves have a value

    @property
    def columns(self) -> list[Column]:
        return [column for column in (self.speed, self.power, self.ct, self.cp) if column]

    def among(self, read: Sequence[Column]) -> "CurveColumns":
        """As they were read, with any units that their cells state."""
        own = {column.index: column for column in read}
        ct, cp = (own[column.index] if column else None for column in (self.ct, self.cp))
        return self._replace(speed=own[self.speed.index], power=own[self.power.index], ct=ct, cp=cp)


@dataclass(frozen=True, eq=False)
class Sample:
    """The top of a table."""

    headings: Sequence[str]  # one for each column; empty texts if it has none
    meanings: Sequence[str]  # with the units that other lines add
    values: Floats  # [column, row]
    named: Sequence[Column]  # by their headings, or by the user

    def best(self, quantity: Quantity) -> list[Column]:
        found = [column for column in self.named if column.quantity is quantity]
        rank = min((column.match.rank for column in found), default=0)
        return [column for column in found if column.match.rank == rank]

    def free(self) -> list[int]:
        taken = {column.index for column in self.named}
        return [index for index in range(len(self.values)) if index not in taken]

    def column(self, index: int, quantity: Quantity) -> Column:
        meaning = self.meanings[index]
        unit = power_unit(meaning) if quantity is POWER else described(meaning, quantity).unit
        found = Match(0, unit if unit in quantity.units else "")
        return Column(index, self.headings[index] or f"column {index + 1}", quantity, found)

    def shaped_as_power(self, speed: int) -> list[int]:
        return [
            index
            for index in self.free()
            if index != speed
            and not _NO_POWER.search(self.headings[index])
            and shape.is_power(self.values[speed], self.values[index])
        ]

    @cached_property
    def speed(self) -> Column | None:
        if named := self.best(SPEED):
            return named[0]
        free = [index for index in self.free() if not _NO_POWER.search(self.headings[index])]
        found = [
            index
            for index in [one for one in free if shape.are_speeds(self.values[one])][:_SPEEDS_TRIED]
            if self.shaped_as_power(index)
            or any(shape.is_power(self.values[index], self.values[one.index]) for one in self.best(POWER))
        ]
        # Programs number their rows in a column of their own.
        found.sort(key=lambda index: _counts_rows(self.values[index]))
        return self.column(found[0], SPEED) if found else None

    @cached_property
    def powers(self) -> list[Column]:
        """Beside one that is named, only those whose headings speak of power."""
        named = [_without_false_unit(column) for column in self.best(POWER)]
        if self.speed is None or (named and named[0].match.rank < 0):
            return named
        others = [
            self.column(index, POWER)
            for index in self.shaped_as_power(self.speed.index)
            if not named or _POWER_WORD.search(self.headings[index])
        ]
        return named + others


def power_unit(heading: str) -> str:
    """After a number and outside brackets, as in "V90 3 MW", it is a rating."""
    stated = re.search(r"[(\[]\s*([km]?w)\s*[)\]]|(?:^|[^\d\s_][\s_]+|\d_)([km]?w)$", heading.lower())
    return stated[1] or stated[2] if stated else ""


def curve_columns(source: Source, sample: Sample) -> list[CurveColumns]:
    """Those of one turbine in one mode, for each air density. Empty without a speed and a power."""
    if sample.speed is None or not sample.powers:
        return []
    variants: dict[tuple[str, int], dict[float | None, Column]] = {}
    for power in sample.powers:
        label, density = _label(power.heading), _density(power.heading)
        is_new = density is None or density in variants.get((label, -1), ())
        variants.setdefault((label, power.index if is_new else -1), {})[density] = power
    powers = _chosen(source, sample, list(variants.values()))
    if len(powers) > _MOST_DENSITIES:
        raise source.fault(
            f"it has columns for over {_MOST_DENSITIES} air densities. Keep those near the site's."
        )
    has_rivals = len(sample.powers) > 1 or (
        sample.powers[0].match.rank < 0 and bool(sample.shaped_as_power(sample.speed.index))
    )
    found = []
    for density, power in powers.items():
        speed = _speed_beside(sample, power, sample.speed)
        ct, cp = _coefficients(source, sample, speed, power)
        found.append(CurveColumns(speed, power, ct, cp, density, has_rivals))
    _say_what_is_guessed(source, sample, found[0])
    return found


def _without_false_unit(column: Column) -> Column:
    """What stands where a unit would may be a density, a mode, a model or a rating."""
    unit, heading = column.match.unit, column.heading
    is_label = unit not in column.quantity.units and (re.search(r"\d", unit) or MODE.search(unit))
    if is_label or re.search(r"\d ?[kM]W$", heading):
        own = power_unit(heading) if column.quantity is POWER else ""
        return replace(column, match=replace(column.match, unit=own))
    return column


def _counts_rows(values: Floats) -> bool:
    return bool(values[0] in (0, 1) and np.all(np.diff(values) == 1))


def _density(heading: str) -> float | None:
    """Bare, or with a word for it: a turbine's name, such as "GE 1.3", may hold a number too."""
    if not (stated := _DENSITY.search(heading)):
        return None
    rest = _QUANTITY_WORDS.sub("", heading.replace(stated[0], " "))
    is_density = stated[2] or len(stated[1]) > 4 or re.search("dens|rho|ρ", rest, re.IGNORECASE)
    is_bare = normalised_name(rest) in ("", "at")
    return float(stated[1].replace(",", ".")) if is_density or is_bare else None


def _label(heading: str) -> str:
    """What a heading says beside its quantity, unit and density."""
    return normalised_name(
        _QUANTITY_WORDS.sub("", _DENSITY.sub(" ", heading) if _density(heading) else heading)
    )


def is_headed(column: Column, name: str) -> bool:
    """As "power_NM1 (kW)" is by "NM1"."""
    return _label(column.heading) == _label(name)


def _chosen(
    source: Source, sample: Sample, variants: list[dict[float | None, Column]]
) -> dict[float | None, Column]:
    if len(variants) == 1:
        return variants[0]
    assert sample.speed is not None
    speeds, firsts = sample.values[sample.speed.index], [next(iter(one.values())) for one in variants]
    plain = [at for at, power in enumerate(firsts) if power in sample.named and not _label(power.heading)]
    if plain:
        chosen = plain[0]
    elif any(MODE.search(power.heading) for power in firsts):
        energies = [shape.energy(speeds, sample.values[power.index]) for power in firsts]
        chosen = max(range(len(firsts)), key=lambda at: (energies[at], firsts[at].heading))
    else:
        raise source.question(
            f"it holds {len(firsts):,} power curves side by side: {listed([one.heading for one in firsts])}. "
            "Choose the column of one.",
            f"columns = {{ power = {firsts[0].index + 1} }}",
            is_readable=True,
        )
    used = firsts.pop(chosen)
    others = [f"column {one.index + 1}" if one.heading == used.heading else one.heading for one in firsts]
    source.warn(
        Code.COLUMN_GUESSED,
        f'several columns hold a power; "{used.heading}" (column {used.index + 1}) is used, '
        f"not {listed(others)}.",
        correction=f"columns = {{ power = {firsts[0].index + 1} }}",
    )
    return variants[chosen]


def _speed_beside(sample: Sample, power: Column, first: Column) -> Column:
    """Curves that stand side by side may each have their own speeds, under the same heading."""
    twins = [one for one in sample.best(SPEED) if _label(one.heading) == _label(first.heading)]
    return max((one for one in twins if one.index < power.index), key=lambda one: one.index, default=first)


def _coefficients(
    source: Source, sample: Sample, speed: Column, power: Column
) -> tuple[Column | None, Column | None]:
    """Of thrust and of power."""
    speeds, powers = sample.values[speed.index], sample.values[power.index]
    cts = [_without_false_unit(column) for column in sample.best(CT)]
    cps, unknown = sample.best(CP), []
    is_settled = CT.key in source.corrections.columns
    for index in sample.free():
        values, heading = sample.values[index], sample.headings[index]
        if index in (speed.index, power.index) or not shape.is_coefficient(speeds, values):
            continue
        if _THRUST_WORD.search(heading):
            cts += [sample.column(index, CT)] * (not is_settled)
        elif shape.is_power_coefficient(speeds, values, powers):
            cps = cps or [sample.column(index, CP)]
        elif not heading and shape.is_thrust_coefficient(speeds, values):
            cts += [sample.column(index, CT)] * (not is_settled)
        elif not heading or (shape.is_thrust_coefficient(speeds, values) and np.nanmin(values) < 0.5):
            unknown.append(sample.column(index, CT))
    ct = _own(cts, power, sample)
    if ct is None and not is_settled and (doubtful := cts or unknown):
        doubt = "which thrust belongs to this power" if cts else "whether it is the thrust coefficient"
        source.warn(
            Code.COLUMN_UNUSED,
            f'"{doubtful[0].heading}" is not used, since nothing shows {doubt}.',
            correction=f"columns = {{ power = {power.index + 1}, ct = {doubtful[0].index + 1} }}",
        )
    elif ct and len(cts) > 1 and len(sample.powers) == 1 and power.match.rank >= 0:
        source.warn(
            Code.COLUMN_GUESSED, f'several columns hold a thrust coefficient; "{ct.heading}" is used.'
        )
    return ct, cps[0] if len(cps) == 1 else None


def _own(cts: list[Column], power: Column, sample: Sample) -> Column | None:
    """The thrust that belongs to a power: that with its label and density, or else the next one."""
    if len(cts) == 1 and (cts[0].match.rank < 0 or (len(sample.powers) == 1 and power.match.rank >= 0)):
        return cts[0]
    label, density = _label(power.heading), _density(power.heading) or 0
    alike = [one for one in cts if _label(one.heading) == label] or [
        one for one in cts if not _label(one.heading) or not sample.headings[one.index]
    ]
    return min(
        alike,
        key=lambda one: (
            abs((_density(one.heading) or density) - density),
            one.index < power.index,
            abs(one.index - power.index),
        ),
        default=None,
    )


def _say_what_is_guessed(source: Source, sample: Sample, columns: CurveColumns) -> None:
    named = {column.index for column in sample.named}
    guessed = [
        f"{column.index + 1} as {meaning}"
        for column, meaning, word in (
            (columns.speed, "the wind speed" + " in m/s" * (not columns.speed.match.unit), None),
            (columns.power, "the power", _POWER_WORD),
            (columns.ct, "the thrust coefficient", _THRUST_WORD),
            (columns.cp, "the power coefficient", None),
        )
        if column and column.index not in named and not (word and word.search(sample.headings[column.index]))
    ]
    if guessed:
        source.warn(
            Code.COLUMN_GUESSED, f"by their values, its columns are read in this way: {', '.join(guessed)}."
        )
