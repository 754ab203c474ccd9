"""The step Terrain."""

from PySide6.QtWidgets import QWidget

from gui.commands import Commands
from gui.forms.file_field import FileField
from gui.forms.form import Fold, Form
from gui.forms.values import TEXT
from ridgewind.intake import Role


def parts(commands: Commands) -> list[QWidget]:
    controller = commands.controller
    form, expert = Form(controller), Form(controller)
    form.add("", FileField(commands, "site.terrain", Role.TERRAIN, lambda: "no DEM or scan"))
    form.text(
        "Roughness (m)",
        "site.roughness",
        tip="0.0002 for sea, 0.03 for open farmland, 0.5 or more for forest.",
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
    expert.choice(
        "Flow model",
        "flow.model",
        {"linear": "Linear (spectral)", "elevation": "By elevation", "flat": "Flat"},
    )
    return [form, Fold("Expert: coordinates and flow", expert)]
