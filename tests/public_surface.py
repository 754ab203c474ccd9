"""Lists all that a program may rely on, a line each, by using it. It knows only public names.

So it can list a release too. In that release's folder: python /path/to/this/file > list.txt
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import sys
import tempfile
from pathlib import Path
from unittest import mock

COMMANDS = "demo", "optimize", "evaluate", "flow", "inspect", "reproduce"
FILES = {
    "turbine.csv": "speed_ms,power_kw,ct\n3,0,0.8\n12,2000,0.7\n25,2000,0.1\n",
    "wind.csv": "direction,speed,probability\n0,8,0.5\n90,9,0.5\n",
    "probes.csv": "x,y,height_m\n300500,4400500,60\n",
    "points.csv": "lon,lat,elevation\n"
    + "".join(f"9.0{i},50.0{j},{i + j}\n" for i in range(5) for j in range(5)),
    "local.csv": "x,y,hub_height,type\n300200,4400200,60,turbine\n300250,4400200,60,turbine\n",
    "area.wkt": "POLYGON((300100 4400100, 300900 4400100, 300900 4400900, 300100 4400100))",
    "ground.asc": "ncols 10\nnrows 10\nxllcorner 300000\nyllcorner 4400000\ncellsize 100\n"
    + "1 2 3 4 5 5 4 3 2 1\n" * 10,
}
KINDS = {
    "terrain": "ground.asc",
    "points": "points.csv",
    "shapes": "area.wkt",
    "layout": "local.csv",
    "wind": "wind.csv",
    "turbine": "turbine.csv",
}
TURBINE = {"file": "turbine.csv", "diameter": 80, "hub_heights": [60], "base_cost": 1e6}
VALUES = {
    "site.terrain": "ground.asc",
    "site.crs": "EPSG:32611",
    "site.boundary": "area.wkt",
    "site.exclusions.0": {"shape": "POINT(300500 4400300)", "buffer": 20},
    "wind.file": "wind.csv",
    "wind.height": 60,
    "turbines.0": TURBINE,
    "neighbours.0": {"file": "local.csv", "turbine": TURBINE},
    "imports.0.file": "wind.csv",
    "layout.turbines": [{"x": 300800, "y": 4400200, "hub_height": 60, "type": "turbine"}],
    "layouts.0.name": "none",
    "optimize.count": [2, 3],
    "optimize.evaluations": 200,
}


def surface(folder):
    import ridgewind

    for name, text in FILES.items():
        (folder / name).write_text(text)
    project = ridgewind.new_project(VALUES, folder).save(folder / "project.toml")
    return sorted({*_python(ridgewind, project), *_command_line(project)})


def _python(ridgewind, project):
    for name in ridgewind.__all__:
        yield f"name {name}"
        value = getattr(ridgewind, name)
        if not callable(value):
            continue
        yield from (
            _signature(name, value) if name != "InputError" else [f"{name} is an {value.__base__.__name__}"]
        )
    *_, step = ridgewind.optimize_steps(project)
    values = {
        "Project": project,
        "Step": step,
        "Result": ridgewind.evaluate(project),
        "FlowResult": ridgewind.flow(project, 270, project.folder / "probes.csv"),
        "Inspection": ridgewind.inspect(project.folder / "wind.csv"),
    }
    for name, value in values.items():
        yield from _attributes(name, value)
    yield from _keys("project key:", project.settings.model_dump(), with_values=True)
    for path in ridgewind.export(step.result, project.folder / "exported"):
        yield f"file {Path(path).name}"
    header = (project.folder / "exported" / "layout.csv").read_text(encoding="utf-8-sig").splitlines()[0]
    yield from (f"layout.csv column {number} {name}" for number, name in enumerate(header.split(",")))


def _signature(name, function):
    parameters = [
        one for one in inspect.signature(function).parameters.values() if not one.name.startswith("_")
    ]
    yield f"{name}() requires {[one.name for one in parameters if one.default is one.empty]}"
    for number, one in enumerate(parameters):
        place = "by keyword" if one.kind is one.KEYWORD_ONLY else f"at {number}"
        yield f"{name}() takes {one.name} {place}" + (
            "" if one.default is one.empty else f" = {one.default!r}"
        )


def _attributes(name, value):
    for key in (key for key in dir(value) if not key.startswith("_")):
        member = getattr(value, key)
        yield f"attribute {name}.{key}"
        if inspect.ismethod(member):
            yield from _signature(f"{name}.{key}", member)
        for one in member[:1] if isinstance(member, tuple) else [member]:
            if dataclasses.is_dataclass(one):
                yield from _attributes(f"{name}.{key}", one)


def _keys(name, value, with_values=False):
    """With the kind of each value; or for the project's keys the value itself, so that defaults are held."""
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _keys(f"{name}{' ' if name.endswith(':') else '.'}{key}", member, with_values)
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        yield from _keys(f"{name}[]", value[0], with_values)
    elif with_values:
        yield f"{name} = {json.dumps(value)}"
    else:
        kinds = {str: "text", int: "number", float: "number", list: "list", bool: "boolean"}
        yield f"{name} {kinds.get(type(value), '')}".strip()


def _command_line(project):
    folder, path = project.folder, project.path
    for command in COMMANDS:
        yield from (
            f"command {command} {flag}" for flag in re.findall(r"--[a-z][a-z-]+", _run(command, "--help"))
        )
    steep = project.changed(
        {"flow.model": "rans", "flow.resolution": "coarse", "wind.file": None, "wind.cases": [[0, 8, 1]]}
    )
    runs = {
        "demo": ["--out", folder / "demo", "--no-window"],
        "optimize": [path, "--out", folder / "out", "--crs", "EPSG:4326", "--workers", 1],
        "evaluate": [steep.save(folder / "rans.toml").path, "--layout", folder / "local.csv"],
        "flow": [path, "--direction", 270, "--points", folder / "probes.csv"],
        "reproduce": ["chen-table-3", "--seeds", 1, "--out", folder / "cases"],
        **{f"inspect {kind}": [folder / name, "--as", kind, "--height", 60] for kind, name in KINDS.items()},
    }
    for name, arguments in runs.items():
        yield from _keys(f"JSON of {name}:", json.loads(_run(name.split()[0], *arguments, "--json")))
    yield from (
        f"case {name}" for name in re.findall(r"^\W*([a-z]+-[a-z0-9-]+)", _run("reproduce", "--list"), re.M)
    )


def _run(*arguments):
    import main

    printed = io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["ridgewind", *map(str, arguments)]),
        mock.patch.dict("os.environ", COLUMNS="200"),
        contextlib.redirect_stdout(printed),
    ):
        status = main.main()
    assert status == 0, arguments
    return re.sub(r"\x1b\[[0-9;]*m", "", printed.getvalue())


if __name__ == "__main__":
    sys.path.insert(0, ".")
    with tempfile.TemporaryDirectory() as scratch:
        print("\n".join(surface(Path(scratch))))
