"""The table of receptors, whose selection is the map's."""

from collections.abc import Sequence

from gui.controller import Controller
from gui.state import receptors
from gui.state.model import Topic
from gui.widgets.table import Table


class ReceptorsTable(Table):
    def __init__(self, controller: Controller) -> None:
        super().__init__("receptors", is_sortable=True)
        self._model, self._scene = controller.model, controller.scene
        self.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.horizontalHeader().setStretchLastSection(True)
        self.rows_selected.connect(lambda rows: self._model.select(receptor=next(iter(rows), None)))
        self._model.observe(self._refresh, Topic.DOCUMENT, Topic.RESULT, Topic.RECEPTORS, Topic.SELECTION)

    def _refresh(self) -> None:
        model, known, result = self._model, self._scene.receptors, self._model.result
        self.setEnabled(not model.is_searching)
        rows = result.receptors if result else ()
        if [row.name for row in rows] == [one.name for one in known] and result:
            headings, cells = receptors.table(rows, result._provenance.inputs.project)
        else:
            headings = ["Receptor", "Figures"]
            cells = list[Sequence[str]]((one.name, "…" if model.document.turbines else "–") for one in known)
        self.show_rows(headings, cells, left=(0, 1))
        self.set_faded(model.is_stale)
        self.select_rows(
            [model.receptor] if self._scene.selected_receptor and model.receptor is not None else []
        )
