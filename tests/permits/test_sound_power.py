"""The forms of a sound power, and the tables of makers' data sheets."""

import math

import numpy as np
import openpyxl
import pytest

import ridgewind
from engine.sound_power import A_WEIGHTING_DB, USUAL_SPECTRUM_DB, energy_of, level_of
from ridgewind.inputs.permits.sound_power import sound_power_of
from ridgewind.project.file import named_files

OCTAVES = ["63", "125", "250", "500", "1000", "2000", "4000", "8000"]
DECADE = [1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8]
THIRDS = ["50", "63", "80", *(f"{100 * one:g}" for one in DECADE), *(f"{one}k" for one in DECADE), "10k"]
SPEEDS = [6, 8, 10]
BANDS_DB = np.add.outer([0, 4, 4], [83.1, 89.6, 93.1, 95.6, 96.2, 94.3, 90.3, 79.6])
TOTALS_DB = level_of(energy_of(BANDS_DB).sum(axis=1)).round(1)


def project_with(folder, value):
    return ridgewind.new_project({"turbines.0": {"library": "iea-3.4mw-130", "sound_power": value}}, folder)


def read(folder, value="sound.csv", text=None):
    if text is not None:
        (folder / "sound.csv").write_text(text, encoding="utf-8")
    project, warnings = project_with(folder, value), []
    power = sound_power_of(project, project.settings.turbines[0].sound_power, "sound_power", warnings)
    return power, [one.code for one in warnings]


def table(headings, *columns, across=False, delimiter=","):
    rows = [headings, *np.column_stack(columns).round(4).tolist()]
    return "".join(
        delimiter.join(map(str, row)) + "\n" for row in (zip(*rows, strict=True) if across else rows)
    )


SHEETS = {
    "down": table(["Hub wind speed (m/s)", *(f"{one} Hz" for one in OCTAVES)], SPEEDS, BANDS_DB),
    "across": table(
        ["Wind speed at hub height", *OCTAVES, "Total"], SPEEDS, BANDS_DB, TOTALS_DB, across=True
    ),
    "german": "Betriebsmodus 0\n\n"
    + table(["v Nabe [m/s]", "LWA", *OCTAVES], SPEEDS, TOTALS_DB, BANDS_DB, delimiter=";").replace(".", ","),
    "thirds": table(
        ["hub speed", *THIRDS], SPEEDS, np.repeat(BANDS_DB, 3, axis=1) - 10 * math.log10(3), across=True
    ),
    "unweighted": table(
        ["hub speed", *(f"{one} Hz dB(Z)" for one in OCTAVES)], SPEEDS, BANDS_DB - A_WEIGHTING_DB
    ),
    "both speeds": table(["v10", "v_hub", "31.5", *OCTAVES], [4, 5.5, 7], SPEEDS, [70] * 3, BANDS_DB),
    "wrapped": table(['"Wind speed\nat the hub"', "LWA", *OCTAVES], SPEEDS, TOTALS_DB, BANDS_DB),
    "open end": table(["hub speed", *OCTAVES], SPEEDS, BANDS_DB).replace("\n10.0,", "\n10 to cut-out,"),
}


@pytest.mark.parametrize("name", SHEETS)
def test_a_data_sheet_gives_its_octaves_by_speed(tmp_path, name):
    power, warnings = read(tmp_path, text=SHEETS[name])
    assert power.speed_ms.tolist() == SPEEDS
    assert power.bands_db == pytest.approx(BANDS_DB, abs=1e-3)
    assert (warnings, power.is_standardised, power.is_spectrum_assumed) == ([], False, False)


