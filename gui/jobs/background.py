"""Keeps all that derives from the document up to date: its inputs, the flow, the yield and the wind maps."""

from dataclasses import replace
from typing import Any

from gui.jobs.compiler import Compiler
from gui.jobs.derived_value import DerivedValue
from gui.jobs.worker import Job, Work, WorkerThreads, single
from gui.state.evaluations import Evaluation, identity
from gui.state.model import EVALUATING, SOLVING, Estimate, Model, Topic
from gui.state.slot import Slot, Value
from ridgewind import Result
from ridgewind.inputs.load import Inputs, air_density
from ridgewind.inputs.neighbours import load_neighbours
from ridgewind.inputs.wind import long_term
from ridgewind.inputs.wind.climate import lowest_stated_hub_m
from ridgewind.inputs.wind.mast import open_origin
from ridgewind.inputs.wind.resource_grid import unused_keys
from ridgewind.interactive import preview
from ridgewind.interactive.workbench import Drag, Workbench
from ridgewind.maps import wind
from ridgewind.maps.section import section
from ridgewind.runtime.threads import thread_pool


class Background:
    """Each derived value has a key, made of its inputs, and is computed again when that changes.

    While an input is missing the key is false, and no work is started.
    """

    def __init__(self, model: Model, workers: WorkerThreads, compiler: Compiler) -> None:
        def derived(slot: Slot[Value], topic: Topic, name: str = "") -> DerivedValue[Value]:
            return DerivedValue(model, workers.new("background"), slot, topic, name)

        self._model, self._compiler, self.executor = model, compiler, thread_pool()
        self._site = derived(model.site, Topic.INPUTS, "Reading the site")
        self._wind = derived(model.wind, Topic.INPUTS, "Reading the wind")
        self._types = derived(model.types, Topic.INPUTS, "Reading the turbines")
        self._neighbours = derived(model.neighbours, Topic.INPUTS, "Reading the neighbours")
        self._bench = derived(model.bench, Topic.INPUTS, SOLVING)
        self._result = derived(Slot[Result](), Topic.RESULT, EVALUATING)
        self._mean_wind = derived(model.mean_wind, Topic.WIND_MAP, "Mapping the wind")
        self._case_map = derived(model.case_map, Topic.WIND_MAP, "Mapping the flow")
        self._wakes = derived(model.wakes, Topic.WIND_MAP, "Mapping the wakes")
        self._section = derived(model.section, Topic.WIND_MAP, "Cutting the section")
        self._drag = derived(model.drag, Topic.DRAG)
        self._estimate_worker = workers.new("estimate", is_urgent=True)
        model.observe(
            self._sync, Topic.DOCUMENT, Topic.INPUTS, Topic.RESULT, Topic.VIEW, Topic.SELECTION, Topic.DRAG
        )
        model.observe(self._estimate, Topic.DRAG)

    def _sync(self) -> None:
        steps = (
            self._read_inputs,
            self._solve_flow,
            self._evaluate,
            self._follow_project,
            self._map_wind,
            self._prepare_drag,
        )
        self._model.notify(*[topic for step in steps for topic in step()])

    def _read_inputs(self) -> list[Topic]:
        model = self._model
        project, settings, stamps = model.project, model.project.settings, model.stamps
        has_land = settings.site.terrain or settings.site.boundary is not None
        sources = [stamps["wind"][key] for key in ("file", "cases", "illustrative", "resource_grid")]
        correction = [stamps["wind"][key] for key in long_term.KEYS]
        sensor = settings.wind.height or lowest_stated_hub_m(project)
        changed = self._wind.want(
            any(sources) and (sources, correction, sensor, settings.site.roughness, unused_keys(project)),
            lambda: single(lambda: preview.preview_wind(project)),
        )
        # The last wind read stands in for one that is being read, which seldom moves the mast.
        origin = open_origin(project, model.wind.value.data if model.wind.value else None)
        changed += self._site.want(
            has_land
            and (stamps["site"], settings.wind.position, [one.position for one in settings.masts], origin),
            lambda: single(lambda: preview.preview_site(project, origin)),
            lambda found, _: model.fail(found.fault) if found and found.fault else None,
        )
        changed += self._types.want(
            settings.turbines and (stamps["turbines"], settings.wind.height, settings.site.roughness),
            lambda: single(lambda: preview.preview_turbines(project)),
        )
        site_preview: Any = model.site.current
        specs = model.specs
        return changed + self._neighbours.want(
            site_preview
            and specs
            and settings.neighbours
            and (site_preview, model.types.current, stamps["neighbours"]),
            lambda: single(
                lambda: load_neighbours(
                    project, site_preview.site, specs, air_density(project, site_preview.site), []
                )
            ),
        )

    def _solve_flow(self) -> list[Topic]:
        model, key = self._model, self._model.flow_stamps
        project, site = model.project, model.site.current
        wind_preview, types = model.wind.current, model.types.current
        # A search solves the same flow, and leaves it in the cache.
        is_deferred = (model.is_searching or model.is_flow_paused) and model.bench.made_for != key

        def work(site: Any = site, wind_preview: Any = wind_preview, types: Any = types) -> Work[Workbench]:
            yield from self._compiler.wait(project)
            inputs = Inputs.of(
                project, site.site, types.specs, wind_preview.data, types.warnings + wind_preview.warnings
            )
            return (yield from Workbench.build(inputs, self.executor))

        def solved(bench: Workbench | None, _: str) -> None:
            if bench:
                model.residuals.add(key, bench.farm.flow.convergence.values())

        return self._bench.want(
            site and not site.fault and wind_preview and types and not is_deferred and key, work, solved
        )

    def _evaluate(self) -> list[Topic]:
        """The working layout, then the named ones. Stale figures stay until the user asks for new ones."""
        model = self._model
        bench: Any = model.bench.current
        project, stamps, evaluations = model.project, model.stamps, model.evaluations
        is_wanted = (
            bench
            and not (model.is_searching or model.moving)
            and (not model.is_stale or model.update_asked_for == stamps)
        )
        layouts = [model.document.turbines, *model.document.kept.values()] if is_wanted else []
        turbines = next((one for one in layouts if one and not evaluations.under(stamps, one)), ())

        def add(result: Result | None, fault: str) -> None:
            evaluations.add(turbines, Evaluation(stamps, result, fault))
            model.estimate = model.estimate if model.moving else None

        key = turbines and (bench, stamps, identity(turbines))
        return self._result.want(key, lambda: bench.evaluate(project, turbines), add)

    def _follow_project(self) -> list[Topic]:
        model, view, wind_preview = self._model, self._model.view, self._model.wind.current
        if view.follows_project and wind_preview and model.specs:
            dominant_deg = wind_preview.data.climate.dominant_direction_deg
            case = replace(view.case, direction_deg=round(dominant_deg) % 360)
            model.view = replace(view, height_m=max(model.specs[0].hub_heights_m), case=case)
        return [Topic.VIEW] * (model.view != view)

    def _map_wind(self) -> list[Topic]:
        model = self._model
        bench: Any = model.bench.current
        view, turbines, through = model.view, model.document.turbines, next(iter(model.selection), 0)
        height_m, case, is_idle = view.height_m, view.case, bench and not model.is_searching

        def wakes() -> Work[Any]:
            farm, layout = bench.holding(turbines)
            return (yield from wind.wake_layer(bench.inputs, farm, layout, case, height_m))

        def section_work() -> Work[Any]:
            farm, layout = bench.holding(turbines)
            return (yield from section(bench.inputs, farm, layout, through, case))

        return [
            *self._mean_wind.want(
                bench and (bench, height_m), lambda: wind.mean_speed(bench.inputs, bench.farm, height_m)
            ),
            *self._case_map.want(
                bench and view.needs_case and (bench, case, height_m),
                lambda: wind.case_map(bench.inputs, bench.farm, case, height_m),
            ),
            *self._wakes.want(
                is_idle and "wakes" in view.layers and (bench, case, height_m, identity(turbines)), wakes
            ),
            *self._section.want(
                is_idle and turbines and view.shows_section and (bench, case, through, identity(turbines)),
                section_work,
            ),
        ]

    def _prepare_drag(self) -> list[Topic]:
        model = self._model
        bench: Any = model.bench.current
        turbines, rows = model.document.turbines, model.selection
        full_result = None if model.is_stale else model.result
        key = bench and len(rows) == 1 and (bench, identity(turbines), rows, full_result is None)
        return self._drag.want(key, lambda: single(lambda: Drag(bench, turbines, rows[0], full_result)))

    def _estimate(self) -> None:
        """The yield during a drag. One job at a time, for the latest position, so that no queue builds up."""
        model = self._model
        moving, drag, document = model.moving, model.drag.current, model.document
        if (
            not (moving and drag)
            or self._estimate_worker.is_busy
            or (model.estimate and model.estimate.moving == moving)
        ):
            return

        def done(yields_mwh: list[float]) -> None:
            if model.moving and model.document is document:
                model.estimate = Estimate(moving, yields_mwh, sum(yields_mwh) - drag.start_mwh)
            model.notify(Topic.DRAG)

        self._estimate_worker.start(
            Job(single(lambda: drag.yields_mwh(moving.x, moving.y).tolist()), done, model.fail)
        )
