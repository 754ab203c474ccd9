"""What the user can ask for, as changes to the model and jobs for the worker."""

from collections.abc import Callable, Generator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QObject

import ridgewind
from gui.model import Model
from gui.worker import Job, Worker
from ridgewind import InputError, Project, Step
from ridgewind.preview import Preview, check_files, open_file, preview
from ridgewind.study import Steps

Value = TypeVar("Value")


class Controller(QObject):
    def __init__(self, model: Model, parent: QObject) -> None:
        super().__init__(parent)
        self.model = model
        self._worker = Worker(self)
        self._previewed: object = None
        self._checked: object = None
        self._waiting: Callable[[], None] | None = None
        self._is_previewing = False

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy

    @property
    def is_studying(self) -> bool:
        """Busy with more than redrawing the map or checking files, which hold nothing up."""
        return self.is_busy and not self._is_previewing

    def open(self, source: Path | Callable[[], Project], then: Callable[[], None] | None = None) -> None:
        """A project whose files have a fault still opens, so that the fault can be mended here."""

        def read() -> tuple[Project, Preview | None, str]:
            project = open_file(source) if isinstance(source, Path) else source()
            try:
                return project, preview(project), ""
            except InputError as error:
                if project.path is None:
                    raise
                return project, None, str(error)

        def opened(found: tuple[Project, Preview | None, str]) -> None:
            project, shown, fault = found
            self._previewed = _site_of(project)
            self.model.open(project, shown)
            self.model.say(fault, is_error=bool(fault))
            if then and not fault:
                then()

        self._when_free(lambda: self._start_single("Opening", read, opened))

    def edit(self, values: Mapping[str, Any]) -> bool:
        try:
            self.model.edit(values)
        except InputError as error:
            self.fail(str(error))
            return False
        self.model.say("")
        self._refresh_preview()
        return True

    def save(self, path: Path | None = None) -> bool:
        try:
            self.model.save(path)
        except InputError as error:
            self.fail(str(error))
            return False
        self.model.say(f"Saved {self.model.project and self.model.project.path}")
        return True

    def optimize(self, then: Callable[[], None] | None = None) -> None:
        self._when_free(lambda: self._study(ridgewind.optimize_steps, then))

    def evaluate(self, layout: Path) -> None:
        self._when_free(lambda: self._study(lambda project: ridgewind.evaluate_steps(project, layout), None))

    def export(self, folder: Path) -> None:
        def written(files: list[Path]) -> None:
            self.model.say(f"Wrote to {files[0].parent}: {', '.join(file.name for file in files)}")

        if result := self.model.result:
            self._when_free(
                lambda: self._start_single("Exporting", lambda: ridgewind.export(result, folder), written)
            )

    def cancel(self) -> None:
        self._waiting = None
        if self.is_busy:
            self._worker.cancel()
            self.model.show_activity(Step("Cancelling", 0.0))

    def fail(self, message: str) -> None:
        self.model.say(message, is_error=True)

    def _study(self, steps: Callable[[Project], Steps], then: Callable[[], None] | None) -> None:
        project, earlier = self.model.project, self.model.outcome
        if project is None:
            return

        def done(step: Step) -> None:
            self.model.show_step(step, project)
            if then:
                self._waiting = then

        def cancelled() -> None:
            self.model.restore(earlier)
            self.model.say("Cancelled.")

        def failed(message: str) -> None:
            self.model.restore(earlier)
            self.fail(message)

        self.model.say("")
        job = Job(steps(project), lambda step: self.model.show_step(step, project), done, failed, cancelled)
        self._start("Starting", job)

    def _refresh_preview(self) -> None:
        project = self.model.project
        if project is None or self.is_busy:
            return
        if _site_of(project) == self._previewed:
            if _files_of(project) != self._checked and not self.model.is_error:
                self._checked, self._is_previewing = _files_of(project), True
                self._start_single("Checking the files", lambda: check_files(project), lambda _: None)
            return

        def failed(message: str) -> None:
            self.model.show_preview(None)
            self.fail(message)

        self._previewed, self._is_previewing = _site_of(project), True
        self._start_single("Drawing the site", lambda: preview(project), self.model.show_preview, failed)

    def _when_free(self, action: Callable[[], None]) -> None:
        if self.is_busy:
            self._waiting = action
        else:
            action()

    def _start_single(
        self,
        stage: str,
        compute: Callable[[], Value],
        done: Callable[[Value], None],
        failed: Callable[[str], None] | None = None,
    ) -> None:
        """Work of one step, which cannot be cancelled halfway."""
        outcome: list[Value] = []

        def work() -> Generator[None, None, None]:
            yield
            outcome.append(compute())

        self._start(
            stage, Job(work(), lambda _: None, lambda _: done(outcome[0]), failed or self.fail, lambda: None)
        )

    def _start(self, stage: str, job: Job) -> None:
        def ending(callback: Callable[..., None]) -> Callable[..., None]:
            def end(*arguments: Any) -> None:
                self._is_previewing = False
                callback(*arguments)
                self._carry_on()

            return end

        self._worker.start(
            Job(job.work, job.on_event, ending(job.on_done), ending(job.on_error), ending(job.on_cancelled))
        )
        self.model.show_activity(Step(stage, 0.0))

    def _carry_on(self) -> None:
        self._refresh_preview()
        if not self.is_busy and (action := self._waiting):
            self._waiting = None
            action()
        if not self.is_busy:
            self.model.show_activity(None)


def _files_of(project: Project) -> object:
    turbines = [(turbine.file, turbine.diameter) for turbine in project.settings.turbines]
    return project.folder, project.settings.wind.file, turbines


def _site_of(project: Project) -> object:
    """All that the map depends on."""
    return project.folder, project.settings.site
