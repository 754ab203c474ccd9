"""The state of the window, and who is told when it changes."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from gui.state.document import Document, History
from gui.state.evaluations import Evaluation, Evaluations, Stamps
from gui.state.residuals import Residuals
from gui.state.slot import Slot, Value
from gui.state.view import Tool, View
from gui.state.wording import Wording
from ridgewind import Project, Result, Step, new_project
from ridgewind.inputs.layout import LocalLayout
from ridgewind.inputs.turbines import TurbineSpec
from ridgewind.inputs.wind.mast import WindLocation, locate_wind
from ridgewind.interactive.impacts import Impacts
from ridgewind.interactive.permit_check import PermitCheck
from ridgewind.interactive.preview import SitePreview, TurbinesPreview, WindPreview
from ridgewind.interactive.receptors import ReceptorsPreview
from ridgewind.interactive.workbench import Drag, SolvedFlow, Workbench
from ridgewind.maps.layer import Layer
from ridgewind.maps.permits.impact_map import ImpactMap
from ridgewind.maps.section import Section
from ridgewind.maps.wind import CaseMap
from ridgewind.parts.permits.modes import ModeSchedule
from ridgewind.project.fingerprints import section_stamps, solver_stamps
from ridgewind.project.layouts import Turbines
from ridgewind.project.settings import TurbineSettings

EVALUATING, SOLVING = "Computing the yield", "Solving the flow"
_LOG_LINES = 2000


class Topic(Enum):
    OPENED = auto()
    DOCUMENT = auto()  # or its files, or whether it is saved
    INPUTS = auto()  # what has been read of them
    RECEPTORS = auto()  # what has been read of those
    SEARCH = auto()
    SELECTION = auto()
    DRAG = auto()
    RESULT = auto()
    VIEW = auto()
    WIND_MAP = auto()
    IMPACT_MAP = auto()
    ACTIVITY = auto()
    MESSAGE = auto()
    LOG = auto()


@dataclass
class Search:
    """The one that is running, or the last."""

    objective_name: str
    flow_stamps: list[object]
    is_running: bool = True
    best: Turbines = ()
    outcome: Evaluation | None = None
    progress: list[tuple[float, float]] = field(default_factory=list)  # seconds and objective


@dataclass(frozen=True)
class Moving:
    row: int
    x: float  # in the local frame
    y: float


@dataclass(frozen=True)
class Estimate:
    """Yields after wakes, from the start of a drag until the full result is there."""

    moving: Moving
    yields_mwh: list[float]
    gain_mwh: float  # of the farm, since the start of the drag
    permits: PermitCheck


class Model:
    def __init__(self) -> None:
        self._observers: list[tuple[Callable[[], None], frozenset[Topic]]] = []
        self._due: set[int] = set()
        self._is_held = False
        self.wording, self.view = Wording(), View()
        self.activity: Step | None = None  # of the work that the user waits for
        self.chores: dict[str, Step] = {}  # the work in the background
        self.message, self.is_error = "", False
        self.log: deque[str] = deque(maxlen=_LOG_LINES)
        self.site, self.wind, self.types = Slot[SitePreview](), Slot[WindPreview](), Slot[TurbinesPreview]()
        self.neighbours, self.bench, self.drag = Slot[LocalLayout](), Slot[Workbench](), Slot[Drag]()
        self.mean_wind, self.case_map, self.wakes = Slot[Layer](), Slot[CaseMap](), Slot[Layer]()
        self.section, self.flow = Slot[Section](), Slot[SolvedFlow]()
        self.receptors, self.impacts = Slot[ReceptorsPreview](), Slot[Impacts]()
        self._located: tuple[object, WindLocation] = None, WindLocation()
        self._start(Document(new_project()), None)
        self.is_open = False

    def _start(self, document: Document, saved: Document | None) -> None:
        self.is_open, self.history, self.saved = True, History(document), saved
        self.path: Path | None = document.project.path
        self.stamps = section_stamps(document.project)
        self.evaluations = Evaluations()
        self.update_asked_for: Stamps | None = None
        self.residuals = Residuals()
        self.paused_flow: object = None  # its stamps
        self.search: Search | None = None
        self.stand_in: TurbineSettings | None = None
        self.tool, self.mast_to_place = Tool.SELECT, "wind"
        self.selection: tuple[int, ...] = ()
        self.shape: str | None = None  # the key of the outline that is selected
        self.receptor: int | None = None  # the row of the one that is selected
        self.moving: Moving | None = None
        self.estimate: Estimate | None = None
        for slot in (
            self.site,
            self.wind,
            self.types,
            self.neighbours,
            self.flow,
            self.bench,
            self.receptors,
            self.impacts,
        ):
            slot.value, slot.fault, slot.made_for, slot.wanted = None, "", None, None

    def open(self, document: Document, saved: Document | None) -> None:
        """``saved`` is what closing now would leave behind."""
        self._start(document, saved)
        self.view = View(self.view.colouring, self.view.layers, shows_section=self.view.shows_section)
        self.notify(*Topic)

    def close(self) -> None:
        self._start(Document(new_project()), None)
        self.is_open = False
        self.notify(*Topic)

    def observe(self, observer: Callable[[], None], *topics: Topic) -> None:
        self._observers.append((observer, frozenset(topics)))
        observer()

    def notify(self, *topics: Topic) -> None:
        """Observers are told in the order in which they came, and once for all that changes meanwhile."""
        self._due |= {index for index, (_, own) in enumerate(self._observers) if not own.isdisjoint(topics)}
        with self.batch():
            pass

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Holds the observers back until the end."""
        was_held, self._is_held = self._is_held, True
        try:
            yield
            while self._due and not was_held:
                self._due.remove(first := min(self._due))
                self._observers[first][0]()
        finally:
            self._is_held = was_held

    @property
    def document(self) -> Document:
        return self.history.current

    @property
    def project(self) -> Project:
        return self.document.project

    @property
    def is_modified(self) -> bool:
        return self.is_open and self.document != self.saved

    @property
    def title(self) -> str:
        name = self.path.name if self.path else "Untitled"
        return f"{name}{'*' * self.is_modified} – Ridgewind" if self.is_open else "Ridgewind"

    @property
    def is_searching(self) -> bool:
        return self.search is not None and self.search.is_running

    @property
    def flow_stamps(self) -> list[object]:
        """Of all that the solved flow depends on."""
        return solver_stamps(self.stamps)

    @property
    def has_selection(self) -> bool:
        return bool(self.selection or self.shape or self.receptor is not None)

    @property
    def is_iterating(self) -> bool:
        """RANS flow is being solved, for a search or in the background."""
        step = self.activity if self.is_searching else self.chores.get(SOLVING)
        return bool(step and step.convergence)

    @property
    def is_flow_paused(self) -> bool:
        return self.paused_flow == self.flow_stamps

    @property
    def turbines(self) -> Turbines:
        """Those on the map."""
        return (self.search.best if self.search and self.is_searching else ()) or self.document.turbines

    @property
    def preview(self) -> SitePreview | None:
        """The site on the map. It may lag behind the project, but never in its coordinates."""
        preview = self.site.value
        crs = self.project.settings.site.crs
        return preview if preview and crs in (preview.crs, self.site.made_for[0]["crs"]) else None

    @property
    def wind_location(self) -> WindLocation:
        """On the map's site. A file's mast is known only once the file has been read."""
        preview, wind, project = self.preview, self.wind.value, self.project
        if (key := (preview, wind, project)) != self._located[0]:
            data = wind.data if wind else None
            site = None if project.settings.wind.resource_grid or not preview else preview.site
            self._located = key, locate_wind(project, site, data) if site else WindLocation()
        return self._located[1]

    @property
    def specs(self) -> list[TurbineSpec]:
        return self.types.current.specs if self.types.current else []

    @property
    def has_modes(self) -> bool:
        settings = self.project.settings
        is_on_offer = ModeSchedule.of(settings).allow_stop or any(one.modes for one in settings.turbines)
        return is_on_offer or any(one.mode for one in self.document.turbines)

    @property
    def evaluation(self) -> Evaluation | None:
        turbines = self.document.turbines
        return self.evaluations.best(self.stamps, turbines) if turbines else None

    @property
    def result(self) -> Result | None:
        """Of the working layout. It may be stale."""
        evaluation = self.evaluation
        return evaluation.result if evaluation else None

    @property
    def is_stale(self) -> bool:
        """The settings or the files have changed since the result was computed."""
        evaluation = self.evaluation
        return evaluation is not None and evaluation.stamps != self.stamps

    @property
    def is_updating(self) -> bool:
        """Stale figures are about to be replaced."""
        is_stuck = self.is_flow_paused or not (self.bench.wanted or self.flow.is_pending) or self.bench_fault
        return self.is_stale and self.update_asked_for == self.stamps and not is_stuck

    @property
    def bench_fault(self) -> str:
        return next(
            (slot.fault for slot in (self.flow, self.bench) if slot.fault and not slot.is_pending), ""
        )

    @property
    def compared(self) -> dict[str, Result | None]:
        """The named layouts' results, under the same settings as the working layout's."""
        stamps = self.evaluation.stamps if self.evaluation else self.stamps
        found = {name: self.evaluations.under(stamps, one) for name, one in self.document.kept.items()}
        return {name: evaluation.result if evaluation else None for name, evaluation in found.items()}

    @property
    def counts_compared(self) -> tuple[Result | None, bool]:
        """The last search's result if it compared counts, which outlives edits; and whether it is stale."""
        outcome = self.search and self.search.outcome
        result = outcome.result if outcome and outcome.result and outcome.result.counts else None
        return result, bool(outcome and outcome.stamps != self.stamps)

    def on_bench(self, slot: Slot[Value]) -> Value | None:
        """A picture of the wind. It may lag behind the view and the layout, but not behind the flow."""
        return slot.value if slot.made_for and slot.made_for[0] is self.bench.current else None

    @property
    def impact(self) -> ImpactMap | None:
        """The one that the view asks for. It may lag behind the layout."""
        impacts, is_on_this_map = (
            self.impacts.value,
            self.impacts.made_for and self.impacts.made_for[0] is self.preview,
        )
        return impacts.maps.get(self.view.colouring) if impacts and is_on_this_map else None

    def look_at_files(self) -> None:
        if (stamps := section_stamps(self.project)) != self.stamps:
            self.stamps = stamps
            self.record("An input file has changed on disk.")
            self.notify(Topic.DOCUMENT)

    def ask_for_update(self) -> None:
        self.look_at_files()
        self.update_asked_for, self.paused_flow = self.stamps, None
        self.notify(Topic.RESULT)

    def select(
        self, rows: tuple[int, ...] = (), shape: str | None = None, receptor: int | None = None
    ) -> None:
        if (rows, shape, receptor) != (self.selection, self.shape, self.receptor):
            self.selection, self.shape, self.receptor = rows, shape, receptor
            self.notify(Topic.SELECTION)

    def use(self, tool: Tool, mast: str = "wind") -> None:
        """``mast`` is the table of the one that the mast's tool places."""
        self.tool, self.mast_to_place = tool, mast
        self.selection, self.shape, self.receptor = (), None, None
        self.notify(Topic.SELECTION)

    def show(self, view: View) -> None:
        if view != self.view:
            self.view = view
            self.notify(Topic.VIEW)

    def show_activity(self, step: Step | None) -> None:
        self.activity = step
        if step and step.convergence and self.search:
            self.residuals.add(self.search.flow_stamps, step.convergence)
        self.notify(Topic.ACTIVITY)

    def say(self, message: str, is_error: bool = False) -> None:
        self.message, self.is_error = self.wording.of(message), is_error
        if message:
            self.record(f"Error: {message}" if is_error else message)
        self.notify(Topic.MESSAGE)

    def fail(self, message: str) -> None:
        self.say(message, is_error=True)

    def record(self, line: str) -> None:
        self.log.append(f"{time.strftime('%H:%M:%S')}  {line}")
        self.notify(Topic.LOG)
