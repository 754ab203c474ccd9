"""Colours that can be told apart by colour-blind readers.

Single colours are Okabe and Ito's. Scales are monotonic in lightness, and all but the ground's are
Cynthia Brewer's ColorBrewer schemes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats

CONTOUR, BOUNDARY, EXCLUSION, NEIGHBOUR = "#6b5234", "#111111", "#b2182b", "#8c8c8c"
STEEP, BEYOND_LIMITS, UNBUILDABLE = "#5a5a66", "#7b3f8f", "#f4f4f4"
WATER, SHORE = "#8fbfe0", "#0072b2"
DOTS = "dots"  # in place of a tint
SERIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000")
GROUND = ("#a3c299", "#d3d9a9", "#ecdab4", "#faf5ee")
SLOPE = ("#ffffd4", "#fed98e", "#fe9929", "#d95f0e", "#993404")
WIND = ("#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#253494")
ROUGHNESS = ("#ffffe5", "#f7fcb9", "#addd8e", "#41ab5d", "#00592f")
WAKE = ("#feebe2", "#fbb4b9", "#f768a1", "#c51b8a", "#7a0177")
NOISE = ("#ffeda0", "#feb24c", "#fc4e2a", "#bd0026", "#800026")
FLICKER = ("#bfd3e6", "#8c96c6", "#88419d", "#4d004b")
VISIBILITY = ("#c7e9b4", "#7fcdbb", "#1d91c0", "#225ea8", "#081d58")
RECEPTOR, BROKEN = "#ffffff", "#d7191c"


@dataclass(frozen=True)
class Scale:
    """A colour scale. Values beyond its ends take the ends' colours."""

    title: str
    low: float
    high: float
    colours: tuple[str, ...]
    is_logarithmic: bool = False  # its ends and its values are natural logarithms
    breaks: tuple[float, ...] = ()  # where each of its colours starts, if it has classes

    @classmethod
    def classed(cls, title: str, breaks: Sequence[float], colours: tuple[str, ...]) -> "Scale":
        """A colour from each of the rising breaks to the next. An overlay is clear below the first."""
        shares = np.linspace(0, 1, len(breaks)) if len(breaks) > 1 else np.array([0.5])
        picked = tuple(f"#{bytes(map(round, one)).hex()}" for one in cls("", 0, 1, colours).paint(shares))
        return cls(title, breaks[0], max(breaks[-1], breaks[0] + 1), picked, breaks=tuple(breaks))

    @classmethod
    def spanning(
        cls, title: str, low: float, high: float, colours: tuple[str, ...], min_span: float
    ) -> "Scale":
        """With round ends, at least ``min_span`` apart."""
        step = 10.0 ** np.floor(np.log10(max(high - low, min_span) / 2))
        low = float(np.floor(low / step + 1e-6) * step)
        return cls(title, low, max(float(np.ceil(high / step - 1e-6) * step), low + min_span), colours)

    def label_at(self, share: float) -> str:
        """Of the value this far along it."""
        value = self.low + share * (self.high - self.low)
        return f"{np.exp(value):.2g}" if self.is_logarithmic else f"{value:g}"

    def normalised(self, values: Floats) -> Floats:
        return np.clip(np.nan_to_num((values - self.low) / (self.high - self.low)), 0, 1)

    def paint(self, values: Floats) -> Floats:
        """Red, green and blue from 0 to 255, on a new last axis."""
        if self.breaks:
            classes = np.digitize(values, self.breaks[1:])
            return np.array([rgb(colour) for colour in self.colours])[classes]
        stops, fine = np.linspace(0, 1, len(self.colours)), np.linspace(0, 1, 256)
        channels = np.array([rgb(colour) for colour in self.colours]).T
        table = np.stack([np.interp(fine, stops, channel) for channel in channels], axis=-1)
        return table[np.rint(255 * self.normalised(values)).astype(np.intp)]


def rgb(colour: str) -> Floats:
    return np.array(list(bytes.fromhex(colour[1:])), dtype=np.float64)


def by_hub_height(offered_m: Iterable[float], built_m: Iterable[float]) -> dict[float, str]:
    """The offered heights come first, so that their colours do not change with the layout."""
    heights = dict.fromkeys([*sorted(offered_m), *sorted(built_m)])
    return {height: SERIES[index % len(SERIES)] for index, height in enumerate(heights)}
