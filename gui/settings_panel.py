"""The project's settings, in the order of the work."""

from PySide6.QtWidgets import QFrame, QScrollArea, QTabWidget, QVBoxLayout, QWidget

from gui import dialogs
from gui.controller import Controller
from gui.fields import FileField, TextField
from gui.form import Condition, Form
from gui.list_forms import exclusions_form, turbines_form
from gui.model import Topic
from gui.values import COUNT, NUMBERS, PERCENT, TEXT, value_at
from ridgewind.models import wake_keys


class SettingsPanel(QTabWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._forms: list[Form] = []
        for title, makers in (
            ("Site", (_terrain, _land, exclusions_form)),
            ("Wind", (_wind, _flow)),
            ("Turbines", (turbines_form, _wakes, _losses)),
            ("Search", (_goal, _method)),
        ):
            page = QWidget()
            column = QVBoxLayout(page)
            for make in makers:
                self._forms.append(make(controller))
                column.addWidget(self._forms[-1])
            column.addStretch()
            scroll = QScrollArea(widgetResizable=True)
            scroll.setFrameShape(QFrame.Shape.NoFrame)
            scroll.setWidget(page)
            self.addTab(scroll, title)
        self.setMinimumWidth(62 * self.fontMetrics().averageCharWidth())
        controller.model.observe(self._refresh, Topic.PROJECT)

    def commit(self) -> bool:
        """Take in what is still being typed. If a field is refused, bring it into view."""
        for index in range(self.count()):
            page = self.widget(index)
            for field in page.findChildren(TextField) if page else []:
                if not field.isHidden() and not field.commit():
                    self.setCurrentIndex(index)
                    field.setFocus()
                    return False
        return True

    def forget(self) -> None:
        for field in self.findChildren(TextField):
            field.forget()

    def _refresh(self) -> None:
        for form in self._forms:
            form.refresh()


def _terrain(controller: Controller) -> Form:
    form = Form(controller, "Terrain")
    form.add("DEM or scan", FileField(controller, "site.terrain", dialogs.TERRAIN, lambda: "flat ground"))
    form.choice(
        "Unit of heights",
        "site.elevation_unit",
        {None: "As the file says", "m": "Metres", "ft": "Feet", "us-ft": "US survey feet"},
    )
    form.text(
        "Coordinate system",
        "site.crs",
        "from the terrain",
        'Of typed coordinates and exports: such as EPSG:26911, or "local".',
        TEXT,
    )
    form.text(
        "Roughness (m)",
        "site.roughness",
        tip="0.0002 for sea, 0.03 for open farmland, 0.5 or more for forest.",
    )
    return form


def _land(controller: Controller) -> Form:
    form = Form(controller, "Land")
    form.add("Boundary", FileField(controller, "site.boundary", dialogs.SHAPES, lambda: "all of the terrain"))
    form.text("Steepest slope (°)", "site.max_slope", "no limit", "At the tower's position.")
    return form


def _wind(controller: Controller) -> Form:
    form = Form(controller, "Wind")

    def without_file() -> str:
        if cases := value_at(controller.model.project, "wind.cases"):
            return f"{len(cases)} flow cases"
        return "illustrative" if value_at(controller.model.project, "wind.illustrative") else "needed"

    def changes(name: str | None) -> dict[str, str | None]:
        return {"wind.file": name, "wind.cases": None, "wind.illustrative": None}

    form.add(
        "Data",
        FileField(controller, "wind.file", dialogs.WIND, without_file, changes),
        "A time series, Weibull sectors or flow cases.",
    )
    form.text(
        "Measured at (m)",
        "wind.height",
        "the file's, or the hub",
        "Height above the ground.",
        when=form.is_one_of("wind.illustrative", False),
    )
    form.text(
        "Mast at x, y", "wind.position", "undisturbed wind", "In the project's coordinate system.", NUMBERS
    )
    form.choice("Directions from", "wind.north", {"true": "True north", "grid": "Grid north"})
    form.choice("Profile", "wind.profile", {"log": "Logarithmic", "power": "Power law", "uniform": "Uniform"})
    form.text("Shear exponent", "wind.shear_exponent", "1/7", when=form.is_one_of("wind.profile", "power"))
    form.text("Air density (kg/m³)", "wind.air_density", "from the elevation")
    return form


def _flow(controller: Controller) -> Form:
    form = Form(controller, "Flow over the ground")
    form.choice(
        "Model", "flow.model", {"linear": "Linear (spectral)", "elevation": "By elevation", "flat": "Flat"}
    )
    return form


def _wakes(controller: Controller) -> Form:
    form = Form(controller, "Wakes")
    names: dict[str | None, str] = {"particle": "Particles", "jensen": "Jensen", "gaussian": "Gaussian"}

    def takes(key: str) -> Condition:
        return form.is_one_of("wake.model", *(name for name in names if name and key in wake_keys(name)))

    form.choice("Model", "wake.model", names)
    form.text("Diffusion", "wake.diffusion", "from the roughness", when=takes("diffusion"))
    form.text("Strength", "wake.strength", "0.65", when=takes("strength"))
    form.text("Expansion", "wake.expansion", "from the roughness", when=takes("expansion"))
    form.text("Initial width (D)", "wake.initial_width", "from the thrust", when=takes("initial_width"))
    form.choice(
        "Initial radius",
        "wake.initial_radius",
        {None: "Rotor", "expanded": "Expanded"},
        when=takes("initial_radius"),
    )
    form.choice(
        "Partial wakes",
        "wake.overlap",
        {None: "By area", "energy": "By energy", "hub": "At the hub"},
        when=takes("overlap"),
    )
    form.choice("Wakes add as", "wake.superposition", {"squared": "Sum of squares", "linear": "Plain sum"})
    return form


def _losses(controller: Controller) -> Form:
    form = Form(controller, "Other losses")
    for label, key in (
        ("Downtime (%)", "availability"),
        ("Electrical (%)", "electrical"),
        ("Other (%)", "other"),
    ):
        form.text(label, f"losses.{key}", tip="The share of the yield that is lost.", notation=PERCENT)
    return form


def _goal(controller: Controller) -> Form:
    form = Form(controller, "Goal")
    form.choice(
        "Objective",
        "optimize.objective",
        {"energy": "Most energy", "cost_per_power": "Lowest cost per watt", "mosetti": "Mosetti's cost"},
    )
    form.text(
        "Turbines", "optimize.count", tip='A number, a range such as "10 to 40", or "max".', notation=COUNT
    )
    form.text("Least spacing (D)", "optimize.min_spacing", tip="In rotor diameters; 0 switches it off.")
    form.text(
        "Safe distance", "optimize.safe_distance", tip="Times the sum of two tip heights; 0 switches it off."
    )
    return form


def _method(controller: Controller) -> Form:
    form = Form(controller, "Method")
    random_methods: dict[str | None, str] = {
        "genetic": "Genetic, binary",
        "genetic_integer": "Genetic, integer",
        "genetic_seeded": "Genetic, seeded",
        "monte_carlo": "Monte Carlo",
    }
    is_random = form.is_one_of("optimize.method", *random_methods)
    form.choice("Search", "optimize.method", {"auto": "Automatic", "greedy": "Greedy", **random_methods})
    form.choice(
        "Start from",
        "optimize.start",
        {"high_ground": "High ground", "random": "Anywhere"},
        when=form.is_one_of("optimize.method", "genetic_seeded"),
    )
    form.text("Evaluations", "optimize.evaluations", "from the site's size", when=is_random)
    form.text("Seed", "optimize.seed", tip="The same seed gives the same layout.", when=is_random)
    form.choice("Mesh", "optimize.mesh", {"square": "Square", "triangle": "Triangle"})
    form.text("Mesh spacing (m)", "optimize.mesh_spacing", "half a diameter")
    form.text(
        "Mesh angle (°)",
        "optimize.mesh_angle",
        "automatic",
        "Clockwise. A triangle mesh turns 10° off the main wind.",
    )
    return form
