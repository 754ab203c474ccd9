"""What a topic of a permit, such as noise, adds to the report, the export and the terminal."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field

from engine.constraints.base import CheckedFarm
from engine.work import Work
from ridgewind.inputs.load import Inputs
from ridgewind.maps.permits.impact_map import ImpactMap
from ridgewind.outputs.table import Table
from ridgewind.studies.results import Result
from terrain.arrays import Bounds


@dataclass(frozen=True)
class Picture:
    description: str  # for a reader who cannot see it
    png: bytes


#: A text is a paragraph, and a map is drawn with the turbines and the receptors.
Block = str | Table | Picture | ImpactMap
#: Of a CSV file, with its headings first. None is an empty cell.
Rows = Iterable[Sequence[object]]
#: Its last argument is the number of cells along the longer side.
MapMaker = Callable[[Inputs, CheckedFarm, Bounds, Executor, int], Work[list[ImpactMap]]]


@dataclass(frozen=True, kw_only=True)
class Topic:
    title: str
    applies: Callable[[Result], bool]  # nothing else is called unless it does
    chapter: Callable[[Result, Sequence[ImpactMap]], Iterable[Block]]  # is given the topic's own maps
    brief: Callable[[Result], Iterable[str | Table]] = lambda _: ()  # for the terminal
    #: By each file's name. One that has no rows is not written.
    csv_files: Mapping[str, Callable[[Result], Rows]] = field(default_factory=dict)
    maps: MapMaker | None = None
    map_names: tuple[str, ...] = ()  # of all that `maps` can give, so that an earlier export's are found
    #: The bounds and the cells of its exported maps. By default, those that hold the first one's contours.
    extent: Callable[[Result], tuple[Bounds, int]] | None = None
