import base64
import json

import numpy as np
import pytest

import ridgewind
from engine.climate import wind
from engine.climate.concurrent import Concurrent
from engine.climate.long_term import Fit, interannual_variability, step_in
from engine.climate.series import DAY_S, HOUR_S, Series
from ridgewind import InputError
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.wind.climate import load_wind
from ridgewind.maps.rose import Rose
from ridgewind.outputs import summary
from ridgewind.outputs.report.long_term import long_term_chapters
from ridgewind.studies.results import to_json
from tests.sites import CENTRE_X, CENTRE_Y
from tests.wind_records import REFERENCE, SUMMER, TRUTH, YEAR_H, loaded, part, weather, write
from tests.wind_sites import write_tab

TRUE_MEAN_MS = TRUTH.speed_ms.mean()
EVERY = slice(None)


def noisy(series, deviation_ms):
    noise = np.random.default_rng(3).normal(0, deviation_ms, len(series.time_s))
    return part(series, EVERY, speed_ms=lambda speed: np.abs(speed + noise))


def fitted(mast, reference=REFERENCE, method="variance_ratio"):
    return Fit.of(Concurrent.of(mast, reference).pairs(0), method, 12)


def test_a_summer_is_corrected_to_the_mean_and_the_rose_of_all_years(tmp_path):
    data, warnings = loaded(tmp_path)
    found = data.long_term
    assert found.measured_mean_ms == pytest.approx(SUMMER.speed_ms.mean())
    assert found.measured_mean_ms < 0.92 * TRUE_MEAN_MS
    assert found.long_term_mean_ms == data.climate.mean_speed_ms == pytest.approx(TRUE_MEAN_MS)
    assert [one.slope for one in found.fit.sectors] == pytest.approx([0.9] + [1.3] * 5 + [0.9] * 6)
    true = Rose.of(wind.from_series(TRUTH.direction_deg, TRUTH.speed_ms))
    assert Rose.of(data.climate).percent == pytest.approx(true.percent, abs=0.02)
    assert (found.overlap_months, found.reference_years) == pytest.approx((4.93, 2), abs=0.01)
    assert (found.shift_hours, found.interannual_variability) == (0, None)
    assert warnings.keys() == {"long_term_overlap_short", "reference_short"}


def test_the_variance_ratio_keeps_the_spread_that_regression_loses():
    mast = noisy(SUMMER, 2)
    same_hours = part(REFERENCE, slice(2400, 6000))
    ratio, regression = (
        fitted(mast, method=one).speed_ms(same_hours) for one in ("variance_ratio", "regression")
    )
    assert ratio.std() == pytest.approx(mast.speed_ms.std(), rel=0.005)
    assert regression.std() < 0.95 * mast.speed_ms.std()
    assert regression.mean() == pytest.approx(mast.speed_ms.mean())


def test_what_a_line_puts_below_zero_is_calm():
    is_windy = REFERENCE.speed_ms > 3
    fit = fitted(part(REFERENCE, is_windy, speed_ms=lambda speed: speed - 3))
    assert fit.speed_ms(REFERENCE) == pytest.approx(np.maximum(REFERENCE.speed_ms - 3, 0), abs=1e-6)


def test_a_thin_sector_takes_the_line_of_all():
    is_north = (REFERENCE.direction_deg + 15) % 360 < 30
    fit = fitted(part(TRUTH, ~is_north | (np.cumsum(is_north) < 5)))
    assert [one.is_pooled for one in fit.sectors] == [True] + [False] * 11
    assert (fit.sectors[0].pairs, fit.sectors[0].slope) == (4, fit.overall.slope)


def test_a_valleys_two_directions_are_kept():
    axis = np.where(
        np.sin(np.radians(REFERENCE.direction_deg + 40 * np.sin(np.arange(2 * YEAR_H)))) > 0, 90, 270
    )
    mast = part(Series(TRUTH.time_s, TRUTH.speed_ms, axis), slice(YEAR_H))
    off_axis = np.abs(fitted(mast).direction_deg(REFERENCE) % 180 - 90)
    assert np.mean(off_axis < 10) > 0.99


