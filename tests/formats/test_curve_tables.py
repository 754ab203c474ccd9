"""Power curves in tables of every shape, and tables that only resemble them."""

import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ridgewind
from ridgewind import InputError
from ridgewind.formats.common.source import Source
from ridgewind.formats.turbine.table import TABLE
from tests.formats import test_turbine_makers as makers
from tests.formats.test_turbine_files import written
from tests.formats.test_turbine_makers import advised, loaded, power_kw

SPEED = np.arange(3.0, 26)
WIND_KW = 0.6125e-3 * np.pi * 40**2 * SPEED**3
POWER = np.minimum(0.44 * WIND_KW, 2000).round()
QUIET = np.minimum(POWER, 1600)
CP = (POWER / WIND_KW).round(3)
CT = np.minimum(0.8, 0.8 * (11 / SPEED) ** 3).round(3)
TORQUE = np.minimum(SPEED / 11, 1) ** 2 * 900


def text_of(headings, *columns):
    rows = [headings] * bool(headings) + [
        ",".join("" if cell != cell else f"{cell}" for cell in row) for row in zip(*columns, strict=True)
    ]
    return "\n".join(rows) + "\n"


def along(*rows):
    return "".join(f"{name},{text_of('', *[[cell] for cell in cells])}" for name, cells in rows)


def stacked(headings, *curves):
    return headings + "\n" + "".join(text_of("", [label] * 23, SPEED, power, CT) for label, power in curves)


def gappy(values, where):
    return np.where(where, np.nan, values)


def read(folder, text, corrections=None, **keys):
    return loaded(written(folder, "a.csv", text), corrections, diameter=80, **keys)


def codes(warnings):
    return {warning.code.value for warning in warnings}


READABLE = {
    "two bare columns": (text_of("", SPEED, POWER), False),
    "bare, with Ct": (text_of("", SPEED, POWER, CT), True),
    "bare, with Cp": (text_of("", SPEED, POWER, CP), False),
    "bare, with both": (text_of("", SPEED, CP, CT, POWER), True),
    "bare, in MW": (text_of("", SPEED, CT, POWER / 1000), True),
    "bare, numbered": (text_of("", range(23), SPEED, POWER), False),
    "bare, with decimal commas": (text_of("", SPEED, POWER, CT).replace(",", ";").replace(".", ","), True),
    "a value in W": (text_of("wind_speed,value", SPEED, 1000 * POWER), False),
    "unknown words": (text_of("tuuli,teho (kW)", SPEED, POWER), False),
    "units in the cells": (
        text_of("speed,power", [f"{u} m/s" for u in SPEED], [f"{kw} kW" for kw in POWER]),
        False,
    ),
    "an empty thrust": (text_of("speed_ms,power_kw,ct", SPEED, POWER, gappy(CT, True)), False),
    "blanks at the ends": (text_of("speed_ms,power_kw,ct\n1,,\n2,,", SPEED, POWER, CT) + "26,,\n", True),
    "a torque": (text_of("speed_ms,Torque,power_kw,ct", SPEED, TORQUE, POWER, CT), True),
    "along the top": (along(("Speed (m/s)", SPEED), ("Power (kW)", POWER), ("Ct", CT), ("Cp", CP)), True),
    "one row of windpowerlib's": (along(("turbine_type", SPEED), ("A/2000", 1000 * POWER)), False),
}


@pytest.mark.parametrize("name", READABLE)
def test_a_curve_is_known_and_read_whatever_its_headings(tmp_path, name):
    text, has_thrust = READABLE[name]
    spec, warnings = read(tmp_path, text)
    assert ridgewind.inspect(tmp_path / "a.csv").kind == "turbine"
    assert spec.turbine.power_at(SPEED) == pytest.approx(POWER)
    assert spec.turbine.is_ct_estimated == (not has_thrust) == ("thrust_estimated" in codes(warnings))
    assert not has_thrust or spec.turbine.ct_at(SPEED) == pytest.approx(CT)
    assert "bare" not in name or "column_guessed" in codes(warnings)


