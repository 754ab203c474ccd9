"""The step Terrain."""

from functools import partial

from PySide6.QtWidgets import QVBoxLayout, QWidget

from gui.actions.commands import Commands
from gui.controller import Controller
from gui.forms.fields import push_button
from gui.forms.form import Fold, Form
from gui.forms.values import TEXT
from gui.state.model import Topic
from gui.steps import land_cover
from gui.steps.file_field import FileField
from gui.widgets import theme
from gui.widgets.labels import wrapping_label
from ridgewind.interactive.file_kinds import Role


def parts(commands: Commands) -> list[QWidget]:
    controller = commands.controller
    form, expert = Form(controller), Form(controller)
    form.add("", FileField(commands, "site.terrain", Role.TERRAIN, lambda: "no DEM or scan"))
    form.text(
        "Roughness (m)",
        "site.roughness",
        tip="0.0002 for sea, 0.03 for open farmland, 0.5 or more for forest. It fills a map's gaps.",
    )
    form.text(
        "Water level (m)",
        "site.water_level",
        "no water",
        "Ground at or below it is level water, and takes no turbines. 0 for the sea.",
    )
    form.choice(
        "Flow model",
        "flow.model",
        {
            "linear": "Linear (fast)",
            "rans": "RANS (lee of steep ground)",
            "elevation": "By elevation",
            "flat": "Flat",
        },
    )
    form.choice(
        "RANS mesh",
        "flow.resolution",
        {"coarse": "Coarse", "normal": "Normal", "fine": "Fine"},
        "Each step takes about five times as long. Solved directions are kept on disk.",
        form.is_one_of("flow.model", "rans"),
    )
    expert.choice(
        "Unit of heights",
        "site.elevation_unit",
        {None: "As the file says", "m": "Metres", "ft": "Feet", "us-ft": "US survey feet"},
    )
    expert.text(
        "Coordinate system",
        "site.crs",
        "from the terrain",
        'Of typed coordinates and exports: such as EPSG:26911, or "local".',
        TEXT,
    )
    return [form, _RansOffer(controller), land_cover.fold(commands), Fold("Expert: coordinates", expert)]


class _RansOffer(QWidget):
    """Shown while the ground is too rugged for the flow model."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._model, self._label = controller.model, wrapping_label()
        self._label.setStyleSheet(theme.banner(theme.WARNING))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._label)
        use = partial(controller.editor.edit, {"flow.model": "rans"}, "use RANS flow")
        column.addWidget(push_button("Try RANS flow", "flow.model:rans", use))
        self._model.observe(self._refresh, Topic.DOCUMENT, Topic.INPUTS)

    def _refresh(self) -> None:
        preview, flow = self._model.site.current, self._model.project.settings.flow
        index = preview.ruggedness if preview and flow.model in ("linear", "elevation") else 0
        self._label.setText(
            f"{index:.0%} of this ground is so steep that the flow separates, which this flow model misses. "
            "RANS takes some minutes and finds the shelter close behind it, "
            "but has not proved better on ridges. Compare the two."
        )
        self.setVisible(bool(index) and not self._model.project.settings.wind.resource_grid)
