import numpy as np
import pytest

from tests.formats.wind.test_wind_sources import read, table
from tests.formats.wind.wind_samples import SAMPLES, SPEEDS, record

HOURS = np.array([row.time for row in record()], dtype="datetime64[s]").astype(np.int64)
LATE_S = {"asos.csv": 53 * 60, "second.sta": -3600}  # the second is stamped at the end of each step


@pytest.mark.parametrize("name", SAMPLES)
def test_every_source_gives_its_times(tmp_path, name):
    series = read(tmp_path, SAMPLES[name].text(), name)[0].series
    assert series.time_s.tolist() == (HOURS + LATE_S.get(name, 0)).tolist()
    assert series.speed_ms == pytest.approx(SPEEDS, abs=1e-3)


@pytest.mark.parametrize(
    ("headings", "written"),
    [
        ("time", lambda t: f"{t:%m/%d/%Y %I:%M:%S %p}"),
        ("time", lambda t: f"{t.month}/{t.day}/{t:%y} {t.hour}:{t:%M}"),
        ("time", lambda t: f"{t:%d-%b-%Y %H.%M}"),
        ("time", lambda t: f"{t:%F %T}.000"),
        ("time", lambda t: f"{t:%Y%m%d:%H%M}"),
        ("time", lambda t: f"{t:%Y%m%d%H}"),
        ("time", lambda t: f"{t:%Y%m%dT%H%M%S}"),
        ("time", lambda t: f"{t:%F %R}".removesuffix(" 00:00")),
        ("time", lambda t: f"{np.datetime64(t, 's').astype(int)}"),
        ("time", lambda t: f"{25569 + np.datetime64(t, 's').astype(int) / 86400:.5f}"),
        ("date,time", lambda t: f"{t:%d/%m/%Y,%H:%M}"),
        ("date,time", lambda t: f"{t:%F,%H.%M.%S}"),
        ("date,time", lambda t: f"{t:%F},{100 * t.hour}"),
        ("date,time", lambda t: f"{t:%F} 00:00:00,1899-12-30 {t:%T}"),
        ("date,hour", lambda t: f"{t:%F},{t.hour}.0"),
        ("year,month,day,time", lambda t: f"{t:%Y,%m,%d,%H:%M}"),
        ("YEAR,MO,DY,HR", lambda t: f"{t.year},{t.month},{t.day},{t.hour}"),
    ],
)
def test_times_of_day_are_read_in_any_notation(tmp_path, headings, written):
    text = table(f"{headings},speed,direction", lambda row: f"{written(row.time)},{row.speed},{row.angle}")
    assert read(tmp_path, text)[0].series.time_s.tolist() == HOURS.tolist()


@pytest.mark.parametrize(
    ("top", "zone", "hours"),
    [
        ("time", "", None),
        ("time", "Z", 0),
        ("time", "+05:30", 5.5),
        ("time", " -0700", -7),
        ("time (UTC)", "", 0),
        ("Timestamp (UTC+01:00)", "", 1),
        ("Time Zone:\tUTC-07:00\ntime", "", -7),
        ("Site Timezone,-6,Data Timezone,0\ntime", "", 0),
        ("elevation,utc_offset_seconds,timezone\n40,7200,Europe/Athens\n\ntime", "", 2),
    ],
)
def test_a_stated_time_zone_is_kept(tmp_path, top, zone, hours):
    text = table(f"{top},speed,direction", lambda row: f"{row.time}{zone},{row.speed},{row.angle}")
    series = read(tmp_path, text)[0].series
    assert series.utc_offset_s == (hours and hours * 3600)
    assert series.time_s.tolist() == HOURS.tolist()


def test_summer_time_is_undone(tmp_path):
    def line(row):
        is_summer = row.time.day > 15
        time = np.datetime64(row.time, "m") + 60 * is_summer
        return f"{time}+0{1 + is_summer}:00,{row.speed},{row.angle}"

    series = read(tmp_path, table("time,speed,direction", line))[0].series
    assert (series.time_s.tolist(), series.utc_offset_s) == (HOURS.tolist(), 3600)


def test_a_record_without_a_clock_keeps_its_days_and_one_without_dates_nothing(tmp_path):
    dated = read(tmp_path, table("date,speed,direction", lambda r: f"{r.time:%F},{r.speed},{r.angle}"))[0]
    assert not dated.series.has_clock
    assert dated.record_years == pytest.approx(4 / 365.25)
    assert read(tmp_path, table("speed,direction", lambda r: f"{r.speed},{r.angle}"))[0].record_years is None
