"""Keeps all that derives from the document up to date: its inputs, the flow, the yield and the wind maps."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from gui.jobs.compiler import Compiler
from gui.jobs.derived_value import DerivedValue
from gui.jobs.worker import Job, Work, WorkerThreads, single
from gui.state.evaluations import Evaluation, identity
from gui.state.model import EVALUATING, SOLVING, Estimate, Model, Topic
from gui.state.slot import Slot, Value
from gui.state.view import IMPACTS, Tool
from ridgewind import Project, Result
from ridgewind.inputs.load import Inputs, air_density
from ridgewind.inputs.neighbours import load_neighbours
from ridgewind.inputs.turbines import configs_on_offer
from ridgewind.inputs.wind import long_term
from ridgewind.inputs.wind.climate import lowest_stated_hub_m
from ridgewind.inputs.wind.mast import open_origin
from ridgewind.inputs.wind.resource_grid import unused_keys
from ridgewind.interactive import preview
from ridgewind.interactive.impacts import TOPIC_OF, map_impacts
from ridgewind.interactive.receptors import preview_receptors
from ridgewind.interactive.workbench import Drag, SolvedFlow, Workbench
from ridgewind.maps import wind
from ridgewind.maps.section import section
from ridgewind.project.fingerprints import flow_stamps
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
        self._receptors = derived(model.receptors, Topic.RECEPTORS, "Reading the receptors")
        self._flow = derived(model.flow, Topic.INPUTS, SOLVING)
        self._bench = derived(model.bench, Topic.INPUTS, "Preparing the limits")
        self._impacts = derived(model.impacts, Topic.IMPACT_MAP, "Mapping the surroundings")
        self._result = derived(Slot[Result](), Topic.RESULT, EVALUATING)
        self._mean_wind = derived(model.mean_wind, Topic.WIND_MAP, "Mapping the wind")
        self._case_map = derived(model.case_map, Topic.WIND_MAP, "Mapping the flow")
        self._wakes = derived(model.wakes, Topic.WIND_MAP, "Mapping the wakes")
        self._section = derived(model.section, Topic.WIND_MAP, "Cutting the section")
        self._drag = derived(model.drag, Topic.DRAG)
        self._last_result: Result | None = None
        self._yield_thread = workers.new("yield", is_urgent=True).thread
        self._estimate_worker = workers.new("estimate", is_urgent=True)
        self._was_dragging = False
        model.observe(self._sync, Topic.DOCUMENT, Topic.INPUTS, Topic.RESULT, Topic.VIEW, Topic.SELECTION)
        model.observe(self._follow_drag, Topic.DRAG)
        model.observe(self._estimate, Topic.DRAG)

    def _follow_drag(self) -> None:
        """Only its start and its end change what is wanted."""
        if self._was_dragging != bool(self._model.moving):
            self._sync()

    def _sync(self) -> None:
        self._was_dragging = bool(self._model.moving)
        steps = (
            self._read_inputs,
            self._solve_flow,
            self._build_bench,
            self._evaluate,
            self._follow_project,
            self._map_wind,
            self._map_impact,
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
        changed += self._receptors.want(
            site_preview
            and (settings.receptors or model.tool is Tool.RECEPTOR)
            and (site_preview, stamps["receptors"], model.types.current),
            lambda: single(
                lambda: preview_receptors(project, site_preview.site.for_towers(configs_on_offer(specs)))
            ),
            lambda _, fault: model.fail(fault) if fault else None,
        )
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

    def _loader(self) -> Callable[[Project], Inputs] | None:
        """None until all that the inputs are made of has been read."""
        model = self._model
        site, wind_preview, types = model.site.current, model.wind.current, model.types.current
        if not (site and not site.fault and wind_preview and types):
            return None
        warnings = types.warnings + wind_preview.warnings
        return partial(
            Inputs.of, site=site.site, specs=types.specs, wind=wind_preview.data, warnings=warnings
        )

    def _solve_flow(self) -> list[Topic]:
        model, key, project = self._model, self._model.flow_stamps, self._model.project
        load: Any = self._loader()
        # A search solves the same flow, and leaves it in the cache.
        is_deferred = (model.is_searching or model.is_flow_paused) and model.flow.made_for != key

        def work() -> Work[SolvedFlow]:
            yield from self._compiler.wait(project)
            # A fault in the receptors is not the flow's, and mending it must not need another solution.
            return (yield from SolvedFlow.solve(load(project.changed({"receptors": None})), self.executor))

        def solved(flow: SolvedFlow | None, _: str) -> None:
            if flow:
                model.residuals.add(key, flow.farm.flow.convergence.values())

        return self._flow.want(load and not is_deferred and key, work, solved)

    def _build_bench(self) -> list[Topic]:
        model, project = self._model, self._model.project
        flow: Any = model.flow.current
        load: Any = self._loader()

        def work() -> Work[Workbench]:
            yield
            is_loaded = flow.inputs.project == project
            return (yield from Workbench.on(flow, flow.inputs if is_loaded else load(project)))

        return self._bench.want(flow and load and (flow, flow_stamps(model.stamps)), work)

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
        result = model.result
        layout_key = (
            identity(turbines),
            [(one.id, one.mode) for one in (result.turbines if result else ()) if one.mode],
        )

        def wakes() -> Work[Any]:
            farm, layout = bench.holding(turbines, result)
            return (yield from wind.wake_layer(bench.inputs, farm, layout, case, height_m))

        def section_work() -> Work[Any]:
            farm, layout = bench.holding(turbines, result)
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
                is_idle and "wakes" in view.layers and (bench, case, height_m, layout_key), wakes
            ),
            *self._section.want(
                is_idle and turbines and view.shows_section and (bench, case, through, layout_key),
                section_work,
            ),
        ]

    def _map_impact(self) -> list[Topic]:
        """The last map stays, marked as stale, while the next is on its way."""
        model, name = self._model, self._model.view.colouring
        evaluation: Any = model.evaluation
        is_wanted = name in IMPACTS and model.document.turbines and not model.is_searching
        if is_wanted and (evaluation is None or model.is_stale):
            return self._impacts.hold()
        key = is_wanted and evaluation.result and (model.preview, evaluation, TOPIC_OF[name])
        return self._impacts.want(key, lambda: map_impacts(evaluation.result, TOPIC_OF[name], self.executor))

    def _prepare_drag(self) -> list[Topic]:
        model = self._model
        bench: Any = model.bench.current
        turbines, rows = model.document.turbines, model.selection
        full_result = None if model.is_stale else model.result
        key = bench and len(rows) == 1 and (bench, identity(turbines), rows, full_result is None)
        last = self._last_result = model.result or self._last_result  # a drag may start before the next
        return self._drag.want(key, lambda: single(lambda: Drag(bench, turbines, rows[0], full_result, last)))

    def _estimate(self) -> None:
        """The figures during a drag. One job at a time, for the latest position, so that none queue up."""
        model = self._model
        moving, drag, document = model.moving, model.drag.current, model.document
        if (
            not (moving and drag)
            or self._estimate_worker.is_busy
            or (model.estimate and model.estimate.moving == moving)
        ):
            return

        def work() -> Estimate:
            meanwhile = self._yield_thread.submit(drag.yields_mwh, moving.x, moving.y)
            permits, yields_mwh = drag.permits.at(moving.x, moving.y), meanwhile.result().tolist()
            return Estimate(moving, yields_mwh, sum(yields_mwh) - drag.start_mwh, permits)

        def done(estimate: Estimate) -> None:
            if model.moving and model.document is document:
                model.estimate = estimate
            model.notify(Topic.DRAG)

        self._estimate_worker.start(Job(single(work), done, model.fail))
