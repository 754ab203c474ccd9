"""Wind as loggers, models and WAsP give it."""

import math
from datetime import datetime, timedelta

import numpy as np
import pytest

import ridgewind
from engine.work import finish
from ridgewind import InputError
from ridgewind.formats.common.headings import match
from ridgewind.formats.common.quantities import DIRECTION, SPEED
from ridgewind.formats.common.source import Source
from ridgewind.formats.wind.reader import read_wind
from ridgewind.inputs.load import Inputs
from tests.formats.test_turbine_files import written
from tests.sites import CENTRE_X, CENTRE_Y

TAB = (
    "A title, 2017\n55.0 14.0 80.0\n4 2.0 10.0\n 10 20 30 40\n1 0 0 0 500\n3 1000 500 0 0\n5 0 500 1000 500\n"
)
LIB = (
    "Atlas<coordinates>5,48,0</coordinates>\n2 2 2\n0.0 0.1\n50 100\n40 60\n9 10\n2 2\n10 11\n2 2\n50 "
    "50\n6 7\n2 2\n8 9\n2 2\n"
)
ROWS = [("2021-03-25 10:00", 8, 7, 250), ("2021-03-25 10:10", 10, 8, 260), ("2021-03-25 10:20", 12, 9.5, 270)]


def logged(top, delimiter, scale=1):
    return top + "".join(
        f"{time}{delimiter}{high * scale}{delimiter}{low * scale}{delimiter}{angle}{delimiter}1.1\n"
        for time, high, low, angle in ROWS
    )


CHANNELS = "".join(
    f"Channel #\t{n}\nHeight\t{height}\nUnits\t{unit}\n\n"
    for n, height, unit in ((1, "80 m", "mph"), (2, "131.234 ft", "mph"), (7, "78 m", "deg"))
)
LOGGERS = {
    "campbell.dat": logged(
        '"TOA5","mast"\n"TIMESTAMP","WS_80m_Avg","WS_40m_Avg","WindDir_D1_WVT","WS_100m"\n"TS","meters/second","meters/second","Deg","m/s"\n"","Avg","Avg","WVc","Max"\n',
        ",",
    ),
    "windographer.txt": logged(
        "Latitude = N 0\nCalm threshold = 0 m/s\n\nDate/Time\tSpeed 80 m A [km/h]\tSpeed 40 m "
        "[km/h]\tDirection 78 m [°]\tSpeed 80 m A SD [m/s]\n",
        "\t",
        3.6,
    ),
    "symphonie.txt": logged(
        "Scale Factor:\t1.0\n" * 400
        + "Data\nTimestamp\tCh1_Anem_80.00m_N_Avg_m/s\tCh2_Anem_40.00m_N_Avg_m/s\tCh13_Vane_78.00m_N_Avg_Deg\tCh1_Anem_80.00m_N_SD_m/s\n",
        "\t",
    ),
    "retriever.txt": logged(
        f"SDR\t7.03\n{CHANNELS}Date & Time Stamp\tCH1Avg\tCH2Avg\tCH7Avg\tCH1SD\n", "\t", 1 / 0.44704
    ),
    "meteo.csv": logged(
        "latitude,longitude\n44,-95\n\ntime,wind_speed_80m (kn),wind_speed_40m (kn),wind_direction_80m "
        "(°),rain (mm)\n",
        ",",
        3600 / 1852,
    )
    + "\ntime,rain_sum (mm)\n2021-03-25,4\n",
}


@pytest.mark.parametrize("name", LOGGERS)
def test_every_logger_gives_its_speed_height_and_shear(tmp_path, name):
    found = ridgewind.inspect(written(tmp_path, name, LOGGERS[name]))
    expected = {
        "mean_speed_ms": 10,
        "height_m": 80,
        "shear_exponent": math.log2(30 / 24.5),
        "dominant_direction_deg": 270,
    }
    assert {key: found.facts[key] for key in expected} == pytest.approx(expected, rel=1e-4)
    assert any("short" in text for text in found.warnings)
    assert ridgewind.inspect(tmp_path / name, height_m=10).facts["mean_speed_ms"] == pytest.approx(24.5 / 3)


@pytest.mark.parametrize(
    "heading",
    [
        "Spd80mNStd",
        "SPD80MNMAX",
        "WS_80m_Max",
        "Gust Speed",
        "Rotor speed (rpm)",
        "Vertical wind speed 80m",
        "WindDir_SD1_WVT",
        "Nacelle direction",
        "Wave direction",
    ],
)
def test_what_is_no_mean_wind_is_not_taken_for_it(heading):
    assert (match(heading, SPEED), match(heading, DIRECTION)) == (None, None)