def test_an_hour_needs_all_of_its_readings_and_a_repeated_one_counts_once():
    hours = part(TRUTH, slice(500))
    time_s = (hours.time_s[:, None] + 600 * np.arange(6)).ravel()
    speed_ms = (hours.speed_ms[:, None] + np.linspace(-0.4, 0.4, 6)).ravel()
    rows = np.r_[np.delete(np.arange(3000), [8, 700]), 6, 0:6][::-1]
    mast = Series.of(time_s[rows], speed_ms[rows], np.repeat(hours.direction_deg, 6)[rows])
    pairs = Concurrent.of(mast, REFERENCE).pairs(0)
    assert pairs.mast_ms == pytest.approx(np.delete(hours.speed_ms, [1, 116]))
    assert pairs.mast_deg == pytest.approx(np.delete(hours.direction_deg, [1, 116]))


def test_a_three_hourly_reference_gives_the_same_lines_and_overlap():
    fit = fitted(SUMMER, part(REFERENCE, slice(None, None, 3)))
    assert (fit.sectors[2].slope, fit.pairs.months) == pytest.approx((1.3, 4.93), abs=0.01)


def test_a_daily_reference_scales_the_masts_own_climate(tmp_path):
    mast = part(REFERENCE, slice(2400, 6000), speed_ms=lambda speed: 1.2 * speed)
    data, warnings = loaded(tmp_path, mast, REFERENCE.averaged(DAY_S))
    assert data.climate.mean_speed_ms == pytest.approx(1.2 * REFERENCE.speed_ms.mean(), rel=1e-4)
    assert data.climate.speed_ms.max() > mast.speed_ms.max()
    assert "long_term_daily" in warnings


def test_another_time_zone_is_found_and_told_of_unless_the_shift_is_set(tmp_path):
    data, warnings = loaded(tmp_path, reference=part(REFERENCE, EVERY, time_s=lambda time: time + 9 * HOUR_S))
    assert (data.long_term.shift_hours, data.climate.mean_speed_ms) == (-9, pytest.approx(TRUE_MEAN_MS))
    assert "shifted by -9 h" in warnings["long_term_shifted"]
    assert "long_term_shifted" not in loaded(tmp_path, None, None, reference_shift=-9)[1]
    data, warnings = loaded(tmp_path, None, None, reference_shift=-8)
    assert (data.long_term.shift_hours, data.long_term.best_shift_hours) == (-8, -9)
    assert "best with -9 h" in warnings["long_term_shifted"]
    with pytest.raises(InputError, match=r"too poor.*With wind\.reference_shift = -9 it would be 0\.9"):
        loaded(tmp_path, None, None, reference_shift=0)


def test_stated_time_zones_need_no_shift(tmp_path):
    write(tmp_path / "mast.csv", part(SUMMER, EVERY, time_s=lambda time: time - 6 * HOUR_S), zone="-06:00")
    write(tmp_path / "reference.csv", REFERENCE, "time (UTC)")
    found = loaded(tmp_path, None, None, reference_shift=0)[0].long_term
    assert (found.best_shift_hours, found.long_term_mean_ms) == (0, pytest.approx(TRUE_MEAN_MS))


