"""Wind as weather services, models and loggers give it."""

import gzip
import math
import zipfile

import numpy as np
import openpyxl
import pytest

import ridgewind
from engine.climate import wind
from ridgewind import InputError
from ridgewind.formats.common.corrections import Corrections
from ridgewind.formats.common.source import Source
from ridgewind.formats.wind.reader import read_wind
from tests.formats.test_turbine_files import written
from tests.formats.wind.wind_samples import DIRECTIONS, MEAN_MS, SAMPLES, SPEEDS, record


def table(headings, line):
    return headings + "\n" + "".join(line(row) + "\n" for row in record())


def read(folder, text, name="a.csv", **corrections):
    source = Source(written(folder, name, text), corrections=Corrections(**corrections))
    return read_wind(source, None), " ".join(source.warnings)


def mean_vector(climate):
    return np.sum((climate.speed_ms * climate.probability).T * np.exp(1j * np.radians(climate.direction_deg)))


@pytest.mark.parametrize("name", SAMPLES)
def test_every_source_gives_the_same_wind_with_its_height_place_and_dates(tmp_path, name):
    sample = SAMPLES[name]
    data, warnings = read(tmp_path, sample.text(), name)
    assert data.climate.mean_speed_ms == pytest.approx(MEAN_MS, rel=1e-4)
    assert mean_vector(data.climate) == pytest.approx(
        mean_vector(wind.from_series(DIRECTIONS, SPEEDS)), rel=2e-3
    )
    assert data.height_m == pytest.approx(sample.height_m)
    origin = data.origin and (data.origin.y, data.origin.x, data.origin.is_modelled)
    assert origin == (sample.place and (*sample.place, sample.is_modelled))
    assert "4 days, from 2019-05-14 to 2019-05-17" in warnings
    assert ridgewind.inspect(tmp_path / name).kind == "wind"
    if data.heights_m == (50, 100):
        assert data.shear.exponent == pytest.approx(0.2, abs=1e-4)