def test_a_bare_column_that_may_be_either_coefficient_is_left_until_it_is_named(tmp_path):
    spec, warnings = read(tmp_path, text := text_of("", SPEED, POWER, np.linspace(0.55, 0.1, 23).round(3)))
    (doubt,) = [warning for warning in warnings if warning.code == "column_unused"]
    assert spec.turbine.is_ct_estimated
    assert read(tmp_path, text, advised(doubt))[0].turbine.ct[0] == 0.55


@pytest.mark.parametrize("where", [SPEED < 5, SPEED > 15, SPEED % 2 == 0])
def test_gaps_in_the_thrust_are_filled_with_a_warning(tmp_path, where):
    spec, (warning,) = read(tmp_path, text_of("speed_ms,power_kw,ct", SPEED, POWER, gappy(CT, where)))
    assert f"no thrust coefficient at {where.sum()} of its speeds" in warning
    assert spec.turbine.ct[~where].tolist() == CT[~where].tolist()
    assert spec.turbine.ct == pytest.approx(CT, abs=0.06)


@pytest.mark.parametrize("headings", ["", "speed_ms,power_kw"])
@pytest.mark.parametrize("factor", [1.45, 10])
def test_a_stray_point_is_named_and_left_out(tmp_path, headings, factor):
    path = written(tmp_path, "a.csv", text_of(headings, SPEED, np.where(SPEED == 17, factor * POWER, POWER)))
    found = ridgewind.inspect(path)
    assert (found.kind, found.facts["rated_power_kw"]) == ("turbine", 2000)
    assert any(f"at 17 m/s is {factor - 1:.0%} above" in warning for warning in found.warnings)


def test_the_peak_of_a_stalling_rotor_is_no_stray_point(tmp_path):
    spec, _ = read(tmp_path, "speed_ms,power_kw\n4,50\n10,1300\n15,2000\n20,1400\n25,1400\n")
    assert spec.turbine.rated_power_kw == 2000


THIN = np.minimum(0.44 * WIND_KW / 1.225, 1900).round()
DENSITIES = {
    "bare": text_of("Wind speed (m/s),1.0,1.225", SPEED, THIN, POWER),
    "named": text_of("speed_ms,Power 1.0 kg/m3 (kW),Power 1.225 kg/m3 (kW),ct", SPEED, THIN, POWER, CT),
    "bracketed": text_of(
        "speed_ms,Power (1.000),Power (1.225),Ct (1.000),Ct (1.225)", SPEED, THIN, POWER, CT, CT
    ),
    "stacked": stacked("air_density,speed_ms,power_kw,ct", (1.0, THIN), (1.225, POWER)),
}


@pytest.mark.parametrize("name", DENSITIES)
def test_each_density_has_its_own_curve(tmp_path, name):
    spec, _ = read(tmp_path, DENSITIES[name])
    assert power_kw(spec, SPEED, 1.0) == pytest.approx(THIN)
    assert power_kw(spec, SPEED, 1.225) == pytest.approx(POWER)
    assert spec.turbine.is_ct_estimated == (name == "bare")


@pytest.mark.parametrize(
    "text",
    [
        "Air density: 1.0 kg/m3\n" + text_of("speed_ms,power_kw", SPEED, THIN),
        text_of("speed_ms,Power at 1.0 kg/m3 [kW]", SPEED, THIN),
        stacked("rho,speed_ms,power_kw,ct", (1.0, THIN)),
    ],
    ids=["title", "heading", "column"],
)
def test_a_curve_holds_at_the_density_that_it_states(tmp_path, text):
    assert power_kw(read(tmp_path, text)[0], SPEED, 1.0) == pytest.approx(THIN)