@pytest.mark.parametrize(
    ("mast", "reference", "cause"),
    [
        (
            SUMMER,
            weather(YEAR_H, seed=2),
            r"correlation of mast\.csv with reference\.csv is too poor: r = -?0\.[01]",
        ),
        (
            SUMMER,
            part(REFERENCE, slice(YEAR_H, None)),
            "do not overlap: mast.csv runs from 2015-04-11 to 2015-09-07",
        ),
        (SUMMER, part(REFERENCE, slice(5900, None)), "overlap by only 1[0-2]. hours, and 336 are needed"),
        (SUMMER, part(REFERENCE, slice(2000, 7000)), "only 209 days.*cannot stand for the long term"),
        (SUMMER, part(REFERENCE, slice(None, None, 720)), "only every 30 days"),
        (
            part(SUMMER, EVERY, speed_ms=np.ones_like),
            part(REFERENCE, slice(YEAR_H)),
            "mast.csv never changes",
        ),
    ],
)
def test_a_reference_that_cannot_serve_is_refused_with_the_reason(tmp_path, mast, reference, cause):
    with pytest.raises(InputError, match=f"^wind.reference: .*{cause}"):
        loaded(tmp_path, mast, reference)


def test_files_without_times_are_refused(tmp_path):
    loaded(tmp_path)
    write_tab(tmp_path)
    (tmp_path / "bare.csv").write_text("speed,direction\n" + "5,270\n7,90\n" * 50)
    (tmp_path / "days.csv").write_text("date,speed,direction\n" + "2015-05-14,5,270\n2015-05-15,7,90\n" * 50)
    for name, cause in (
        ("mast.tab", "climate without times"),
        ("bare.csv", "no dates"),
        ("days.csv", "no times of day"),
    ):
        for key in ("file", "reference"):
            keys = {"wind": {"file": "mast.csv", "reference": "reference.csv", key: name}}
            with pytest.raises(InputError, match=f"{name} .*{cause}"):
                load_wind(ridgewind.new_project(keys, tmp_path), [])


def test_a_reference_beside_flow_cases_is_said_to_be_idle(tmp_path):
    warnings = []
    load_wind(
        ridgewind.new_project({"wind": {"cases": [[0, 8, 1]], "reference": "a.csv"}}, tmp_path), warnings
    )
    assert [(one.code, one.setting) for one in warnings] == [("setting_unused", "wind.reference")]


def test_doubts_are_told(tmp_path):
    mast = part(noisy(TRUTH, 4), slice(YEAR_H), direction_deg=lambda angle: (angle + 70) % 360)
    warnings = loaded(tmp_path, mast, part(REFERENCE, slice(YEAR_H + 2000)))[1]
    assert "long_term_overlap_short" not in warnings
    assert "only loosely" in warnings["long_term_correlation_weak"]
    assert "90° clockwise" in warnings["wind_directions_assumed"]
    assert "does not hold whole years" in warnings["reference_uneven"]
    assert "reference_uneven" not in loaded(tmp_path, None, None, weigh_months=True)[1]


