"""The noise in words: the report's chapter, and its files."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.permits.noise.propagation import HIDDEN_TIP_DB
from engine.sound_power import OCTAVES_HZ, energy_of, level_of
from ridgewind.maps.permits.impact_map import ImpactMap
from ridgewind.maps.permits.noise import MAP_NAMES, noise_maps
from ridgewind.outputs.permits.topic import Block, Rows, Topic
from ridgewind.outputs.table import Table
from ridgewind.parts.permits.noise import Noise
from ridgewind.studies.permits.noise import NoiseResult, figure, heard_by
from ridgewind.studies.results import Result

_MOST_IDS = 25
_SCREENING = {
    "none": "None, which is cautious",
    "hidden_tip": f"{HIDDEN_TIP_DB:g} dB where the terrain hides the highest blade tip †",
    "barrier": "The terrain's most effective edge, at most 20 dB; Abar = Dz − max(Agr, 0), by ISO/TR 17534-3",
}


def chapter(result: Result, maps: Sequence[ImpactMap]) -> Iterator[Block]:
    noise = _noise(result)
    yield (
        f"{_method_sentence(result)} Each turbine is a point at its hub, and each receptor lies downwind "
        "of all of them at once. Each counts at the wind speed at which it is loudest, and neighbouring "
        "farms count too. No penalty for tones or for amplitude modulation is added."
    )
    yield _sound_power_table(result)
    yield from maps
    if noise.receptors:
        yield levels_table(result)
        yield _loudest_table(noise)
        yield from _by_speed_tables(result)
        yield from _corrections(noise)
    yield _options_table(result)
    yield (
        "† This rule was not checked against a source. The others were checked against other programs, their "
        "manuals or published test cases, and not against the standards' own texts."
    )


def levels_table(result: Result) -> Table:
    noise, is_nightly = _noise(result), _part(result).are_modes_nightly
    rows, receptors = (
        list(zip(result.receptors, noise.receptors, strict=True)),
        result._provenance.inputs.receptors,
    )

    def limit(fixed_db: float | None, has_background: bool) -> str:
        if has_background:
            return "by wind speed"
        return "–" if fixed_db is None else f"{fixed_db:g}"

    columns = {
        "Receptor": [row.name for row, _ in rows],
        "Height (m)": [f"{more.height_m:g}" for _, more in rows],
        "Neighbours alone": [_level(more.neighbours_db) for _, more in rows],
        "At night" if is_nightly else "Level": [_level(row.noise_db) for row, _ in rows],
        "Limit": [limit(one.noise_limit_db, bool(one.background_db)) for one in receptors],
        "By day": [_level(row.day_noise_db) for row, _ in rows],
        "Limit by day": [
            limit(one.day_noise_limit_db, bool(one.background_db and one.day_noise_limit_db))
            for one in receptors
        ],
        "Margin (dB)": [_margin(row.noise_margin_db) for row, _ in rows],
    }
    columns = {heading: cells for heading, cells in columns.items() if set(cells) != {"–"}}
    title = f"Noise at the receptors, {noise.metric} in dB(A)"
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)), first_number=1)


def _loudest_table(noise: NoiseResult) -> Table:
    rows = [
        [receptor.name, "; ".join(f"{one.id}: {one.noise_db:.1f} dB(A)" for one in receptor.loudest)]
        for receptor in noise.receptors
    ]
    return Table("The turbines that add most to those levels", ["Receptor", "Turbines"], rows)


def _by_speed_tables(result: Result) -> Iterator[Block]:
    noise, night = _noise(result), " at night" * _part(result).are_modes_nightly
    if not (receptors := [one for one in noise.receptors if one.by_speed]):
        return
    rows = []
    for one in receptors:
        series = {
            f"Level{night}": [at.noise_db for at in one.by_speed],
            f"Limit{night}": [at.limit_db for at in one.by_speed],
            "Level by day": [at.day_noise_db for at in one.by_speed],
            "Limit by day": [at.day_limit_db for at in one.by_speed],
        }
        given = [(label, levels) for label, levels in series.items() if set(levels) != {None}]
        rows += [
            [one.name * (not at), label, *map(_level, levels)] for at, (label, levels) in enumerate(given)
        ]
    speeds = [f"{at.speed_ms:g}" for at in receptors[0].by_speed]
    title = f"{noise.metric} in dB(A), by the wind speed at 10 m in m/s"
    yield Table(title, ["Receptor", "", *speeds], rows, first_number=2)
    yield (
        "Every turbine has the same wind, standardised to 10 m with a roughness of 0.05 m †. Where a "
        "background is given, the limit is the larger of the fixed one and the background plus 5 dB †."
    )


def _corrections(noise: NoiseResult) -> Iterator[Block]:
    def named(ids: Sequence[int | str]) -> str:
        more = f" and {len(ids) - _MOST_IDS} more" * (len(ids) > _MOST_IDS)
        return ", ".join(map(str, ids[:_MOST_IDS])) + more or "–"

    rows = [
        [one.name, *[named(one.across_valley)] * noise.valley_correction, named(one.screened)]
        for one in noise.receptors
        if one.across_valley or one.screened
    ]
    if rows:
        headings = ["Receptor", *["Across a valley"] * noise.valley_correction, "Screened"]
        yield Table("Turbines whose paths have a terrain correction", headings, rows)
        yield "Each correction is a step, so a small move of a turbine or a receptor can switch it on or off."
    elif noise.valley_correction or noise.screening != "none":
        yield "No path from a turbine to a receptor has a terrain correction."


def _options_table(result: Result) -> Table:
    part = _part(result)
    method, is_ioa = part.options, part.method == "ioa"
    air = "{:g} °C, {:g}% humidity, {:g} kPa".format(*method.air)
    margin = f"{method.margin_db:g} dB" if method.margin_db else "None"
    if part.margin is None and part.method != "iso9613":
        margin += ". The guide adds 2 dB to data that state no uncertainty †" if is_ioa else " †"
    rows = {
        "Level": "LA90, taken as LAeq − 2 dB †" if is_ioa else "LAeq",
        "Limits": "Held against unrounded levels"
        + ". German practice rounds to whole dB, which allows up to 0.5 dB more" * (part.method == "interim"),
        "Air": f"The method's table, for {air}"
        if method.is_air_tabulated
        else f"{air}{' †' * is_ioa}, by ISO 9613-1",
        "Ground": "A gain of 3 dB in every octave"
        if method.ground is None
        else f"G = {method.ground:g}{' †' * is_ioa} everywhere, by the general method",
        "Added to the sound power": margin,
        "Screening": _SCREENING[method.screening] + " †" * (part.method == "interim"),
        "Valleys": f"{method.valley_db:g} dB is added where hm ≥ 1.5·|hs − hr|/2, even to a screened path †"
        if method.corrects_valleys
        else "No correction",
        "Long-term correction": f"C0 = {method.c0_db:g} dB" if method.c0_db else "None",
        "Height": f"{method.receptor_height_m:g} m, on the map and where a receptor states none †",
    }
    return Table("The options of the noise calculation", ["Option", "As used"], list(rows.items()))


def _sound_power_table(result: Result) -> Table:
    """Of each type and mode that runs."""
    turbines = [config.turbine for config in result._provenance.checked.everyone.configs]
    turbines += [one.standard for one in turbines if one.standard and _part(result).are_modes_nightly]
    rows = set()
    for turbine in turbines:
        if (power := turbine.sound_power) and np.isfinite(power.loudest_db):
            bands_db = power.bands_db[energy_of(power.bands_db).sum(axis=1).argmax()]
            name = ", ".join(filter(None, [turbine.name, turbine.mode]))
            octaves = "Assumed" if power.is_spectrum_assumed else "Given"
            rows.add((name, octaves, _level(power.loudest_db), *map(_level, bands_db.tolist())))
    headings = ["Type", "Octaves", "LWA", *(f"{hertz:g}" for hertz in OCTAVES_HZ)]
    title = "Sound power at its loudest, as given: in dB(A), by octave in Hz"
    return Table(title, headings, sorted(rows), first_number=2)


def by_turbine(result: Result) -> Rows:
    inputs, farm = result._provenance.inputs, result._provenance.checked
    if heard := heard_by(inputs, farm):
        yield (
            "receptor",
            "turbine",
            "mode",
            "distance_m",
            "noise_db",
            "mean_path_height_m",
            "valley",
            "screened",
        )
    modes = [farm.everyone.configs[config].turbine.mode for config in farm.everyone.config]
    for receptor, one in zip(inputs.receptors, heard, strict=False):
        for row, level_db in enumerate(level_of(one.added).tolist()):
            yield (
                receptor.name,
                farm.ids[row],
                modes[row],
                round(float(one.distance_m[row]), 1),
                figure(level_db),
                None if one.mean_height_m is None else round(float(one.mean_height_m[row]), 1),
                None if one.is_valley is None else int(one.is_valley[row]),
                None if one.is_screened is None else int(one.is_screened[row]),
            )


def by_speed(result: Result) -> Rows:
    rows = [(one.name, *vars(at).values()) for one in _noise(result).receptors for at in one.by_speed]
    headings = "receptor", "speed_ms", "noise_db", "limit_db", "day_noise_db", "day_limit_db"
    return [headings, *rows] if rows else []


def _brief(result: Result) -> Iterator[str]:
    if (noise := _noise(result)).receptors:
        margin = f" {noise.margin_db:g} dB is added to the sound power." * bool(noise.margin_db)
        yield _method_sentence(result) + margin


def _method_sentence(result: Result) -> str:
    noise = _noise(result)
    preset = "" if noise.method == "iso9613" else f", as the {_part(result).options.label} applies it"
    return f"The noise levels are {noise.metric}, by {noise.edition} in octaves{preset}."


def _noise(result: Result) -> NoiseResult:
    assert result.noise is not None  # or the topic would not apply
    return result.noise


def _part(result: Result) -> Noise:
    return Noise.of(result._provenance.inputs.project.settings)


def _level(level_db: float | None) -> str:
    return "–" if level_db is None else f"{level_db:.1f}"


def _margin(margin_db: float | None) -> str:
    return "–" if margin_db is None else f"{margin_db:+.{3 if -0.05 <= margin_db < 0 else 1}f}"


NOISE = Topic(
    title="Noise",
    applies=lambda result: result.noise is not None,
    chapter=chapter,
    brief=_brief,
    csv_files={"noise_by_turbine.csv": by_turbine, "noise_by_speed.csv": by_speed},
    maps=noise_maps,
    map_names=MAP_NAMES,
)
