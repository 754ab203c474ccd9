"""Tells from the headings which column holds an anemometer's standard deviation or turbulence intensity."""

import re
from dataclasses import dataclass, replace
from itertools import chain

from ridgewind.formats.common.phrases import is_figure, phrase_of, without_unit
from ridgewind.formats.common.quantities import (
    DEVIATION,
    INTENSITY,
    SPEED,
    SPEED_WORDS,
    TURBULENCE,
    Match,
    unit_name,
)
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables.header import Header
from ridgewind.formats.tables.reader import index_of
from ridgewind.formats.tables.table import Column, Table
from ridgewind.formats.wind.record.sensors import Anemometer

# These may be joined to a boom's letters, as in "Spd80mNStd".
_DEVIATION = re.compile(
    r"(?:standard|std?)[ ._-]*dev(?:iation)?|sdev|deviation|dispersion|standardabweichung|stdv?|sigma"
    r"|sd(?![a-z])|(?<![a-z])(?:sig|dev|disp)(?![a-z])|σ",
    re.IGNORECASE,
)
_INTENSITY = re.compile(
    r"turb(?:ulen[cz]e?)?[ ._-]*int(?:ensit[yäa]t?)?|turbulence|(?<![a-z])ti(?![a-z])|(?-i:TI)(?![a-z])",
    re.IGNORECASE,
)
_CHANNEL = re.compile(r"\W*(?:ch|channel) ?(\d+)(?![\d.,]* ?m\b)", re.IGNORECASE)
_COUNTED = re.compile(r"(?<![\d.,])(\d{1,2})_(\d{1,3}) ?m", re.IGNORECASE)  # as in "WS_2_80m"
_BOOM = re.compile(r"(?<=\dm)([nsew]{1,3}|[abc])(?=(?:avg|mean)?(?![a-z]))", re.IGNORECASE)
_MEANS = {"average", "avg", "ave", "av", "mean", "of", "at", "in", "the", "smp", "wvt", "wvc"}
_GENERAL = {"wind", "horizontal", "horiz", "hor", "above", "ground", "agl", "height", "ambient"}
_MARKS = SPEED_WORDS.sets[0]
# A "u" or a "v" may be the speed's own letter.
_VETOES = (SPEED_WORDS.sets[3] | {"deg", "degree", "degrees", "wd", "wdir", "vane", "theta"}) - {"u", "v"}


@dataclass(frozen=True)
class _Sensor:
    """What a heading says of its sensor, apart from the statistic."""

    height_m: float | None
    words: frozenset[str]
    unit: str

    @property
    def labels(self) -> frozenset[str]:
        """The boom, the channel and whatever else tells one anemometer from another."""
        return self.words - _MARKS - _GENERAL

    def fits(self, anemometer: "_Sensor") -> bool:
        return self.height_m in (None, anemometer.height_m) and self.labels <= anemometer.labels

    def is_just(self, anemometer: "_Sensor") -> bool:
        return (self.height_m, self.labels) == (anemometer.height_m, anemometer.labels)


def _sensor(heading: str, meaning: str) -> _Sensor:
    text = _DEVIATION.sub(" ", _INTENSITY.sub(" ", meaning[:200]))
    phrase, unit, words = phrase_of(_BOOM.sub(r" \1 ", text)), "", list[str]()
    for group in (*phrase.notes, phrase.words):
        own, rest = without_unit(group, TURBULENCE.units)
        unit = unit or own
        words += chain.from_iterable(map(SPEED_WORDS.parts_of, rest))
    heights = [word for word in words if is_figure(word) and 10 <= float(word.replace(",", ".")) <= 500]
    height_m = phrase.height_m
    if height_m is None and len(heights) == 1:
        words.remove(heights[0])
        height_m = float(heights[0].replace(",", "."))
    if (counted := _COUNTED.search(text)) and float(counted[2]) == height_m:
        words.append(counted[1])
    if channel := _CHANNEL.match(heading):
        words.append(f"channel {int(channel[1])}")
    return _Sensor(height_m, frozenset(words) - _MEANS, unit)


def turbulence_columns(source: Source, header: Header, taken: set[int]) -> list[Column]:
    """The one that the user chose, or else all that may be of some anemometer."""

    def column(index: int, rank: int) -> Column:
        heading, meaning = header.headings[index].strip() or f"column {index + 1}", header.meanings[index]
        sensor = _sensor(heading, meaning)
        quantity = INTENSITY if _INTENSITY.search(meaning[:200]) else DEVIATION
        given = unit_name(source.corrections.units.get(TURBULENCE.key, ""))
        if rank < 0 and (unit := given or sensor.unit):
            quantity = INTENSITY if unit in INTENSITY.units else DEVIATION
        return Column(index, heading, quantity, Match(rank, sensor.unit, sensor.height_m), meaning)

    if (chosen := source.corrections.columns.get(TURBULENCE.key)) is not None:
        return [column(index_of(source, header, chosen), -1)] if chosen else []
    return [
        column(index, 0)
        for index, meaning in enumerate(header.meanings)
        if index not in taken
        and bool(_DEVIATION.search(meaning[:200])) != bool(_INTENSITY.search(meaning[:200]))
        and _VETOES.isdisjoint(_sensor(header.headings[index], meaning).words)
    ]


def columns_for(table: Table, anemometer: Anemometer) -> tuple[list[Column], list[Column]]:
    """Those that are surely this anemometer's, a deviation before an intensity; and those that may be."""
    if chosen := [column for column in table.asides if column.match.rank < 0]:
        return chosen, []
    speed = anemometer.columns[0]
    own = _sensor(speed.heading, speed.meaning)
    others = [_sensor(one.heading, one.meaning) for one in table.every(SPEED) if one.index != speed.index]
    if len(anemometer.columns) == 2:  # the deviation of a component is not that of the speed
        own = replace(own, words=frozenset())
    exact, fitting, doubtful = list[Column](), list[Column](), list[Column]()
    for column in sorted(table.asides, key=lambda one: one.heading):
        sensor = _sensor(column.heading, column.meaning)
        # A bare "SD" may be the vane's or the thermometer's.
        is_of_speed = bool(
            column.quantity is INTENSITY
            or sensor.words & _MARKS
            or sensor.unit in SPEED.units
            or (sensor.words and sensor.words == own.words)
        )
        rivals = [one for one in others if sensor.fits(one)]
        is_anothers = any(map(sensor.is_just, rivals))
        if sensor.is_just(own):
            (exact if is_of_speed and not is_anothers else doubtful).append(column)
        elif sensor.fits(own) and not is_anothers:
            (fitting if is_of_speed and not rivals else doubtful).append(column)
        elif is_of_speed and not rivals and _may_be_on(sensor, own):
            doubtful.append(column)
    sure = []
    for quantity in (DEVIATION, INTENSITY):
        found = [one for one in exact if one.quantity is quantity]
        found = found or [one for one in fitting if one.quantity is quantity]
        sure += found if len(found) == 1 else []
        doubtful += found if len(found) > 1 else []
    return sure, doubtful


def _may_be_on(sensor: _Sensor, anemometer: _Sensor) -> bool:
    """It says more than the anemometer's heading does, and nothing against it."""
    is_level = None in (sensor.height_m, anemometer.height_m) or sensor.height_m == anemometer.height_m
    return is_level and sensor.labels >= anemometer.labels and sensor.labels.isdisjoint("uvw")