def test_a_workbook_is_read_too(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Hub speed", "LWA"], [6, 101.5], [8, 105], [9, 105]):
        book.active.append(row)
    book.save(tmp_path / "sound.xlsx")
    assert read(tmp_path, "sound.xlsx")[0].bands_db[0] == pytest.approx(101.5 + USUAL_SPECTRUM_DB)


@pytest.mark.parametrize("across", [False, True])
def test_one_spectrum_needs_no_speeds(tmp_path, across):
    text = ("Frequency,LWA\n" if across else "") + table(OCTAVES, BANDS_DB[:1], across=across)
    power, _ = read(tmp_path, text=text)
    assert power.bands_db == pytest.approx(BANDS_DB[:1])
    assert not len(power.speed_ms)


def test_bands_that_match_their_totals_only_if_weighted_are_weighted(tmp_path):
    text = table(["hub speed", "LWA", *OCTAVES], SPEEDS, TOTALS_DB, BANDS_DB - A_WEIGHTING_DB)
    power, warnings = read(tmp_path, text=text)
    assert power.bands_db == pytest.approx(BANDS_DB)
    assert warnings == ["unit_assumed"]


def test_the_height_of_the_speeds_comes_from_the_heading_or_the_key(tmp_path):
    rows = "\n4,-\n6,101\n8,105\n9,105\n"
    assert read(tmp_path, text="Standardised wind speed,LWA" + rows)[0].is_standardised
    assert read(tmp_path, text="Wind speed,LWA" + rows)[1] == ["sound_power_assumed"]
    power, warnings = read(tmp_path, {"file": "sound.csv", "speeds": "standardised", "hub_height": 100})
    assert power.speed_ms == pytest.approx(np.array([6, 8, 9]) * math.log(2000) / math.log(200))
    assert (warnings, power.is_standardised) == ([], False)


def test_a_column_is_chosen_among_those_of_several_modes(tmp_path):
    with pytest.raises(ridgewind.InputError, match='column = "Mode 0"'):
        read(tmp_path, text="hub speed,Mode 0,Mode 1\n6,101,100\n8,105,102\n9,105,102\n")
    assert read(tmp_path, {"file": "sound.csv", "column": "mode 1"})[0].loudest_db == pytest.approx(102)


@pytest.mark.parametrize(
    ("text", "gist"),
    [
        ("See the data sheet.\n", "holds no table"),
        ("speed,LWA\n6,101\n8,loud\n", '"loud" on line 3 is no level'),
        ("speed,LWA\n6,101\nrated,105\n", '"rated" on line 3 is no wind speed'),
        ("speed,LWA\n6,101\n6,105\n", "6 m/s twice"),
        (table(["speed", *OCTAVES[:7]], SPEEDS, BANDS_DB[:, :7]), "lacks the band at 8000 Hz"),
        (SHEETS["down"].replace("83.1", ""), 'line 2 lacks a level for "63 Hz"'),
        (table(["speed", "LWA", *OCTAVES], SPEEDS, TOTALS_DB + 3, BANDS_DB), "the bands add up to"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(tmp_path, text, gist):
    with pytest.raises(ridgewind.InputError, match=gist):
        read(tmp_path, text=text)


@pytest.mark.parametrize(
    ("value", "gist"),
    [
        ([90, 95, 100], "eight A-weighted octaves"),
        ("105.5 dB(A)", "without quotation marks or a unit"),
        (True, "must be one figure"),
        (40, "not a level at a distance"),
        ([[101, 6], [105, 8]], "Start each row with the speed"),
        ([[6, 101], [8]], "in every row"),
        ({"fiel": "sound.csv"}, 'Did you mean "file"'),
        ({"levels": [[6, 101], [8, 105]], "hub_height": 100}, "only for standardised"),
    ],
)
def test_a_faulty_key_is_refused_with_its_cause(tmp_path, value, gist):
    with pytest.raises(ridgewind.InputError, match=gist):
        read(tmp_path, value)


@pytest.mark.parametrize("value", [125, [[6, 101], [8, 105]], (BANDS_DB[0] - A_WEIGHTING_DB).tolist()])
def test_a_doubtful_sound_power_is_a_warning(tmp_path, value):
    assert read(tmp_path, value)[1] == ["sound_power_suspect"]


def test_the_project_knows_the_files_of_its_sound_powers(tmp_path):
    mode = {"name": "quiet", "file": "quiet.csv", "sound_power": {"file": "b.csv"}}
    names = dict(named_files(project_with(tmp_path, "a.csv").changed({"turbines.0.modes": [mode]}).settings))
    assert names["turbines.0.sound_power"] == "a.csv"
    assert names["turbines.0.modes.0.sound_power.file"] == "b.csv"
