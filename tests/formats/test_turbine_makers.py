"""What makers' files state beside their curves: the regulation, the limits and the modes."""

import gzip
import tomllib

import numpy as np
import pytest

import ridgewind
from ridgewind import InputError
from ridgewind.inputs.turbines import load_specs
from tests.formats.test_turbine_files import written
from tests.sites import CURVE

SPEEDS, POWERS, THRUSTS = map(list, zip(*CURVE, strict=True))


def wtg_table(cut_in=3, cut_out=25, share=1, density=1.225, comment="", noise=0, curve=CURVE):
    points = "".join(
        f'<DataPoint WindSpeed="{u}" PowerOutput="{1000 * share * kw}" ThrustCoEfficient="{ct}"/>'
        for u, kw, ct in curve
    )
    return (
        f'<PerformanceTable AirDensity="{density}" MaximumNoiseLevel="{noise}"><Comments>{comment}</Comments>'
        f'<StartStopStrategy LowSpeedCutIn="{cut_in}" HighSpeedCutOut="{cut_out}"/>'
        f"<DataTable>{points}</DataTable></PerformanceTable>"
    )


def wtg(control="Pitch", tables=None, **table):
    return (
        f'<WindTurbineGenerator RotorDiameter="80" ControlSystem="{control}">'
        f"<SuggestedHeights><Height>67</Height></SuggestedHeights>{tables or wtg_table(**table)}"
        "</WindTurbineGenerator>"
    )


def tags(**values):
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in values.items())


def trbx_rows(share=1):
    return "".join(
        tags(DataPoint=tags(WindSpeed=u, PowerOutput=1000 * share * kw, ThrustCoEfficient=ct))
        for u, kw, ct in CURVE
    )


def trbx(control="Pitch", cut_in=3, cut_out=25, modes=(("Standard", 1, "true"),), is_new=False):
    limits = tags(StartStopStrategy=tags(LowSpeedCutIn=cut_in, HighSpeedCutOut=cut_out))
    parts = []
    for name, share, is_usual in modes:
        if is_new:
            table = tags(PerformanceTable=tags(AirDensity=1.225, DataTable=trbx_rows(share)))
            head = tags(Name=name, IsNormalMode=is_usual)
            parts.append(tags(TurbineMode=head + limits + tags(PerformanceTableList=table)))
        else:
            head = tags(AirDensity=1.225, NoiseMode=name, IsDefault=is_usual) + limits
            parts.append(tags(PerformanceTable=tags(PowerCurveInfo=head, DataTable=trbx_rows(share))))
    body = tags(**{"TurbineModes" if is_new else "PerformanceTableList": "".join(parts)})
    head = tags(Name="Test", RotorDiameter=80, SelectedHeight=67)
    return tags(WindTurbineGenerator=head + body + tags(PowerControlType=control))


def valued(**values):
    return "".join(f'<{tag} value="{value}"/>' for tag, value in values.items())


def owtg_table(speeds, columns):
    values = {
        f"Rho{density:f}": valued(Rows=len(speeds), **{f"v0-{at}": one for at, one in enumerate(column)})
        for density, column in columns.items()
    }
    return tags(
        Velocities=valued(Count=len(speeds), **{f"Velocity{at}": u for at, u in enumerate(speeds)}),
        AirDensities=valued(Count=len(columns), **{f"Rho{at}": one for at, one in enumerate(columns)}),
        Values=valued(Columns=len(columns)) + tags(**values),
    )


def owtg(control="Pitch", cut_in=3, cut_out=25):
    head = valued(
        HubHeight=67,
        RotorDiameter=80,
        IsPitchControlled=int(control != "Stall"),
        LowCutIn=cut_in,
        HighCutOut=cut_out,
    )
    power = tags(Power_Table0=owtg_table(SPEEDS, {1.225: POWERS}))
    tables = tags(Power_Tables=power, Thrust_Table=owtg_table(SPEEDS, {1.225: THRUSTS}))
    return "<!DOCTYPE Test>" + tags(Test=tags(Name="Test") + head + tables)


def windpower(cut_in, cut_out):
    values = ["Test", 80, 0, cut_out, cut_in, *np.interp(range(1, 31), SPEEDS, POWERS)]
    return "".join(f'"{value}"\n' for value in values)


def windio(cut_in, cut_out):
    return (
        f"rotor_diameter: 80\nperformance:\n  cutin_wind_speed: {cut_in}\n  cutout_wind_speed: {cut_out}\n"
        f"  power_curve:\n    power_values: {[1000 * kw for kw in POWERS]}\n    power_wind_speeds: {SPEEDS}\n"
    )


