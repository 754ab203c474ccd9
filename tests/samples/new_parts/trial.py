"""Runs in a copy of the source that has the two new parts, and prints what came of them as JSON."""

import json
import sys
from pathlib import Path

from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit

import ridgewind
from gui.shell.window import MainWindow
from ridgewind.project.fingerprints import flow_stamps, section_stamps

project = ridgewind.load_project(sys.argv[1]).changed(json.loads(sys.argv[2]))


def holding(turbines):
    rows = [{"x": x, "y": y, "hub_height": 60, "type": "turbine"} for x, y in turbines]
    return project.changed({"layout.turbines": rows})


def stamps(changes):
    return flow_stamps(section_stamps(project.changed(changes)))


found = {"searches": {}, "blind": {}}
for method, turbines in json.loads(sys.argv[4]).items():
    result = ridgewind.optimize(project.changed({"optimize.method": method}))
    found["searches"][method] = result.to_dict()
    found["blind"][method] = ridgewind.evaluate(holding(turbines)).to_dict()
ridgewind.export(result, "out")
found["report"] = Path("out/report.html").read_text(encoding="utf-8")
row = holding(json.loads(sys.argv[3])).save("row.toml")
found["row"] = ridgewind.evaluate(row.path).to_dict()
found["is_rebuilt"] = [
    stamps(changes) != stamps({}) for changes in ({"roost.clearance": 1}, {"optimize.seed": 1})
]
found["buildable_km2"] = result._provenance.inputs.site.land.buildable_km2

application = QApplication([])
window = MainWindow()
models = window.findChild(QComboBox, "wake.model")
found["wake_models"] = [models.itemText(index) for index in range(models.count())]
found["fields"] = {field.objectName(): field.accessibleName() for field in window.findChildren(QLineEdit)}
window.close()
print(json.dumps(found))
