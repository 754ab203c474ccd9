"""The work that the user starts and waits for: opening, saving, searching and exporting."""

import time
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

import ridgewind
from gui.jobs.background import Background
from gui.jobs.compiler import Compiler
from gui.jobs.worker import Job, Work, WorkerThreads, single
from gui.state.document import Document
from gui.state.editor import Editor
from gui.state.evaluations import Evaluation
from gui.state.model import Model, Search, Topic
from gui.state.scene import Scene
from gui.state.status import counted
from ridgewind import InputError, Project, Result, Step
from ridgewind.base.codes import Code
from ridgewind.base.files import WriteError, write_bytes
from ridgewind.inputs.turbines import library
from ridgewind.outputs.export import Exported, export_with_remarks, keep
from ridgewind.project.file import is_same_file, text_in
from ridgewind.project.fingerprints import file_stamp, section_stamps


class Controller(QObject):
    used_file = Signal(object)  # a project has been opened from this path, or saved to it
    opened = Signal()
    searched = Signal()

    def __init__(self, model: Model, parent: QObject) -> None:
        super().__init__(parent)
        self.model, self.editor, self.scene = model, Editor(model), Scene(model)
        self.workers, self.compiler = WorkerThreads(self), Compiler()
        self.workers.fault_met.connect(self._record_fault)
        self._worker = self.workers.new("study")
        self._on_disk: object = None
        self._background = Background(model, self.workers, self.compiler)

    def shut_down(self) -> None:
        self.compiler.stop()
        self.workers.shut_down()
        self._background.executor.shutdown()

    def open(self, source: Path | Callable[[], Project], then: Callable[[], object] | None = None) -> None:
        """A project whose files have a fault still opens, so that the fault can be mended here."""

        def read() -> Document:
            return Document.of(ridgewind.load_project(source) if isinstance(source, Path) else source())

        def opened(document: Document) -> None:
            self.model.say("")
            self.model.record(f"Opened {document.project.path or document.project.folder}")
            self.model.open(document, document)
            self._remember_file()
            if then:
                then()
            else:
                self.opened.emit()

        self.start("Opening", single(read), opened)

    def begin(self, folder: Path) -> None:
        """An empty project, which has nothing to lose yet."""
        values = {"site.setback": "rotor", **ridgewind.TYPICAL_LOSSES}
        document = Document(ridgewind.new_project(values, folder))
        self.model.open(document, document)
        self.model.say("")

    def save(self, path: Path) -> bool:
        model = self.model
        try:
            bare = Project(text_in(model.project, path.parent), path.parent, path)
            document = replace(model.document, project=bare)
            document.whole().save()
        except InputError as error:
            model.fail(str(error))
            return False
        model.history.current = model.saved = document
        model.path, model.stamps = path, section_stamps(bare)
        self._remember_file()
        model.notify(Topic.DOCUMENT)
        model.say(f"Saved {model.path}")
        return True

    def has_changed_on_disk(self) -> bool:
        path = self.model.path
        return path is not None and path.exists() and self._on_disk not in (None, file_stamp(path))

    def optimize(self, then: Callable[[], object] | None = None) -> None:
        model, note = self.model, self._fill_gaps()
        model.look_at_files()
        locked = tuple(turbine for turbine in model.document.turbines if turbine.locked)
        document, stamps = Document(model.project, locked), model.stamps
        search = Search(model.project.settings.optimize.objective, model.flow_stamps)
        model.paused_flow = None

        def progress(step: Step) -> None:
            if step.layout and step.layout != search.best:
                search.best = step.layout
                model.notify(Topic.SEARCH)

        @model.batch()
        def end(step: Step | None, message: str = "", is_error: bool = False) -> None:
            search.is_running = False
            if step and step.result:
                search.outcome = Evaluation(stamps, step.result)
                model.evaluations.add(step.layout, search.outcome)
                for line in (f"Found {step.result.aep_mwh:,.0f} MWh a year.", *step.result.warnings):
                    model.record(line)
            if step and step.layout:
                self.editor.set_turbines("optimise", step.layout)
                self.searched.emit()
            model.notify(Topic.SEARCH, Topic.RESULT)
            model.say(message, is_error)

        def done(step: Step) -> None:
            warnings = step.result.warnings if step.result else ()
            shortfalls = [warning for warning in warnings if warning.code is Code.COUNT_NOT_MET]
            end(step, " ".join([*shortfalls, note]).strip(), bool(shortfalls))
            if then:
                then()

        def cancelled(step: Step | None) -> None:
            kept = (
                step
                and step.layout
                and (
                    f" The best layout so far, of {counted(len(step.layout), 'turbine')}, is kept; "
                    "Undo drops it."
                )
            )
            end(step, f"Cancelled.{kept or ''}")

        model.search, model.selection, model.moving, model.estimate = search, (), None, None
        model.say(note)
        work = self._search(document, search)
        self.start(
            "Starting",
            work,
            done,
            lambda text: end(None, text, True),
            cancelled,
            progress,
        )
        model.notify(Topic.SEARCH, Topic.RESULT, Topic.SELECTION)

    def export(self, folder: Path) -> None:
        def written(exported: Exported) -> None:
            files, remarks = exported
            where = f"Wrote layout.shp and {len(files) - 1} other files to {files[0].parent}"
            self.model.say(f"{where}. {' '.join(remarks)}" if remarks else where)

        def write(result: Result) -> Exported:
            try:
                return export_with_remarks(result, folder)
            except WriteError as error:
                raise InputError(f"{error} {keep(result, folder)}") from error

        if result := self._current_result():
            self.start("Exporting", single(lambda: write(result)), written)

    def write_report(self, path: Path) -> None:
        """As a PDF if the name says so, and else as HTML."""
        result = self._current_result()
        compared: Mapping[str, Result] = {name: one for name, one in self.model.compared.items() if one}
        inputs = self.model.project.input_files

        def write() -> None:
            from gui.widgets.pdf import pdf_of
            from ridgewind.outputs.report.page import report_html

            assert result is not None
            if any(is_same_file(path, file) for file in inputs):
                raise InputError(f"{path} is one of the project's inputs. Choose another name.")
            html = report_html(result, compared=compared)
            write_bytes(
                path, pdf_of(html) if path.suffix.lower() == ".pdf" else html.encode(errors="replace")
            )

        if result:
            self.start("Writing the report", single(write), lambda _: self.model.say(f"Wrote {path}"))

    def cancel(self) -> None:
        if self.model.is_iterating:  # or the background would take it up again at once
            self.model.paused_flow = self.model.flow_stamps
            self.model.notify(Topic.INPUTS)
        if self._worker.is_busy:
            self._worker.cancel()
            self.model.show_activity(Step("Stopping", 0.0))

    def start(
        self,
        stage: str,
        work: Work[Any],
        done: Callable[[Any], object],
        failed: Callable[[str], object] | None = None,
        cancelled: Callable[[Any], object] | None = None,
        progress: Callable[[Step], object] | None = None,
    ) -> None:
        def ending(callback: Callable[[Any], object] | None) -> Callable[[Any], None]:
            def end(outcome: object) -> None:
                self.model.activity = self.model.activity if self._worker.is_busy else None
                if callback:
                    callback(outcome)
                self.model.notify(Topic.ACTIVITY)

            return end

        def on_event(step: Step) -> None:
            self.model.show_activity(step)
            if progress:
                progress(step)

        self._worker.start(
            Job(work, ending(done), ending(failed or self.model.fail), ending(cancelled), on_event)
        )
        self.model.show_activity(Step(stage, 0.0))

    def _remember_file(self) -> None:
        if path := self.model.path:
            self._on_disk = file_stamp(path)
            self.used_file.emit(path)

    def _search(self, document: Document, search: Search) -> Work[Step]:
        yield from self.compiler.wait(document.project)
        started = time.monotonic()
        with closing(ridgewind.optimize_steps(document.whole())) as steps:
            for step in steps:
                if step.objective is not None and step.result is None:
                    _add_point(search.progress, time.monotonic() - started, step.objective)
                yield step
        return step

    def _fill_gaps(self) -> str:
        """A site alone is enough for a first try. Says what stands in for the rest."""
        settings, (name, turbine) = self.model.project.settings, next(iter(library().items()))
        stand_ins: dict[str, dict[str, Any]] = {}
        if not (
            settings.wind.file
            or settings.wind.cases
            or settings.wind.illustrative
            or settings.wind.resource_grid
        ):
            stand_ins["an illustrative wind"] = {"wind.illustrative": True}
        if not settings.turbines:
            heights = [turbine["hub_height"] - 20, turbine["hub_height"] + 20]
            stand_ins[f"the library's {name}"] = {"turbines.0": {"library": name, "hub_heights": heights}}
        if not stand_ins or self.model.site.wanted is None:
            return ""
        self.editor.edit(
            {key: value for one in stand_ins.values() for key, value in one.items()}, "add stand-ins"
        )
        if not settings.turbines and self.model.project.settings.turbines:
            self.model.stand_in = self.model.project.settings.turbines[0]
        return f"This trial uses {' and '.join(stand_ins)}. Replace that with your own data."

    def _current_result(self) -> Result | None:
        self.model.look_at_files()
        if self.model.is_stale:
            self.model.fail("The figures are stale. Press Update first.")
        if self.model.is_stale or (result := self.model.result) is None:
            return None
        # The project may have been given its name since.
        inputs = replace(result._provenance.inputs, project=replace(self.model.project, path=self.model.path))
        return replace(result, _provenance=replace(result._provenance, inputs=inputs))

    def _record_fault(self, traceback: str) -> None:
        self.model.record(traceback)


def _add_point(points: list[tuple[float, float]], seconds: float, objective: float) -> None:
    """A level stretch needs only its two ends."""
    if len(points) > 1 and points[-2][1] == points[-1][1] == objective:
        points[-1] = seconds, objective
    else:
        points.append((seconds, objective))
