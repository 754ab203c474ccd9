"""The table of turbines, whose selection is the map's."""

from collections import defaultdict
from collections.abc import Sequence

from gui.controller import Controller
from gui.state.model import Topic
from gui.widgets.table import Table
from ridgewind.inputs.permits.modes import STANDARD
from ridgewind.outputs import summary

_HEADINGS = (*summary.TURBINE_HEADINGS, *summary.CONDITION_HEADINGS)
_AFTER_TYPE = 6


class TurbinesTable(Table):
    def __init__(self, controller: Controller) -> None:
        super().__init__("turbines", is_sortable=True)
        self._model, self._scene = controller.model, controller.scene
        self.horizontalHeader().setStretchLastSection(True)
        self.rows_selected.connect(self._model.select)
        self._model.observe(self._refresh, Topic.DOCUMENT, Topic.RESULT, Topic.INPUTS, Topic.SELECTION)

    def _refresh(self) -> None:
        model, result = self._model, self._model.result
        self.setEnabled(not model.is_searching)
        notes = defaultdict(list)
        for violation in self._scene.violations:
            for row in violation.turbines:
                notes[row].append(violation.text)
        crs = model.preview and model.preview.site.frame.crs
        decimals = 6 if crs and crs.is_geographic else 1
        has_neighbours = bool(model.project.settings.neighbours)
        headings = (*_HEADINGS, *summary.WAKE_ORIGIN_HEADINGS * has_neighbours, "Notes")
        has_modes = model.has_modes
        rows: list[Sequence[str]] = []
        for row, one in enumerate(model.document.turbines):
            if result:
                evaluated = result.turbines[row]
                cells = summary.turbine_cells(evaluated) + summary.condition_cells(evaluated)
                cells += summary.wake_origin_cells(evaluated) * has_neighbours
            else:
                place = (f"{value:.{decimals}f}" for value in (one.x, one.y))
                cells = (str(one.id), *place, "…", f"{one.hub_height_m:g}", one.type)
                cells += ("…",) * (len(headings) - len(cells) - 1)
            chosen = (result.turbines[row].mode or STANDARD) if result else "…"
            mode = (f"{one.mode} (pinned)" if one.mode else chosen,) * has_modes
            rows.append(
                (
                    *cells[:_AFTER_TYPE],
                    *mode,
                    *cells[_AFTER_TYPE:],
                    " ".join(["Locked."] * one.locked + notes[row][:2]),
                )
            )
        headings = (*headings[:_AFTER_TYPE], *("Mode",) * has_modes, *headings[_AFTER_TYPE:])
        self.show_rows(headings, rows, left=(5, *(_AFTER_TYPE,) * has_modes, len(headings) - 1))
        self.set_faded(model.is_stale)
        self.select_rows(model.selection)
