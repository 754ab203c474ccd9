"""The turbulence of a measured record, and that it leaves the wind as it is."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import ridgewind
from ridgewind import InputError
from ridgewind.formats.common.corrections import Corrections
from ridgewind.formats.common.source import Source
from ridgewind.formats.wind.reader import read_wind
from ridgewind.outputs import summary
from tests.formats.test_turbine_files import written
from tests.formats.wind.wind_samples import MPH

ROWS = 480
_RANDOM = np.random.default_rng(5)
SPEED = np.round(9 * _RANDOM.weibull(2, ROWS), 2).clip(0.6)
DEVIATION = np.round((0.3 + 0.08 * SPEED) * _RANDOM.uniform(0.7, 1.3, ROWS), 3)
ANGLE = _RANDOM.integers(0, 360, ROWS)
WINDY = SPEED >= 4
MEAN = np.mean((DEVIATION / SPEED)[WINDY])
# Another sensor's deviation is as plausible as the right one, so only the heading tells them apart.
VALUES = {"u": SPEED, "d": ANGLE, "s": DEVIATION, "x": 1.5 * DEVIATION, "i": DEVIATION / SPEED}
VALUES |= {"p": 100 * VALUES["i"], "U": SPEED * MPH, "S": DEVIATION * MPH}


def text_of(headings, columns, minutes=10):
    """``columns`` are keys of VALUES, or the cells."""
    times = [datetime(2020, 3, 14) + timedelta(minutes=minutes * row) for row in range(ROWS)]
    cells = [times, *(VALUES[one] if isinstance(one, str) else one for one in columns)]
    top, _, last = headings.rpartition("\n")
    lines = [",".join(map(str, row)) for row in zip(*cells, strict=True)]
    return "\n".join([top, f"Timestamp,{last}", *lines]).lstrip() + "\n"


def read(folder, text, height_m=None, **corrections):
    source = Source(written(folder, "a.csv", text), corrections=Corrections(**corrections))
    data = read_wind(source, height_m)
    return data, " ".join(one for one in source.warnings if one.code == "turbulence_unused")


NRG = "".join(
    f"Channel:\t{number}\nUnits:\t{unit}\nHeight:\t60\n\n"
    for number, unit in ((1, "mph"), (2, "mph"), (7, "deg"), (9, "C"))
)


@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        ("speed,speed_std,direction,direction_std", "usdx"),
        ("ws,ws_dev,wd,wd_dev,temp_dev", "usdxx"),
        ("WindSpeed,WindSpeedStdDev,WindDir,WindDirStdDev", "usdx"),
        ("Spd80mN,Spd80mS,Spd60mN,Spd60mNStd,Spd80mSStd,Spd80mNStd,Dir80mN,Dir80mNStd", "uuuxxsdx"),
        ("SPD80MS,SPD80MW,SPD80MWSD,SPD80MSSD,DIR78M", "uuxsd"),
        ("WS_1_80m_Avg,WS_2_80m_Avg,WS_2_80m_Std,WS_1_80m_Std,WD_78m_Avg", "uuxsd"),
        ("WS80,WS60,WS60_sd,WS80_sd,WD80", "uuxsd"),
        ("U80,U80_std,W80_std,dir", "usxd"),
        ("Speed 80 m A [m/s],Speed 80 m B [m/s],Speed 80 m B SD,Speed 80 m A SD,Direction", "uuxsd"),
        (
            "Ch1_Anem_80.00m_N_Avg_m/s,Ch2_Anem_80.00m_N_Avg_m/s,Ch2_Anem_80.00m_N_SD_m/s,"
            "Ch1_Anem_80.00m_N_SD_m/s,Ch13_Vane_78.00m_N_Avg_Deg,Ch13_Vane_78.00m_N_SD_Deg",
            "uuxsdx",
        ),
        (NRG + "CH1Avg,CH2SD,CH1SD,CH2Avg,CH7Avg,CH7SD,CH9Avg,CH9SD", "UxSUdxux"),
        ("WS_ms_S_WVT,WindDir_D1_WVT,WindDir_SD1_WVT,WS_ms_Std", "udxs"),
        (
            "100m Wind Speed (m/s),100m Wind Speed Dispersion (m/s),100m Wind Direction (°),"
            "100m Z-wind Dispersion (m/s)",
            "usdx",
        ),
        ("Altitudes(m)=\t50\t100\nVhm1,dVh1,Azim1,Vhm2,dVh2,Azim2", "uxdusd"),
        (
            "Met Wind Speed (m/s),Wind Direction (deg) at 99m,Horizontal Wind Speed (m/s) at 99m,"
            "Horizontal Wind Speed Std. Dev. (m/s) at 99m,TI at 99m",
            "udusx",
        ),
        ("Wind Speed at 99m,Wind Speed at 38m,Wind Direction at 99m,TI at 38m,TI at 99m", "uudxi"),
        ("Spd80mN,Spd80mS,Dir78m,Spd80mS TI,Spd80mN TI", "uudxp"),
        ("speed,direction,Turbulence intensity [%]", "udp"),
        ("MeanWindSpeedUID_80.0m_1|Mean,DirectionUID_80.0m_1|Dir,TurbIntUID_80.0m_1|Turbulenz", "udi"),
        ("speed (mph),speed sd,direction", "USd"),
        ("speed (mph),sigma (m/s),direction", "Usd"),
        ("speed,direction,TI", ["u", "d", [f"{one}%" for one in VALUES["p"]]]),
        ("speed (mph),direction,speed sd", ["U", "d", [f"{one} m/s" for one in DEVIATION]]),
        (
            "speed,speed_units,speed_sd,direction",
            [
                np.where(ANGLE % 3, VALUES["U"], SPEED),
                np.where(ANGLE % 3, "mph", "m/s"),
                np.where(ANGLE % 3, VALUES["S"], DEVIATION),
                "d",
            ],
        ),
    ],
)
def test_the_anemometers_own_column_is_read_in_its_unit(tmp_path, headings, columns):
    data, warnings = read(tmp_path, text_of(headings, columns))
    assert (warnings, data.turbulence.records) == ("", ROWS)
    assert data.turbulence.mean == pytest.approx(MEAN, rel=1e-9)
    assert data.turbulence_column not in data.passed_over


@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        ("speed,direction,direction_std,temperature_std,speed_max", "udxxx"),
        ("Spd80m,Spd60m,Spd60mStd,Dir78m", "uuxd"),
        ("Spd80mN,Spd80mS,Spd80mSStd,Dir78m", "uuxd"),
        ("Spd80m,Spd80mB,Spd80mBStd,Dir78m", "uuxd"),
        ("u,v,u_std,v_std", "uuxx"),
    ],
)
def test_another_sensors_column_is_left_alone(tmp_path, headings, columns):
    data, warnings = read(tmp_path, text_of(headings, columns))
    assert (data.turbulence, data.turbulence_column, warnings) == (None, None, "")


@pytest.mark.parametrize(
    ("headings", "columns", "minutes", "words"),
    [
        ("speed,direction,SD", "uds", 10, "leave open"),
        ("Spd80mN,Spd80mS,Dir78m,TI 80m", "uudi", 10, "leave open"),
        ("Spd80m,Spd60m,Dir78m,Speed std", "uuds", 10, "leave open"),
        ("Spd80m,Dir78m,Spd80mNStd", "uds", 10, "leave open"),
        ("speed,direction,speed_std", "uds", 60, "about 60 min apart"),
        ("speed,direction,speed_std", "uds", 1440, "min apart"),
    ],
)
def test_a_doubtful_column_is_read_only_once_it_is_chosen(tmp_path, headings, columns, minutes, words):
    text, heading = text_of(headings, columns, minutes), headings.split(",")[-1]
    data, warnings = read(tmp_path, text)
    assert data.turbulence is None
    assert words in warnings
    assert f'columns = {{ turbulence = "{heading}" }}' in warnings
    data, warnings = read(tmp_path, text, columns={"turbulence": heading})
    assert (data.turbulence.mean, warnings) == (pytest.approx(MEAN, rel=1e-9), "")


@pytest.mark.parametrize(
    ("heading", "cells", "words"),
    [
        ("speed_std", 10 * DEVIATION, "no site has"),
        ("TI (%)", VALUES["i"], "no site has"),
        ("TI (m/s)", DEVIATION, "does not suit"),
        ("speed_std", [0.8] * ROWS, "are the same"),
        ("speed_std", [0] * ROWS, "under 50"),
        ("speed_std", [9999] * ROWS, "under 50"),
        ("speed_std", [f"a{row}" for row in range(ROWS)], "as numbers"),
    ],
)
def test_implausible_values_give_no_turbulence_and_the_same_wind(tmp_path, heading, cells, words):
    data, warnings = read(tmp_path, text_of(f"speed,direction,{heading}", ["u", "d", cells]))
    assert data.turbulence is None
    assert words in warnings
    assert data.climate.mean_speed_ms == pytest.approx(SPEED.mean(), rel=1e-12)


def test_bad_deviations_drop_from_the_turbulence_alone(tmp_path):
    bad = ["", "-0.4", "-999", "9999", "9.99", "0", "35", "Err", "NaN", "inf"]
    cells, status = [*bad, *DEVIATION[len(bad) :]], ["ok"] * (ROWS - 5) + ["iced"] * 5
    data, _ = read(tmp_path, text_of("ws,wd,ws_std,ws_std_flag", ["u", "d", cells, status]))
    plain, _ = read(tmp_path, text_of("ws,wd", "ud"))
    for name in ("direction_deg", "speed_ms", "probability"):
        assert np.array_equal(getattr(data.climate, name), getattr(plain.climate, name))
    kept = slice(len(bad), -5)
    assert data.turbulence.records == ROWS - len(bad) - 5
    assert data.turbulence.mean == pytest.approx(VALUES["i"][kept][WINDY[kept]].mean(), rel=1e-12)


def test_rows_that_the_wind_leaves_out_give_no_turbulence(tmp_path):
    status, angle = ["icing"] * 20 + ["ok"] * (ROWS - 20), [*ANGLE[:-7], *[-999] * 7]
    data, _ = read(tmp_path, text_of("ws,wd,ws_std,status", ["u", angle, "s", status]))
    assert data.turbulence.records == ROWS - 27


def test_corrections_choose_the_sensor_the_column_and_its_unit(tmp_path):
    text = text_of("Spd80mN (m/s),Spd80mS (m/s),Spd80mNStd (m/s),Spd80mSStd (m/s),Dir78m,Extra", "uuxsdp")
    for corrections in (
        {"columns": {"speed": 3}},
        {"columns": {"turbulence": 5}},
        {"columns": {"turbulence": "Extra"}, "units": {"turbulence": "percent"}},
    ):
        assert read(tmp_path, text, **corrections)[0].turbulence.mean == pytest.approx(MEAN, rel=1e-9)
    data, warnings = read(tmp_path, text, columns={"turbulence": 0})
    assert (data.turbulence, warnings) == (None, "")
    with pytest.raises(InputError, match='no column "Other"'):
        read(tmp_path, text, columns={"turbulence": "Other"})
    mislabelled = text_of("speed (m/s),speed sd (m/s),direction", "USd")
    assert read(tmp_path, mislabelled, units={"speed": "mph"})[0].turbulence.mean == pytest.approx(MEAN)


def test_the_turbulence_is_of_the_height_and_the_directions_in_use(tmp_path):
    headings, deviation = "height,speed,speed_std,wind_to_direction", np.where(ANGLE < 180, 2, 1) * DEVIATION
    low = text_of(headings, [[40] * ROWS, "u", "s", "d"])
    text = low + text_of(headings, [[80] * ROWS, "u", deviation, "d"]).partition("\n")[2]
    assert read(tmp_path, text, 40)[0].turbulence.mean == pytest.approx(MEAN, rel=1e-9)
    east, west = read(tmp_path, text, 80)[0].turbulence.at(np.array([90.0, 270.0]), np.full((2, 1), 8.0))
    assert west > 1.6 * east


def test_inspect_names_the_column_and_the_mean(tmp_path):
    found = ridgewind.inspect(written(tmp_path, "a.csv", text_of("speed (mph),direction,speed sd", "UdS")))
    assert found.facts["turbulence_intensity"] == pytest.approx(MEAN)
    assert found.columns["turbulence"] == {"number": 4, "heading": "speed sd", "unit": "mph"}
    assert ("Turbulence from", '"speed sd"') in summary.fact_rows(found.facts)


def test_a_real_mast_gives_the_reference_intensity(reference_data):
    folder = reference_data / "long_term"
    found = read_wind(Source(folder / "mast_18_months.csv.gz"), None).turbulence
    _, count, expected = np.loadtxt(folder / "turbulence_18_months.csv", delimiter=",", skiprows=1)[1:, :3].T
    # The reference's bin of 4 m/s starts at 3.5 m/s, where the intensity is higher.
    assert np.average(expected[1:], weights=count[1:]) < found.mean < np.average(expected, weights=count)
