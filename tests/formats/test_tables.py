"""Tables as people, Windows and spreadsheets save them."""

import numpy as np
import pytest

from ridgewind import InputError
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation.points import read_scan
from ridgewind.formats.layout import read_layout
from ridgewind.formats.turbine.reader import read_turbine, turbine_types
from ridgewind.formats.wind.reader import read_wind

CLEAN = "speed_ms,power_kw,ct\n3.5,0,0.85\n8,700.5,0.8\n13,2000,0.45\n25,2000,0.06\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "code page": ("Courbe mesurée à Orléans\n" + CLEAN).encode("cp1252"),
    "CR LF": CLEAN.replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": EUROPEAN.encode(),
    "grouped thousands": EUROPEAN.replace("2000", "2.000").encode(),
    "quoted thousands": CLEAN.replace("2000", '"2,000"').encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "spaces": CLEAN.replace(",", "   ").encode(),
    "titles and gaps": ("Power and speed,,\n\n" + CLEAN.replace("\n8,", "\n,,\n# rated at 13\n8,")).encode(),
    "a total": (CLEAN + "Total,4700.5,2.16\n").encode(),
    "other names": CLEAN.replace(
        "speed_ms,power_kw,ct", "Wind Speed [m/s], POWER (kW), Thrust coefficient [-]"
    ).encode(),
    "a row of units": CLEAN.replace("speed_ms,power_kw,ct", "speed,power,ct\nm/s,kW,-").encode(),
    "units twice": CLEAN.replace("ct\n", "ct\nm/s,kW,-\n").encode(),
    "megawatts, unsorted": b"power_mw,ct,ws\n2,0.06,25\n2,0.45,13\n0,0.85,3.5\n0.7005,0.8,8\n",
}
SRW = (
    "1,town,ST,USA,2012,0,0,100,0,2\ndescription\nTemperature,Direction,Speed,Direction,Speed\n"
    "C,degrees,m/s,degrees,m/s\n50,50,50,100,100\n5,250,6,260,8\n5,250,8,260,10\n"
)


def file_of(folder, content, name="table.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def turbine_of(path, warnings=None):
    source = Source(path, [] if warnings is None else warnings)
    return turbine_types(source, read_turbine(source), "test", 80)[1.225]


def wind_of(path, height_m, warnings):
    return read_wind(Source(path, warnings), height_m)


def layout_of(path, warnings):
    return read_layout(Source(path, warnings))


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_way_of_saving_gives_the_same_table(tmp_path, variant):
    turbine = turbine_of(file_of(tmp_path, VARIANTS[variant]))
    assert turbine.speed_ms.tolist() == [3.5, 8, 13, 25]
    assert turbine.power_kw == pytest.approx([0, 700.5, 2000, 2000])
    assert turbine.ct.tolist() == [0.85, 0.8, 0.45, 0.06]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ("3,0,0.8\n8,700,0.8\n", "its 3 columns have no headings.*number for speed and power"),
        ("speed,power,ct\n", "no rows"),
        ("speed,ct\n3,0.8\n", 'no column for power_kw. Head one "power_kw"'),
        (CLEAN.replace("700.5", "lots"), 'line 3: "lots" under "power_kw" is not a number'),
        (CLEAN.replace("700.5", ""), "line 3.*has no value"),
        (CLEAN.replace("700.5", "inf"), "line 3.*not a number"),
        (CLEAN.replace("700.5", "700,5"), "line 3: 4 values stand under 3 column names"),
        (CLEAN.replace("700.5", '"700'), "line 3.*never closed"),
        (CLEAN.replace("0.45", "45"), "line 4: the thrust coefficient"),
        (CLEAN.replace("power_kw", "power (hp)"), "unit of"),
        ("speed;power\n3;0\n13;2,000\n", "decimal mark or a thousands separator"),
        ("speed,power_kw\n3,0\n13,2000000\n", "the unit of power"),
        (b"PK\x03\x04\x00\x00\x00\x00\x00\x00\x00\x00ab", "not a text file"),
    ],
)
def test_a_faulty_table_is_named_with_its_fault(tmp_path, content, words):
    with pytest.raises(InputError, match=rf"table\.csv.*{words}"):
        turbine_of(file_of(tmp_path, content))


def test_a_missing_thrust_curve_is_estimated_with_a_warning(tmp_path):
    warnings = []
    turbine = turbine_of(file_of(tmp_path, "speed,power\n4,70\n8,700\n13,2000\n25,2000\n"), warnings)
    assert turbine.ct[1] == pytest.approx(0.8)
    assert turbine.ct[-1] < 0.1
    assert "estimated" in warnings[0]