@pytest.mark.parametrize(
    "heading", ["Spd80mN", "SPD80MS", "spd80mnw", "WS80M", "WS_80", "Speed 80 m [m s-1]", "windspeed_80m"]
)
def test_a_sensors_height_is_found_in_any_letter_case(heading):
    assert match(heading, SPEED).sensor_height_m == 80


def test_compass_points_are_spread_over_their_sectors_and_words_are_gaps(tmp_path):
    rows = ["N,5", "nne,5", "North-East,5", "ENE,5"] * 5 + ["Calm,0", "NE,Err", "E,-999", "E,99.9"]
    source = Source(written(tmp_path, "a.csv", "\n".join(["Wind Direction,Wind Speed (m/s)", *rows])))
    climate = read_wind(source, None).climate
    assert climate.mean_speed_ms == pytest.approx(100 / 21)
    assert np.sort((climate.direction_deg + 20) % 360 - 20)[[0, -1]] == pytest.approx([-11.25, 78.75], abs=1)
    assert "3 of 24 rows" in " ".join(source.warnings)


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M", "%m/%d/%y %H:%M", "%d.%m.%Y %H:%M", "%d-%b-%Y %H:%M", "%Y%m%d%H"],
)
@pytest.mark.parametrize(
    ("days", "words"), [(730, None), (200, "short: 200 days, from 2020-01-05"), (540, "seasonal")]
)
def test_a_record_that_is_short_or_seasonal_is_warned_of(tmp_path, form, days, words):
    times = (datetime(2020, 1, 5) + timedelta(hours=4 * step) for step in range(6 * days))
    rows = "".join(f"{time:{form}},{4 + row % 7},{row % 360}\n" for row, time in enumerate(times))
    warnings = ridgewind.inspect(written(tmp_path, "a.csv", "Timestamp,WS 80m [m/s],WD\n" + rows)).warnings
    assert [words in text for text in warnings] == [True] if words else not warnings


def test_a_histogram_with_its_factor_and_offset(tmp_path):
    data = read_wind(Source(written(tmp_path, "a.tab", TAB)), None)
    assert (data.height_m, data.climate.mean_speed_ms) == (
        80,
        pytest.approx(0.1 * 4 + 0.2 * 6 + 0.3 * 8 + 0.4 * 4.5),
    )
    in_second = np.abs(data.climate.direction_deg - 100) < 45
    assert data.climate.probability[in_second].sum() == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("roughness_m", "scale_ms"),
    [(0.0002, 10.6), (0.1, 8.5), (1.0, 8.5), (math.sqrt(0.00002), 0.45 * 9 + 0.55 * 10)],
)
def test_a_generalised_climate_follows_the_sites_roughness(tmp_path, roughness_m, scale_ms):
    data = read_wind(Source(written(tmp_path, "a.lib", LIB)), 90, roughness_m)
    assert (data.height_m, data.climate.mean_speed_ms) == (
        100,
        pytest.approx(scale_ms * math.gamma(1.5), rel=1e-3),
    )


def test_a_generalised_climate_has_no_mast(project):
    values = {
        "wind.cases": None,
        "wind.file": written(project.folder, "a.lib", LIB),
        "wind.position": [CENTRE_X, CENTRE_Y],
    }
    with pytest.raises(InputError, match="no mast"):
        ridgewind.optimize(project.changed(values))


@pytest.mark.parametrize("on_the_hill", [False, True])
def test_the_wind_at_the_mast_has_the_measured_shear_unless_a_profile_is_named(
    project, executor, on_the_hill
):
    file = written(project.folder, "a.txt", LOGGERS["windographer.txt"])
    values = {"wind.cases": None, "wind.file": file, "wind.height": 80}
    values |= {"wind.position": [CENTRE_X, CENTRE_Y]} if on_the_hill else {"flow.model": "flat"}

    def at_40_over_80_m(project):
        farm = finish(Inputs.load(project).farm(executor))
        factors = farm.wind_at(np.zeros(2), np.zeros(2), np.array([40.0, 80])).speed_factor
        return np.divide(*(factors @ farm.cases.probability.sum(axis=1)))

    assert at_40_over_80_m(project.changed(values)) == pytest.approx(24.5 / 30, rel=1e-3)
    assert at_40_over_80_m(project.changed(values | {"wind.profile": "log"})) > 0.9