def test_a_workbooks_cells_are_not_split_at_their_spaces(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Timestamp", "Gust", "Speed", "True direction"])
    for row in record():
        book.active.append([f"{row.time}", 25, row.speed, row.angle])
    book.save(tmp_path / "a.xlsx")
    facts = ridgewind.inspect(tmp_path / "a.xlsx").facts
    assert (facts["mean_speed_ms"], facts["passed_over"]) == (pytest.approx(MEAN_MS), ["Gust"])


@pytest.mark.parametrize("key", ["speed", "u"])
def test_a_unit_that_is_given_holds_for_both_components(tmp_path, key):
    data, _ = read(tmp_path, SAMPLES["era5.csv"].text(), units={key: "km/h"})
    assert data.climate.mean_speed_ms == pytest.approx(MEAN_MS / 3.6)


def test_a_packed_record_is_read_as_it_is(tmp_path):
    text = SAMPLES["dwd.txt"].text()
    (tmp_path / "a.txt.gz").write_bytes(gzip.compress(text.encode()))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as packed:
        packed.writestr("about.txt", "A station")
        packed.writestr("about.html", "<html>")
        packed.writestr("wind.txt", text)
    for name in ("a.txt.gz", "a.zip"):
        assert ridgewind.inspect(tmp_path / name).facts["mean_speed_ms"] == pytest.approx(MEAN_MS)
    assert 'the largest, "wind.txt", is read' in ridgewind.inspect(tmp_path / "a.zip").warnings[0]


def test_a_gz_that_is_cut_short_or_swells_is_refused(tmp_path):
    for content, words in (
        (gzip.compress(SAMPLES["dwd.txt"].text().encode())[:-200], "damaged"),
        (gzip.compress(b"ws,wd\n" + b"5,270\n" * 9_000_000, 1), "too much for its size"),
    ):
        (tmp_path / "a.csv.gz").write_bytes(content)
        with pytest.raises(InputError, match=words):
            ridgewind.inspect(tmp_path / "a.csv.gz")


@pytest.mark.parametrize("weight", ["freq_val", "weight", "p", "hours"])
def test_weights_are_found_beside_other_columns(tmp_path, weight):
    scale = 8760 if weight == "hours" else 1
    rows = [f"{n},270,{4 + n},{share * scale},0.1" for n, share in enumerate((0.5, 0.3, 0.2))]
    data, _ = read(tmp_path, "\n".join([f"state,wd,ws,{weight},ti", *rows]))
    assert (data.form, data.climate.mean_speed_ms) == ("flow cases", pytest.approx(4.7))


def test_the_flags_of_the_sensors_in_use_are_honoured(tmp_path):
    headings = (
        "TimeStamp\tMeanWindSpeedUID_80.0m_1\tMeanWindSpeedUID_80.0m_2\tDirectionUID_78.0m\t"
        "DataStatus_MeanWindSpeedUID_80.0m_1\tDataStatus_MeanWindSpeedUID_80.0m_2\tDataStatus_TemperatureUID_80.0m_1"
    )
    text = table(headings, lambda r: f"{r.time}\t{r.speed}\t5\t{r.angle}\t{int(r.speed < 4)}\t1\t1")
    data, warnings = read(tmp_path, text)
    assert data.climate.mean_speed_ms == pytest.approx(SPEEDS[SPEEDS >= 4].mean())
    assert f"marks {np.sum(SPEEDS < 4)} of 96 rows as not sound" in warnings


def test_flags_in_words_are_honoured_and_unknown_ones_are_announced(tmp_path):
    def flags(good, bad):
        return table(
            "time,ws,wd,ws_flag", lambda r: f"{r.time},{r.speed},{r.angle},{bad if r.speed < 4 else good}"
        )

    sound_ms = pytest.approx(SPEEDS[SPEEDS >= 4].mean())
    assert read(tmp_path, flags("OK", "Icing"))[0].climate.mean_speed_ms == sound_ms
    data, warnings = read(tmp_path, flags(1, 4))
    assert data.climate.mean_speed_ms == pytest.approx(MEAN_MS)
    assert 'has the flags "1", "4", whose meaning is not known' in warnings
    assert read(tmp_path, flags(1, 4), rows={"ws_flag": 1})[0].climate.mean_speed_ms == sound_ms


def test_a_lidars_low_availability_is_announced(tmp_path):
    text = table(
        "time,80m Speed,80m Dir,80m Availability (%)",
        lambda r: f"{r.time},{r.speed},{r.angle},{r.time.hour * 4}",
    )
    assert "is below 80% in 80 rows" in read(tmp_path, text)[1]


def test_columns_that_could_be_the_wind_are_named_when_passed_over(tmp_path):
    text = table("time,ws,ws std,wd,Nacelle speed", lambda r: f"{r.time},{r.speed},1,{r.angle},3")
    data, warnings = read(tmp_path, text)
    assert 'passed over: "Nacelle speed".' in warnings
    assert data.passed_over == ("Nacelle speed", "ws std")


def test_a_dead_sensor_gives_way_to_its_twin_or_the_next_height(tmp_path):
    twins = table(
        "time,Spd80mN,Spd80mS,Dir78m", lambda r: f"{r.time},{3 * (r.time.hour < 9)},{r.speed},{r.angle}"
    )
    levels = table("time,Spd100m,Spd60m,Dir98m,Dir58m", lambda r: f"{r.time},,{r.speed},,{r.angle}")
    for text, height_m in ((twins, 80), (levels, 60)):
        data, _ = read(tmp_path, text)
        assert (data.climate.mean_speed_ms, data.height_m) == (pytest.approx(MEAN_MS), height_m)


@pytest.mark.parametrize(
    ("headings", "line", "words"),
    [
        ("time,u,dir", lambda r: f"{r.time},{-r.u:.2f},{r.angle}", "so it is a component"),
        ("time,gust,dir", lambda r: f"{r.time},{r.speed},{r.angle}", 'no mean wind speeds: .*"gust"'),
        ("time,speed,rain", lambda r: f"{r.time},{r.speed},0", "no wind directions"),
        ("time,ws,wd", lambda r: f"{r.time},{r.speed},-999", '"wd" has no valid value'),
        (
            "stn,time,ws,wd",
            lambda r: f"A,{r.time},3,9\nB,{r.time},4,9",
            'wind of 2 places, under "stn": "A", "B"',
        ),
        ("x,y,u,v", lambda r: f"{r.time.hour},{r.time.day},{r.u},{r.v}", "a map of the wind"),
    ],
    ids=range(6),
)
def test_what_is_no_record_of_one_places_wind_is_refused_with_its_cause(tmp_path, headings, line, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, table(headings, line))


def test_times_that_repeat_for_no_known_reason_are_warned_of(tmp_path):
    text = table("time,member,ws,wd", lambda r: f"{r.time},1,3,9\n{r.time},2,4,9")
    assert "each time stands in about 2 rows" in read(tmp_path, text)[1]


@pytest.mark.parametrize(
    "text",
    [
        table("when,temperature,rain", lambda r: f"{r.time},{r.speed - 9},0"),
        table("", lambda r: f"{r.time:%Y %m %d %H} {r.angle} {r.speed}"),
        table("time,lat,lon,temperature", lambda r: f"{r.time},50.1,8.2,{r.speed - 9}"),
        table("", lambda r: f"{r.time.hour} {r.speed} {r.angle}"),
    ],
    ids=range(4),
)
def test_a_table_that_is_not_understood_is_not_called_points(tmp_path, text):
    with pytest.raises(InputError, match=r"a table that is not recognised: its .*columns") as caught:
        ridgewind.inspect(written(tmp_path, "a.txt", text))
    assert "x = " not in str(caught.value)


@pytest.mark.parametrize("kind", [None, "wind"])
@pytest.mark.parametrize(
    "text",
    [
        "r,0-2,2-4,4-6,6+\n"
        + "".join(f"{name},1,2,3,1\n" for name in ("N", "NE", "E", "SE", "S", "SW", "W", "NW")),
        "speed,0,45,90,135,180,225,270,315\n" + "".join(f"{speed}{',1.5' * 8}\n" for speed in range(1, 9)),
    ],
    ids=["down", "along"],
)
def test_a_matrix_of_frequencies_is_named(tmp_path, text, kind):
    with pytest.raises(InputError, match="a row or a column for each sector"):
        ridgewind.inspect(written(tmp_path, "a.csv", text), kind)


SECTORS = "  2 250  80  200 750 100  200"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.wrg", f"1 1 400000 5500000 1\nGridPoint 400000 5500000 50 80.0 9.5 2.0 700.1 {SECTORS}\n"),
        ("a.rsf", f"Mast 2 top  400000.05500000.00      50 80.0 9.50 2.000       700.1000{SECTORS}\n"),
    ],
)
def test_a_resource_file_of_one_point(tmp_path, name, text):
    facts = ridgewind.inspect(written(tmp_path, name, text)).facts
    assert facts["mean_speed_ms"] == pytest.approx(9.5 * math.gamma(1.5), rel=1e-3)
    assert (facts["height_m"], facts["position"]) == (80, {"x": 400_000, "y": 5_500_000})
    with pytest.raises(InputError, match="resource grid of 2 points"):
        read(tmp_path, text + text.splitlines()[-1].replace("400000", "400100"), name)