def test_a_speed_listed_twice_is_a_step(tmp_path):
    turbine = turbine_of(
        file_of(tmp_path, "speed,power,ct\n4,0,0\n4,70,0.8\n13,2000,0.4\n25,2000,0.1\n25,0,0\n30,0,0\n")
    )
    assert turbine.power_at(np.array([3.99, 4, 25, 25.01])).tolist() == [0, 70, 2000, 0]


@pytest.mark.parametrize(
    ("shares", "total", "warns"),
    [((0.5, 0.45), 0.95, False), ((0.5, 0.3), 1, True), ((60, 40), 1, True), (("60%", "35%"), 0.95, False)],
)
def test_probabilities_near_one_are_used_as_given(tmp_path, shares, total, warns):
    warnings = []
    path = file_of(tmp_path, "wd_deg,ws_ms,probability\n270,8,{}\n90,6,{}\n".format(*shares))
    assert wind_of(path, 80, warnings).climate.probability.sum() == pytest.approx(total)
    assert bool(warnings) == warns


def test_flow_cases_with_an_unknown_heading_are_not_taken_for_a_series(tmp_path):
    rows = "".join(f"{direction},{speed},0.1\n" for direction in (0, 120, 240) for speed in (5, 8, 11))
    with pytest.raises(InputError, match='Head their shares "probability"'):
        wind_of(file_of(tmp_path, "wd,ws,how often\n" + rows), 80, [])


def test_weibull_sectors(tmp_path):
    rows = "".join(f"{90 * sector},25,8,2\n" for sector in range(4))
    climate = wind_of(file_of(tmp_path, "centre_deg,freq (%),A_ms,k\n" + rows), 80, []).climate
    assert (len(climate.direction_deg), climate.mean_speed_ms) == (180, pytest.approx(7.09, abs=0.005))


def test_a_series_in_knots_with_gaps(tmp_path):
    warnings = []
    text = "Time,Wind speed (kn),Wind direction (°),P\n1,10,200,990\n2,-999,200,990\n3,,,990\n4,20,210,990\n"
    assert wind_of(file_of(tmp_path, text), 80, warnings).climate.mean_speed_ms == pytest.approx(
        15 * 0.514444, rel=1e-5
    )
    assert "2 of 4 rows" in warnings[0]


@pytest.mark.parametrize(("asked", "height", "speed", "direction"), [(50, 50, 7, 250), (90, 100, 9, 260)])
def test_a_sam_file_gives_its_nearest_height(tmp_path, asked, height, speed, direction):
    data = wind_of(file_of(tmp_path, SRW, "wind.srw"), asked, [])
    assert (data.height_m, data.climate.mean_speed_ms, *data.climate.direction_deg) == (
        height,
        speed,
        direction,
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([(200, 0)] * 20 + [(210, 8)] * 20, "50% of the speeds are exactly 0"),
        ([(n / 7, n) for n in range(40)], "radians"),
    ],
)
def test_a_suspect_series_is_warned_of(tmp_path, rows, words):
    warnings = []
    wind_of(file_of(tmp_path, "wd_deg,ws_ms\n" + "".join(f"{wd},{ws}\n" for wd, ws in rows)), 80, warnings)
    assert words in " ".join(warnings)


def test_a_column_that_looks_like_hub_heights_is_never_dropped_in_silence(tmp_path):
    warnings = []
    assert layout_of(file_of(tmp_path, "x,y,Turbine hub height\n0,0,120\n"), []).hub_height_m.tolist() == [
        120
    ]
    layout_of(file_of(tmp_path, "x,y,Height of nacelle\n0,0,120\n"), warnings)
    assert '"Height of nacelle" is not used' in warnings[0]


def test_xml_entities_are_refused(tmp_path):
    path = file_of(tmp_path, '<!DOCTYPE kml [<!ENTITY a "1,2,3">]><kml>&a;</kml>', "scan.kml")
    with pytest.raises(InputError, match="entities"):
        read_scan(Source(path), None)


def test_a_layouts_substations_and_masts_are_left_out_with_a_warning(tmp_path):
    warnings = []
    text = "id,type,x,y\nS,substation,0,0\nT1,A,5,6\nMet mast 2,,7,7\nMastodon,A,8,9\n"
    layout = layout_of(file_of(tmp_path, text), warnings)
    assert (layout.ids, layout.positions.x.tolist()) == (["T1", "Mastodon"], [5, 8])
    assert "2 of its 4 points are left out" in warnings[0]


def test_a_title_that_names_the_wind_is_not_taken_for_unknown_headings(tmp_path):
    text = "   Speed     Direction\naa bb cc\n" + "1 2 3\n" * 5
    with pytest.raises(InputError, match='headed "aa", "bb", "cc"'):
        wind_of(file_of(tmp_path, text), None, [])