WASP_POW = "Test, 2 MW\n67.0 80.0  hub and rotor\n1.0 1000.0\n" + "".join(
    f"{u:.1f} {kw:.1f} {ct}  remark 1\n" for u, kw, ct in CURVE
)
SAM = (
    "Name,kW Rating,Rotor Diameter,IEC Wind Speed Class,Wind Speed Array,Power Curve Array,\n"
    "Units,kW,m,,m/s,kW,\n"
    "Small 1,4kW ,1.4,3,unknown,1|8|25,0|0.7|1.4\n"
    f"Test,2000,80,IIa,{'|'.join(map(str, SPEEDS))},{'|'.join(map(str, POWERS))},\n"
)
FILES = {
    "a.wtg": wtg(),
    "wasp.xml": wtg(),
    "old.trbx": trbx(),
    "new.trbx": trbx(is_new=True),
    "windfarmer.xml": trbx(),
    "a.owtg": owtg(),
    "wasp.pow": WASP_POW,
    "commas.pow": WASP_POW.replace(".", ","),
    "listed.pow": WASP_POW.replace(".0 ", ".0,"),
    "factors.pow": "\n67 80\n0.5 1e6\n" + "".join(f"{2 * u} {kw / 1000} {ct}\n" for u, kw, ct in CURVE),
}


def loaded(path, corrections=None, **keys):
    values = {"turbines.0": {"file": path.name, "hub_heights": [67], **keys}}
    values |= {"imports.0": {"file": path.name, **corrections}} if corrections else {}
    (spec,) = load_specs(ridgewind.new_project(values, path.parent), warnings := [])
    return spec, warnings


def power_kw(spec, speeds, density=1.225):
    return spec.at_density(density).turbine.power_at(np.array(speeds, dtype=float)).tolist()


def advised(message):
    """The correction that a message spells out."""
    return tomllib.loads(message.cure.split('" and ', 1)[1].removesuffix("."))


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("is_packed", [False, True])
def test_every_format_gives_the_whole_turbine(tmp_path, name, is_packed):
    path = tmp_path / (name + ".gz" * is_packed)
    path.write_bytes((gzip.compress if is_packed else bytes)(FILES[name].encode()))
    found = ridgewind.inspect(path)
    assert (found.facts["diameter_m"], found.facts["hub_heights_m"], found.warnings) == (80, [67], ())
    turbine = loaded(path)[0].turbine
    assert np.column_stack([turbine.speed_ms, turbine.power_kw, turbine.ct]) == pytest.approx(np.array(CURVE))


@pytest.mark.parametrize(("name", "write"), [("a.wtg", wtg), ("a.trbx", trbx), ("a.owtg", owtg)])
def test_only_a_stalling_rotors_power_scales_with_the_density(tmp_path, name, write):
    stall, _ = loaded(written(tmp_path, name, write("Stall")))
    assert power_kw(stall, [8, 18], 1.0) == pytest.approx([700 / 1.225, 2000 / 1.225])
    assert stall.at_density(1.0).turbine.rated_power_kw == pytest.approx(2000)
    assert "Stall-regulated" in stall.remarks
    for control in ("Pitch", "ActiveStall"):
        assert power_kw(loaded(written(tmp_path, name, write(control)))[0], [18], 1.0) == [2000]


@pytest.mark.parametrize(
    ("name", "write"),
    [("a.wtg", wtg), ("a.trbx", trbx), ("a.owtg", owtg), ("a.pow", windpower), ("a.yaml", windio)],
)
def test_a_turbine_runs_from_its_stated_cut_in_to_its_cut_out_in_any_air(tmp_path, name, write):
    spec, _ = loaded(written(tmp_path, name, write(cut_in=4.5, cut_out=20.5)))
    assert power_kw(spec, [4.49, 4.5, 20.5, 20.51]) == pytest.approx([0, 112.5, 2000, 0])
    for density in (1.0, 1.35):
        assert power_kw(spec, [4.49, 20.5, 20.51], density) == [0, 2000, 0]


def test_a_table_that_ends_before_its_cut_out_is_continued_with_a_warning(tmp_path):
    spec, (warning,) = loaded(written(tmp_path, "a.wtg", wtg(curve=CURVE[:-1])))
    assert (power_kw(spec, [25, 25.1]), warning.code) == ([2000, 0], "power_curve_estimated")


def test_limits_that_are_not_likely_are_ignored_with_a_warning(tmp_path):
    spec, (warning,) = loaded(written(tmp_path, "a.wtg", wtg(cut_in=25, cut_out=3)))
    assert (power_kw(spec, [8, 25]), warning.code) == ([700, 2000], "power_curve_suspect")


