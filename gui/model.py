"""The window's state, free of Qt. Widgets read it, change it through methods, and observe it."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from enum import Enum, auto
from pathlib import Path
from typing import Any

from ridgewind import Project, Result, Step
from ridgewind.preview import Preview
from ridgewind.results import Placement


class Topic(Enum):
    PROJECT = auto()  # its settings, its file, or whether it is saved
    PREVIEW = auto()
    LAYOUT = auto()
    RESULT = auto()
    ACTIVITY = auto()
    MESSAGE = auto()


class Model:
    def __init__(self) -> None:
        self.project: Project | None = None
        self.preview: Preview | None = None
        self.layout: tuple[Placement, ...] = ()
        self.result: Result | None = None
        self.activity: Step | None = None  # of the work that is running
        self.message, self.is_error = "", False
        self._saved_text: str | None = None
        self._result_of: Project | None = None
        self._observers: dict[Topic, list[Callable[[], None]]] = defaultdict(list)

    def observe(self, observer: Callable[[], None], *topics: Topic) -> None:
        for topic in topics:
            self._observers[topic].append(observer)
        observer()

    @property
    def is_modified(self) -> bool:
        return self.project is not None and self.project.text != self._saved_text

    @property
    def is_stale(self) -> bool:
        """The settings have changed since the result was computed."""
        return bool(
            self.result
            and self.project
            and self._result_of
            and self.project.settings != self._result_of.settings
        )

    @property
    def title(self) -> str:
        if self.project is None:
            return "Ridgewind"
        name = self.project.path.name if self.project.path else "Untitled"
        return f"{name}{'*' * self.is_modified} – Ridgewind"

    def open(self, project: Project, preview: Preview | None) -> None:
        self.project, self._saved_text, self.preview = project, project.text, preview
        self.layout, self.result, self._result_of = (), None, None
        self._notify(Topic.PROJECT, Topic.PREVIEW, Topic.LAYOUT, Topic.RESULT)

    def edit(self, values: Mapping[str, Any]) -> None:
        """Raises InputError, and changes nothing, if a value is not allowed."""
        if self.project is not None:
            self.project = self.project.changed(values)
            self._notify(Topic.PROJECT, Topic.RESULT)

    def save(self, path: Path | None = None) -> None:
        if self.project is not None:
            is_current = not self.is_stale
            self.project = self.project.save(path)
            self._saved_text = self.project.text
            if is_current:  # saving elsewhere changes the paths, but not what they name
                self._result_of = self.project
            self._notify(Topic.PROJECT)

    def show_preview(self, preview: Preview | None) -> None:
        """A layout is in the coordinates of its own site, so it goes when those change."""
        if not (preview and self.preview and preview.site.frame.crs == self.preview.site.frame.crs):
            self.layout = ()
        self.preview = preview
        self._notify(Topic.PREVIEW, Topic.LAYOUT, Topic.RESULT)

    def show_step(self, step: Step, project: Project) -> None:
        """Take in a step of a study of ``project``."""
        self.show_activity(step)
        if step.layout and (step.layout != self.layout or step.result):
            self.layout, self.result, self._result_of = step.layout, step.result, project
            self._notify(Topic.LAYOUT, Topic.RESULT)

    def restore(self, earlier: "Outcome") -> None:
        self.layout, self.result, self._result_of = earlier
        self._notify(Topic.LAYOUT, Topic.RESULT)

    @property
    def outcome(self) -> "Outcome":
        return self.layout, self.result, self._result_of

    def show_activity(self, step: Step | None) -> None:
        self.activity = step
        self._notify(Topic.ACTIVITY)

    def say(self, message: str, is_error: bool = False) -> None:
        self.message, self.is_error = message, is_error
        self._notify(Topic.MESSAGE)

    def _notify(self, *topics: Topic) -> None:
        for observer in dict.fromkeys(observer for topic in topics for observer in self._observers[topic]):
            observer()


Outcome = tuple[tuple[Placement, ...], Result | None, Project | None]