def test_an_iced_cup_is_shown_up_by_the_reference(tmp_path):
    iced = part(SUMMER, EVERY, speed_ms=lambda speed: np.where(np.arange(3600) // 72 == 10, 0, speed))
    assert "2.0% of the overlap, first on 2015-05-11" in loaded(tmp_path, iced)[1]["wind_suspect"]


def test_the_years_give_their_scatter_and_any_step():
    means_ms = np.array([7.0, 7.2, 6.9, 7.1, 6.8, 7.0, 7.2, 6.8])
    days = np.arange("2001-07-01", "2009-09-01", dtype="datetime64[D]")
    year = (days.astype("datetime64[M]") - days[0].astype("datetime64[M]")).astype(int) // 12
    series = Series(days.astype(np.int64) * DAY_S, np.append(means_ms, 20)[year], np.zeros(len(days)))
    assert series.annual_means()[1] == pytest.approx(means_ms)
    assert interannual_variability(means_ms) == pytest.approx(np.sqrt(0.18 / 7) / 7)
    assert step_in(means_ms) is None
    assert step_in(means_ms * np.repeat([1, 0.85], [5, 3])) == (5, pytest.approx(-0.15))


def test_months_are_weighed_equally_on_request(tmp_path):
    record = part(TRUTH, slice(YEAR_H + 2000))
    assert "wind.weigh_months" in loaded(tmp_path, record, None)[1]["wind_record_uneven"]
    data, warnings = loaded(tmp_path, None, None, weigh_months=True)
    means_ms = [record.speed_ms[record.month == month].mean() for month in range(12)]
    assert data.climate.mean_speed_ms == pytest.approx(np.mean(means_ms))
    assert (data.measured_mean_ms, data.long_term, warnings) == (
        pytest.approx(record.speed_ms.mean()),
        None,
        {},
    )
    warnings = loaded(tmp_path, SUMMER, None, weigh_months=True)[1]
    assert "no readings in January, February, March, October," in warnings["wind_record_short"]
    assert "15 days of readings in September" in warnings["wind_record_uneven"]


def test_one_night_does_not_stand_for_a_month():
    january = part(TRUTH, slice(745), speed_ms=lambda speed: np.append(np.full(744, 5.0), 30))
    assert january.monthly_weights() @ january.speed_ms == pytest.approx(january.speed_ms.mean())


def test_the_yield_and_every_output_are_of_the_long_term(project):
    for name, series in (("mast.csv", SUMMER), ("reference.csv", REFERENCE), ("truth.csv", TRUTH)):
        write(project.folder / name, series)
    turbine = {"x": CENTRE_X, "y": CENTRE_Y, "hub_height": 60, "type": "turbine"}
    keys = {"wind": {"file": "mast.csv", "height": 60}, "flow.model": "flat", "wake.model": "jensen"}
    project = project.changed(keys | {"layout.turbines": [turbine]})
    plain, true, result = (
        ridgewind.evaluate(project.changed(one))
        for one in ({}, {"wind.file": "truth.csv"}, {"wind.reference": "reference.csv"})
    )
    assert plain.gross_aep_mwh < 0.9 * true.gross_aep_mwh
    assert result.gross_aep_mwh == pytest.approx(true.gross_aep_mwh, rel=1e-4)
    before, after = (json.loads(to_json(one.to_dict()))["wind"] for one in (plain, result))
    assert before["long_term_mean_ms"] == before["measured_mean_ms"] == after["measured_mean_ms"]
    assert (before["method"], after["method"], len(after["sectors"])) == (None, "variance_ratio", 12)
    assert after["long_term_mean_ms"] == pytest.approx(TRUE_MEAN_MS)
    assert dict(summary.totals(result))["Long-term wind"].startswith(f"{TRUE_MEAN_MS:.2f} m/s")
    (chapter,) = long_term_chapters(result._provenance.inputs)
    assert "2015-01-01 to 2016-12-30, by variance ratio of hourly means in 12 sectors" in chapter.text
    assert base64.b64decode(chapter.image).startswith(b"\x89PNG")
    assert chapter.tables[1].rows[1][2:4] == ("1.3000", "0.500")


def test_each_mast_is_corrected_and_has_its_chapter(project):
    north = part(REFERENCE, slice(YEAR_H, YEAR_H + 2000), speed_ms=lambda speed: 1.1 * speed)
    for name, series in (("mast.csv", SUMMER), ("north.csv", north), ("reference.csv", REFERENCE)):
        write(project.folder / name, series)
    main = {"file": "mast.csv", "height": 60, "position": [CENTRE_X, CENTRE_Y], "reference": "reference.csv"}
    further = {"file": "north.csv", "height": 60, "position": [CENTRE_X, CENTRE_Y + 300]}
    inputs = Inputs.load(project.changed({"wind": main, "masts": [further]}))
    means_ms = [one.wind.climate.mean_speed_ms for one in inputs.named_masts]
    assert means_ms == pytest.approx([TRUE_MEAN_MS, 1.1 * REFERENCE.speed_ms.mean()])
    assert [one.title.split()[-1] for one in long_term_chapters(inputs)] == ["mast.csv", "north.csv"]
    codes = [one.code for one in set(inputs.warnings)]
    assert [
        codes.count(one) for one in ("wind_record_short", "long_term_overlap_short", "reference_short")
    ] == [0, 2, 1]