MODES = {
    "beside": text_of(
        "speed_ms,Mode 1 (kW),Ct mode 1,Mode 0 (kW),Ct mode 0", SPEED, QUIET, CT / 2, POWER, CT
    ),
    "one named": text_of("speed_ms,Power NM1 (kW),Ct NM1,power_kw,ct", SPEED, QUIET, CT / 2, POWER, CT),
    "below": stacked("mode,speed_ms,power_kw,ct", (1, QUIET), (2, POWER)),
}


@pytest.mark.parametrize("name", MODES)
def test_of_several_modes_the_full_one_is_used_with_a_warning(tmp_path, name):
    spec, warnings = read(tmp_path, MODES[name])
    assert (spec.turbine.rated_power_kw, spec.turbine.ct.max()) == (2000, 0.8)
    (choice,) = [warning for warning in warnings if warning.cure]
    quiet = read(tmp_path, MODES[name], advised(choice))[0].turbine
    assert (quiet.rated_power_kw, quiet.ct.max()) == (1600, 0.8 if name == "below" else 0.4)


IN_ROWS = along(
    ("turbine_type", SPEED), ("A/2000", gappy(1000 * POWER, SPEED == 20)), ("B/1600", 1000 * QUIET)
)
TURBINES = {
    "in rows": IN_ROWS,
    "beside": text_of("speed_ms,Alpha 2.0 MW,Beta 1.6 MW", SPEED, gappy(POWER, SPEED == 20), QUIET),
    "named as bearings": text_of("speed,E82,N90", SPEED, POWER, QUIET),
    "in brackets": text_of("speed,Power (V80),Power (V82)", SPEED, POWER, QUIET),
    "bare": text_of("", SPEED, POWER, QUIET),
    "below": stacked("model,speed_ms,power_kw,ct", ("A", POWER), ("B", QUIET)),
}


@pytest.mark.parametrize("name", TURBINES)
def test_of_several_turbines_none_is_used_until_it_is_chosen(tmp_path, name):
    with pytest.raises(InputError, match="it holds 2"):
        read(tmp_path, TURBINES[name])
    found = ridgewind.inspect(tmp_path / "a.csv")
    assert (found.kind, found.facts["rated_power_kw"]) == ("turbine", None)
    spec, _ = read(tmp_path, TURBINES[name], advised(found.warnings[-1]))
    assert spec.turbine.power_at(SPEED) == pytest.approx(POWER)


def test_a_turbine_is_chosen_by_a_correction_or_by_its_name(tmp_path):
    for spec, _ in (read(tmp_path, IN_ROWS, {"turbine": "B/1600"}), read(tmp_path, IN_ROWS, name="B/1600")):
        assert (spec.turbine.name, spec.turbine.rated_power_kw) == ("B/1600", 1600)
    with pytest.raises(InputError, match=r'no turbine or mode "B1600"\. The nearest: "B/1600"'):
        read(tmp_path, IN_ROWS, {"turbine": "B1600"})


def scada(count, noise_kw, decimals):
    random = np.random.default_rng(0)
    speed = (8 * random.weibull(2, count)).round(decimals)
    power = (np.interp(speed, SPEED, POWER) + random.normal(0, noise_kw, count)).round()
    return np.datetime64("2020-01-01T00:00") + 10 * np.arange(count), speed, power


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (text_of("timestamp,wind_speed,power_kw", *scada(500, 60, 1)), "time series of 500 readings"),
        (text_of("timestamp,wind_speed,power_kw", *scada(100, 0, 6)), "time series of 100 readings"),
        (text_of("wind_speed,power_kw", *scada(500, 60, 6)[1:]), "time series of 500 readings"),
        (along(("turbine_type", SPEED), ("A/2000", CP), ("B/1600", CP)), r"coefficients \(Cp\), not power"),
        (text_of("wind_speed,value", SPEED, CP), r"coefficients \(Cp\), not power"),
        (text_of("wind_speed,power", SPEED, CP), r"coefficients \(Cp\), not power"),
        (text_of("wind_speed,cp,ct", SPEED, CP, CT), r"coefficients \(Cp\), not power"),
        (text_of("wind_speed,ct", SPEED, CT), "no column for power_kw"),
        (text_of("speed_ms,Power [-]", SPEED, POWER / 2000), "share of the rated power"),
        ("80 67\n" + text_of("", SPEED, POWER).replace(",", " "), "line 1: .* If this line is a title"),
        ("turbine_type,rotor_diameter,has_power_curve\nA/2000,80,True\n", "Use power_curves.csv"),
    ],
    ids=range(11),
)
def test_what_is_no_power_curve_is_refused_with_its_true_cause(tmp_path, text, words):
    with pytest.raises(InputError, match=words) as refusal:
        ridgewind.inspect(written(tmp_path, "a.csv", text))
    assert "[[imports]]" not in str(refusal.value)