QUIET_FIRST = ("Quiet", 0.8, "false"), ("Standard", 1, "true")
MODES = {
    "comments.wtg": wtg(
        tables=wtg_table(comment="Mode 0, 1.225 kg/m3")
        + wtg_table(comment="Mode 1, 1.225 kg/m3", share=0.8)
        + wtg_table(comment="Mode 1, 1.0 kg/m3", share=0.7, density=1.0)
    ),
    "apart.wtg": wtg(
        tables=wtg_table(comment="Mode 0") + wtg_table(comment="Mode 1", share=0.8, density=1.2)
    ),
    "noise.wtg": wtg(tables=wtg_table(noise=106) + wtg_table(noise=102, share=0.8)),
    "nameless.wtg": wtg(tables=wtg_table() + wtg_table(share=0.8)),
    "old.trbx": trbx(modes=QUIET_FIRST),
    "new.trbx": trbx(modes=QUIET_FIRST, is_new=True),
}


@pytest.mark.parametrize("name", MODES)
def test_modes_are_never_mixed_nor_chosen_in_silence(tmp_path, name):
    spec, (warning,) = loaded(path := written(tmp_path, name, MODES[name]))
    assert power_kw(spec, [20]) == power_kw(spec, [20], 1.0) == [2000]
    assert warning.code == "part_chosen"
    assert "2 modes, whose rated powers differ by up to 20%" in warning
    quiet, warnings = loaded(path, advised(warning))
    assert (power_kw(quiet, [20]), warnings) == ([1600], [])


def test_the_choice_among_densities_is_told(tmp_path):
    spec, _ = loaded(written(tmp_path, "a.wtg", wtg(tables=wtg_table() + wtg_table(density=1.1, share=0.9))))
    assert "2 tables, for 1.1 to 1.225 kg/m³" in spec.remarks


def test_atlites_megawatts_are_read(tmp_path):
    text = f"name: Test\nHUB_HEIGHT: 67.0\nV: {[*SPEEDS, 25]}\nPOW: {[kw / 1000 for kw in [*POWERS, 0]]}\n"
    assert ridgewind.inspect(path := written(tmp_path, "a.yaml", text)).facts["hub_heights_m"] == [67]
    assert power_kw(loaded(path, diameter=80)[0], [8, 25, 25.01]) == pytest.approx([700, 2000, 0])


def test_a_turbine_is_chosen_from_sams_library(tmp_path):
    path = written(tmp_path, "Wind Turbines.csv", SAM)
    (warning,) = ridgewind.inspect(path).warnings
    assert loaded(path, advised(warning))[0].turbine.name == "Small 1,4kW"
    spec, _ = loaded(path, name="Test")
    assert (spec.turbine.diameter_m, power_kw(spec, [8])) == (80, [700])


@pytest.mark.parametrize("share", [1e-3, 1e3])
def test_the_unit_that_is_advised_gives_a_real_turbine(tmp_path, share):
    path = written(tmp_path, "a.pow", WASP_POW.replace("1.0 1000.0", f"1.0 {1000 * share}"))
    with pytest.raises(InputError) as refusal:
        loaded(path)
    assert power_kw(loaded(path, advised(refusal.value))[0], [8]) == pytest.approx([700])


def test_no_unit_is_advised_where_none_would_help(tmp_path):
    with pytest.raises(InputError, match=r"Check the diameter and the unit of power\.$"):
        loaded(written(tmp_path, "a.wtg", wtg(share=1e-5)))


ENTITIES = '<!DOCTYPE a [<!ENTITY b SYSTEM "other.txt">]><a>&b;</a>'
DESIGN = "windIO_version: '2.0'\nassembly:\n  rotor_diameter: 80.0\ncomponents: {}\n"


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.trbx", ENTITIES, "entities"),
        ("a.owtg", ENTITIES, "entities"),
        ("a.trbx", trbx(modes=()), "no performance table"),
        ("a.trbx", trbx().replace("700000", "lots"), "no number"),
        ("a.owtg", owtg().replace('<v0-2 value="700"/>', ""), "missing"),
        ("a.wtg", "\x01\x00\x03WTG\x00\x00\x05", "binary.*windPRO"),
        ("a.pow", WASP_POW.replace("700.0", "lots"), "line 6 lacks a number"),
        ("a.yaml", "V: [3, 8]\nPOW: [0]\n", "as many numbers in each"),
        ("a.yaml", "jobs: {}\nsteps: []\n", 'no turbine.*top keys are "jobs", "steps"'),
        ("a.yaml", DESIGN, "windIO design file.*no power and thrust curves.*80 m"),
        ("a.yaml", "name: a\nfarm: {}\nflow_field: {}\n", "main input of FLORIS"),
        ("a.yaml", "name: a\nlayouts: []\nturbines: !include b.yaml\n", "windIO wind farm"),
    ],
    ids=range(12),
)
def test_a_file_is_refused_with_its_true_cause(tmp_path, name, text, words):
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        ridgewind.inspect(written(tmp_path, name, text))
