"""A table's order, and columns of other things, change no figure; and advice works."""

import random
import re
import tomllib

import pytest

import ridgewind
from tests.formats.test_tables import CLEAN
from tests.formats.test_turbine_files import written
from tests.formats.wind.wind_samples import MEAN_MS, SAMPLES, record

SEEDS = range(6)
TABLES = {
    **{
        name: sample.text()
        for name, sample in SAMPLES.items()
        if sample.top.count("\n") == 1 and "," in sample.top and '"' not in sample.top
    },
    "twins.csv": "time,Spd80mN,Spd80mS,Spd40mS,Spd40mN,Dir78mN,Dir78mS\n"
    + "".join(f"{r.time:%d/%m/%Y %R},{r.speed},9,7,{r.speed / 2},{r.angle},10\n" for r in record()),
    "cases.csv": "state,wd,ws,weight\n"
    + "".join(f"{n},{n % 4 * 90},{4 + n // 4 * 3},{(n + 1) / 78}\n" for n in range(12)),
    "sectors.csv": "sector,f,A,k\n0,0.2,8,2\n120,0.5,7,2.2\n240,0.3,9,1.9\n",
    "turbine.csv": CLEAN,
    "layout.csv": "name,x,y,hub height,model\n"
    + "".join(
        f"Site {n},{500_000 + 400 * n},{5_000_000 + n * n},{100 + n % 2} m,M 4.2 MW\n" for n in range(6)
    ),
    "scan.csv": "lat,lon,elevation (ft)\n"
    + "".join(f"{50 + n / 900},{8 + n % 5 / 900},{n * 7 + 300}\n" for n in range(30)),
}
UNRELATED = {
    "Temperature (°C)": lambda draw: f"{draw.uniform(-5, 25):.1f}",
    "Notes": lambda draw: draw.choice(["", "wind from the lake lowers the output", "checked"]),
    "Battery": lambda draw: f"{draw.uniform(11, 14):.2f}",
    "Wave direction": lambda draw: f"{draw.uniform(0, 360):.0f}",
    "Wave height": lambda draw: f"{draw.uniform(0, 4):.1f}",
    "Rotor speed (rpm)": lambda draw: f"{draw.uniform(5, 14):.1f}",
    "RH": lambda draw: f"{draw.uniform(30, 100):.0f}",
    "": lambda draw: "",
}


def figures(folder, name, rows):
    path = written(folder, name, "".join(",".join(row) + "\n" for row in rows))
    found = ridgewind.inspect(path, "layout" if name == "layout.csv" else None)
    return found.kind, {key: value for key, value in found.facts.items() if key != "passed_over"}


@pytest.mark.parametrize("name", TABLES)
def test_shuffled_rows_and_columns_and_an_unrelated_column_change_no_figure(tmp_path, name):
    headings, *rows = (line.split(",") for line in TABLES[name].splitlines())
    expected = figures(tmp_path, name, [headings, *rows])
    for seed, (extra, cell) in enumerate(UNRELATED.items()):
        draw = random.Random(seed)
        changed = [[*headings, extra], *([*row, cell(draw)] for row in draw.sample(rows, len(rows)))]
        order = draw.sample(range(len(headings) + 1), len(headings) + 1)
        assert figures(tmp_path, name, [[row[at] for at in order] for row in changed]) == expected, extra


def advice_in(message):
    found = re.search(r'To settle it, add \[\[imports]] with file = "[^"]+" and (\w+ = .*)\.$', message)
    return tomllib.loads(f"it = {{ {found[1]} }}")["it"] if found else None


def inspected(path, kind, corrections):
    project = ridgewind.new_project({"imports.0": {"file": path.name, **corrections}}, path.parent)
    return ridgewind.inspect(path, kind, project=project)


def spoilt(text, draw):
    """With a heading or a unit that is not known, without headings, or with a second station."""
    headings, *rows = (line.split(",") for line in text.splitlines())
    way, at = draw.randrange(5), draw.randrange(len(headings))
    if way == 0:
        headings[at] = "kolom"
    elif way == 1:
        headings[at] += " (xyz)"
    elif way == 2:
        headings = [f"veld{chr(97 + place) * 2}" for place in range(len(headings))]
    elif way == 3:
        headings = rows.pop()
    else:
        headings, rows = (
            [*headings, "station"],
            [[*row, name] for row in rows for name in ('Ost "1"', "West")],
        )
    return "".join(",".join(row) + "\n" for row in [headings, *rows])


def test_every_correction_that_a_message_advises_gives_a_reading(tmp_path):
    followed = 0
    for name, text in TABLES.items():
        own = "layout" if name == "layout.csv" else ridgewind.inspect(written(tmp_path, name, text)).kind
        for seed in SEEDS:
            draw = random.Random(f"{name}{seed}")
            path, kind = written(tmp_path, name, spoilt(text, draw)), draw.choice([None, own])
            try:
                messages = ridgewind.inspect(path, kind).warnings
            except ridgewind.InputError as error:
                messages = [str(error)]
            for corrections in filter(None, map(advice_in, messages)):
                found, followed = inspected(path, kind, corrections), followed + 1
                assert not {"correction_needed", "unit_suspect"} & {one.code for one in found.warnings}, (
                    messages
                )
    assert followed > 20


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize(
    "top", ["", "kdy|a1|b2|c3\n", "Notes on speed and direction\nkdy|a1|b2|c3\n-|hPa|deg|knots\n"]
)
def test_the_right_correction_works_by_number_and_by_heading(tmp_path, delimiter, top):
    rows = "".join(f"{r.time:%FT%T}|990|{r.angle}|{r.speed * 3600 / 1852:.5f}\n" for r in record())
    path = written(tmp_path, "a.txt", (top + rows).replace("|", delimiter))
    units = {} if "knots" in top else {"speed": "knots"}
    for columns in [{"speed": 4, "direction": 3}, *[{"speed": "c3", "direction": "b2"}] * bool(top)]:
        found = inspected(path, None, {"columns": columns, "units": units})
        assert found.facts["mean_speed_ms"] == pytest.approx(MEAN_MS)