@pytest.mark.parametrize(
    "text",
    [
        text_of("", SPEED, 100 * SPEED),
        text_of("", SPEED, (SPEED * np.exp(-((SPEED / 9) ** 2))).round(3)),
        text_of("x,y", SPEED, POWER),
        text_of("U,P", 60 + SPEED, 10_100 + SPEED),
        along(("sector", SPEED), *[(at, (SPEED * np.exp(-((SPEED / 9) ** 2))).round(3)) for at in (0, 180)]),
    ],
    ids=["a row of points", "a histogram", "coordinates", "humidity and pressure", "a frequency table"],
)
def test_other_tables_are_not_taken_for_curves(tmp_path, text):
    assert TABLE.recognise(Source(written(tmp_path, "a.csv", text))) is None


SHUFFLED = (
    {name: READABLE[name][0] for name in ("bare, with both", "a torque")}
    | MODES
    | {
        "densities": DENSITIES["named"],
        "steps": text_of("speed_ms,power_kw,ct\n3,0,0\n25,0,0", SPEED, POWER, CT),
    }
)


@pytest.mark.parametrize("name", SHUFFLED)
@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_rows_and_columns_and_an_unrelated_column_change_nothing(tmp_path, name, seed):
    random, has_headings = np.random.default_rng(seed), "bare" not in name
    cells = np.array([line.split(",") for line in SHUFFLED[name].splitlines()], dtype=object)
    cells = np.column_stack([cells, random.uniform(900, 1000, len(cells)).round(1).astype(str)])
    cells[: int(has_headings), -1] = "Checked"
    random.shuffle(cells[int(has_headings) :])
    other = "\n".join(map(",".join, cells[:, random.permutation(cells.shape[1])]))
    one, two = (read(tmp_path, text)[0].at_density(1.05).turbine for text in (SHUFFLED[name], other))
    for column in ("speed_ms", "power_kw", "ct"):
        assert getattr(one, column).tolist() == getattr(two, column).tolist()


GARBLED = [*makers.FILES.items(), *makers.MODES.items(), ("sam.csv", makers.SAM)] + [
    ("a.csv", text)
    for text in [
        *(one for one, _ in READABLE.values()),
        *DENSITIES.values(),
        *MODES.values(),
        *TURBINES.values(),
    ]
]


@pytest.mark.parametrize("number", range(0, len(GARBLED), 3))
@given(
    file=st.integers(0, 2),
    start=st.floats(0, 1),
    cut=st.integers(0, 30) | st.just(10**6),
    noise=st.text('0123456789.,;"-e \n<>|', max_size=4) | st.sampled_from(["nan", "inf", "1e308"]),
)
def test_a_garbled_curve_gives_a_real_one_or_our_own_error(tmp_path, number, file, start, cut, noise):
    name, text = GARBLED[min(number + file, len(GARBLED) - 1)]
    place = int(start * len(text))
    with contextlib.suppress(InputError):
        found = ridgewind.inspect(
            written(tmp_path, name, text[:place] + noise + text[place + cut :]), "turbine"
        )
        assert found.facts["rated_power_kw"] is None or 0 < found.facts["rated_power_kw"] < np.inf
