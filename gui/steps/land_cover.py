"""The roughness map, and the table of its classes."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from gui.actions.commands import Commands
from gui.controller import Controller
from gui.forms.form import Fold, Form
from gui.forms.values import NUMBER
from gui.state.model import Topic
from gui.steps.file_field import FileField
from ridgewind import InputError
from ridgewind.base.land_cover import ClassShare
from ridgewind.interactive.file_kinds import Role

_KEY = "site.cover_classes"
_HEADINGS = {
    "Class": "On the site, or within 10 km of it",
    "Site": "Its share of the site",
    "z₀ (m)": "Roughness length: about a tenth of the height of trees. Empty it for the usual value.",
    "d (m)": "Displacement height: about two thirds of the height of trees.",
}
_KEY_OF_COLUMN = {2: "roughness", 3: "displacement"}


def fold(commands: Commands) -> QWidget:
    """It opens by itself when the project gets a map."""
    form = Form(commands.controller)
    model, table = form.model, _ClassTable(commands.controller)

    def has_map() -> bool:
        return model.project.settings.site.roughness_map is not None

    form.add("", FileField(commands, "site.roughness_map", Role.COVER, lambda: "no roughness map"))
    form.choice(
        "Map's values",
        "site.land_cover",
        {
            None: "As they look",
            "worldcover": "ESA WorldCover",
            "corine": "CORINE",
            "nlcd": "NLCD",
            "own": "Classes of my own",
            "roughness": "Roughness (m)",
        },
        when=has_map,
    )
    form.rows.addRow(table)
    model.wording.register(_KEY, "Land cover")
    folded, had_map = Fold("Land cover", form), False

    def follow() -> None:
        nonlocal had_map
        if has_map() != had_map:
            had_map = has_map()
            folded.heading.setChecked(had_map or folded.heading.isChecked())

    model.observe(follow, Topic.DOCUMENT)
    return folded


class _ClassTable(QTableWidget):
    """The project's own values are bold."""

    def __init__(self, controller: Controller) -> None:
        super().__init__(0, len(_HEADINGS))
        self.setObjectName(_KEY)
        self.setAccessibleName("Land-cover classes")
        self._controller, self._model = controller, controller.model
        self._classes: tuple[ClassShare, ...] = ()
        for column, (heading, tip) in enumerate(_HEADINGS.items()):
            self.setHorizontalHeaderItem(column, item := QTableWidgetItem(heading))
            item.setToolTip(tip)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWordWrap(False)
        self.setEditTriggers(
            QTableWidget.EditTrigger.AllEditTriggers ^ QTableWidget.EditTrigger.CurrentChanged
        )
        self.itemChanged.connect(self._commit)
        self._model.observe(self._refresh, Topic.DOCUMENT, Topic.INPUTS)

    def _refresh(self) -> None:
        preview, site = self._model.site.value, self._model.project.settings.site
        self._classes = preview.cover_classes if preview and site.roughness_map else ()
        own = {entry.code: entry for entry in site.cover_classes}
        self.blockSignals(True)
        self.setRowCount(len(self._classes))
        for row, one in enumerate(self._classes):
            kind, entry = one.kind, own.get(one.kind.code)
            lengths_m = (kind.roughness_m, kind.displacement_m) if one.is_known or entry else (None, None)
            cells = [f"{kind.code} {kind.name}", f"{one.of_site:.0%}"]
            for key, usual_m in zip(_KEY_OF_COLUMN.values(), lengths_m, strict=True):
                value_m = usual_m if getattr(entry, key, None) is None else getattr(entry, key)
                cells.append("" if value_m is None else NUMBER.write(value_m))
            for column, text in enumerate(cells):
                item = self._item(row, column)
                if item.text() != text:  # setting it would undo what is being typed
                    item.setText(text)
                font = item.font()
                font.setBold(getattr(entry, _KEY_OF_COLUMN.get(column, ""), None) is not None)
                item.setFont(font)
            self._item(row, 0).setToolTip(
                f"<p>{kind.code}: {one.of_fetch:.1%} of the ground within 10 km</p>"
            )
        self.blockSignals(False)
        rows_height = self.rowCount() * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows_height + 2 * self.frameWidth())
        self.setVisible(bool(self._classes))

    def _item(self, row: int, column: int) -> QTableWidgetItem:
        if (item := self.item(row, column)) is None:
            self.setItem(row, column, item := QTableWidgetItem())
            if column:
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            if column not in _KEY_OF_COLUMN:
                item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
        return item

    def _commit(self, item: QTableWidgetItem) -> None:
        kind, key = self._classes[item.row()].kind, _KEY_OF_COLUMN[item.column()]
        codes = [entry.code for entry in self._model.project.settings.site.cover_classes]
        place = f"{_KEY}.{codes.index(kind.code) if kind.code in codes else len(codes)}"
        try:
            value = NUMBER.read(item.text()) if item.text().strip() else None
        except InputError as error:
            self._model.fail(f"{kind.name}: {error}")
        else:
            name = f"change the {key} of class {kind.code}"
            if kind.code in codes:
                is_reset = value is None and key == "roughness"
                self._controller.editor.edit({place if is_reset else f"{place}.{key}": value}, name)
            elif value is not None:
                entry = {"code": kind.code, "roughness": kind.roughness_m, key: value}
                self._controller.editor.edit({place: entry}, name)
        self._refresh()
