"""The turbines' suitability: the report's chapter, the terminal's lines and the CSV files."""

from collections import Counter
from collections.abc import Iterator, Sequence

from engine.permits.suitability import checks
from engine.permits.suitability.classes import design_class
from engine.permits.suitability.extreme import HOURLY_FACTOR
from ridgewind.base.records import NEEDS_LOADS, NOT_ASSESSED, PASSES, TurbineResult
from ridgewind.maps import colours
from ridgewind.maps.permits.impact_map import ImpactMap
from ridgewind.outputs.permits.topic import Block, Picture, Rows, Topic
from ridgewind.outputs.table import Table
from ridgewind.studies.permits.suitability import EFFECTIVE, TERRAIN, SuitabilityBasis
from ridgewind.studies.results import Result

#: Each check's heading and format.
_COLUMNS = {
    EFFECTIVE: ("Waked", ".3f"),
    checks.AMBIENT.name: ("Alone", ".3f"),
    checks.DISTRIBUTION.name: ("Speeds", ".2f"),
    checks.INFLOW.name: ("Inflow", "z.1f"),
    checks.SHEAR.name: ("Shear", "z.3f"),
    checks.AIR_DENSITY.name: ("Air", ".3f"),
    checks.EXTREME_WIND.name: ("V50", ".1f"),
    TERRAIN: ("C_CT", ".2f"),
}
_SHORT = {NEEDS_LOADS: "check loads"}  # or the column breaks its words on a page
_UNCHECKED = "Not checked against a source"
_ONE_INTENSITY = (
    " The mean of σ is that intensity times (0.75·V + 3.8 m/s), and its standard deviation 1.4 m/s "
    f"times it. {_UNCHECKED}."
)
_SOURCES = {
    "mast": "The mast's mean and standard deviation of σ, by sector and speed, carried to each hub.",
    "stated": "The one intensity that the project states, carried to each hub." + _ONE_INTENSITY,
    "flow": "Not measured: the intensity that the flow model gives at each hub." + _ONE_INTENSITY,
    "roughness": "Not measured: the intensity that the roughness gives at each hub." + _ONE_INTENSITY,
}
_ENFORCED = {
    None: "No. The checks are only reported.",
    "all": "Yes. A check that fails is a broken limit.",
    "turbulence": "Only the turbulence. The other checks are reported.",
}
_MOST_NAMED = 6  # of the chart's curves


def verdicts(result: Result) -> str:
    counts = Counter(turbine.suitability for turbine in result.turbines)
    plurals = {PASSES: "pass", NEEDS_LOADS: "need a load calculation", NOT_ASSESSED: "are not assessed"}
    singulars = {NOT_ASSESSED: "is not assessed"}
    parts = [
        f"{counts[verdict]} {plural if counts[verdict] > 1 else singulars.get(verdict, verdict)}"
        for verdict, plural in plurals.items()
        if counts[verdict]
    ]
    of_all = f"the {len(result.turbines)} turbines" if len(result.turbines) > 1 else "the one turbine"
    return f"By IEC 61400-1 edition 4, of {of_all} {', '.join(parts)}."


def checks_table(result: Result) -> Table:
    """A figure that fails has an asterisk, and a check that was not made a dash."""

    def cells(turbine: TurbineResult) -> Iterator[str]:
        found = {check.name: check for check in turbine.suitability_checks}
        for name, (_, form) in _COLUMNS.items():
            check = found.get(name)
            if check is None or check.value is None or check.verdict == NOT_ASSESSED:
                yield "–"
            else:
                yield "*\u00a0" * (check.verdict == NEEDS_LOADS) + format(check.value, form)

    rows = [
        (str(one.id), one.iec_class.split(" ")[0], _SHORT.get(one.suitability, one.suitability), *cells(one))
        for one in result.turbines
    ]
    headings = "Turbine", "Class", "Verdict", *(heading for heading, _ in _COLUMNS.values())
    return Table(
        "Turbulence and speeds over their limits, and the wind at each hub (* beyond the class)",
        headings,
        rows,
        3,
    )


def _reasons(result: Result) -> Table:
    """Of all that does not pass. Turbines that have the same reason share a row."""
    ids: dict[tuple[str, str], list[str]] = {}
    for turbine in result.turbines:
        found = [(one.verdict, one.name, one.reason) for one in turbine.suitability_checks]
        for verdict, name, reason in found or [(NOT_ASSESSED, "turbine", "its type has no IEC class")]:
            if verdict != PASSES:
                text = f"the {name} is {verdict}: {reason}" if verdict == NOT_ASSESSED else reason
                ids.setdefault((verdict, f"{text[0].upper()}{text[1:]}."), []).append(str(turbine.id))
    rows = [
        ("All" if len(own) == len(result.turbines) > 1 else ", ".join(own), text)
        for (_, text), own in sorted(ids.items(), key=lambda item: item[0][0])
    ]
    return Table("What fails, and what is not assessed", ("Turbines", "Reason"), rows)


def _extreme_wind(basis: SuitabilityBasis) -> str:
    if not basis.maxima_minutes:
        return "Not assessed: no record has five whole years of hourly or finer readings."
    text = (
        f"Gumbel's distribution, by probability-weighted moments, of {basis.annual_maxima} annual maxima "
        f"of the {basis.extreme_wind}, carried to each hub. "
        "V50 is at most Vref, or ρ·V50² at most the class's."
    )
    if basis.maxima_minutes > 10:
        text += (
            f" The readings are {basis.maxima_minutes:g} minutes apart, and are raised to ten-minute means, "
            f"by {HOURLY_FACTOR - 1:.0%} for an hour."
        )
    if basis.extreme_wind == "reference":
        text += " A modelled reference often understates storms."
    return f"{text} {_UNCHECKED}."


def _method(result: Result, basis: SuitabilityBasis) -> Table:
    classes = [design_class(name) for name in sorted({one.iec_class for one in result.turbines} - {""})]
    lowest, highest = checks.SHEAR_RANGE
    rows = [
        ("Standard", "IEC 61400-1 edition 4. Its rules were taken from other programs, not from its text."),
        *(
            (
                f"Class {one.name.split(' ')[0]}",
                f"Vave {one.mean_speed_ms:g} m/s, Vref {one.reference_speed_ms:g} m/s, "
                f"Iref {one.reference_intensity:g}.",
            )
            for one in classes
        ),
        ("Enforced", _ENFORCED[basis.enforced]),
        ("Ambient turbulence", _SOURCES[basis.turbulence]),
        (
            "Effective turbulence",
            f"Frandsen's model with a Wöhler exponent of {basis.wohler:g}, and the wakes within "
            f"10 diameters, of other farms too. {_UNCHECKED}: the range from Vave to 2·Vave, the quantile of "
            "1.28 standard deviations, that only the nearest wake counts, "
            "and the correction for large farms.",
        ),
        (
            "Terrain complexity",
            "From planes fitted within 5, 10 and 20 hub heights. Low, medium and high complexity raise the "
            f"ambient turbulence by C_CT. {_UNCHECKED}: its values of 1.05, 1.10 and 1.15.",
        ),
        (
            "Other checks",
            "No speed from Vave to 2·Vave is more frequent than in the class. Weighted by energy, the inflow "
            f"is within ±{checks.STEEPEST_INFLOW_DEG:g}°, and the shear exponent from {lowest} to {highest}. "
            f"The air's density is at most 1.225 kg/m³, or ρ·Vave² at most the class's. {_UNCHECKED}.",
        ),
        ("Extreme wind", _extreme_wind(basis)),
        (
            "Left out",
            "The turbulence for ultimate loads, temperature, ice, earthquakes, "
            "and the loads on other farms' turbines.",
        ),
    ]
    if result._provenance.inputs.has_exact_directions:
        text = "Those of a table of flow cases. Where they are over 10° apart, a wake between them is missed."
        rows.append(("Directions", text))
    return Table("Method and options", ("Subject", "As used"), rows)


def _chart_png(turbines: Sequence[TurbineResult]) -> bytes:
    from matplotlib.figure import Figure  # the terminal and the window start without it

    from ridgewind.outputs.map_image import png_of

    figure = Figure(figsize=(10, 3.9), layout="constrained")
    axes = figure.add_subplot(xlabel="Wind at the hub (m/s)", ylabel="Effective turbulence (%)")
    ranked = sorted(
        turbines, key=lambda one: -max(row.intensity / row.limit for row in one.effective_turbulence)
    )
    for rank, turbine in enumerate(ranked):
        curve, is_named = turbine.effective_turbulence, rank < _MOST_NAMED
        axes.plot(
            [row.speed_ms for row in curve],
            [100 * row.intensity for row in curve],
            color=colours.SERIES[rank] if is_named else "#c8c8c8",
            label=f"Turbine {str(turbine.id)[:24]}" if is_named else "Others" * (rank == _MOST_NAMED),
            lw=1.5 if is_named else 0.8,
            zorder=2 + is_named,
        )
    limits = {one.iec_class: one.effective_turbulence for one in turbines}
    for index, (name, curve) in enumerate(sorted(limits.items())):
        speeds_ms, percent = [row.speed_ms for row in curve], [100 * row.limit for row in curve]
        style = ("--", ":", "-.")[index % 3]
        axes.plot(speeds_ms, percent, style, color="black", lw=2, label=f"Limit of class {name}", zorder=4)
    axes.grid(color="#eeeeee")
    axes.set_title("The effective turbulence and its limit, with the most exposed turbines named", size=10)
    for text in figure.legend(loc="outside right center", frameon=False, fontsize=8).get_texts():
        text.set_parse_math(False)
    return png_of(figure)


def _is_calm_yet_too_frequent(turbine: TurbineResult) -> bool:
    failed = {one.name for one in turbine.suitability_checks if one.verdict == NEEDS_LOADS}
    return (
        checks.DISTRIBUTION.name in failed
        and turbine.free_speed_ms < design_class(turbine.iec_class).mean_speed_ms
    )


def _chapter(result: Result, _maps: Sequence[ImpactMap]) -> Iterator[Block]:
    assert result.suitability  # or the topic does not apply
    yield (
        f"{verdicts(result)} A turbine that fails a check may still be safe, "
        "but its manufacturer must show that by calculating its loads."
    )
    yield checks_table(result)
    yield (
        "The first three figures are the turbulence with and without wakes, and how often a speed occurs, "
        "each over what the class allows at the worst speed. The inflow is in degrees, and the air's "
        "density in kg/m³. V50 is the ten-minute mean of 50 years, in m/s. "
        "C_CT is the factor for the terrain's complexity."
    )
    if any(map(_is_calm_yet_too_frequent, result.turbines)):
        yield (
            "Some turbines fail the distribution of speeds although their mean speed is below the class's. "
            "The rule compares how often each speed occurs, and a calmer site can have more hours just above "
            "Vave, with far fewer at high speeds. It takes no credit for those; a load calculation does."
        )
    assessed = [one for one in result.turbines if one.effective_turbulence]
    yield Picture("The effective turbulence of each turbine by speed, and its limit", _chart_png(assessed))
    if (reasons := _reasons(result)).rows:
        yield reasons
    yield _method(result, result.suitability)


def _brief(result: Result) -> Iterator[str | Table]:
    yield verdicts(result)
    if any(one.suitability != PASSES for one in result.turbines):
        yield checks_table(result)


def _check_rows(result: Result) -> Rows:
    yield "id", "iec_class", "check", "verdict", "value", "lowest", "highest", "reason"
    for turbine in result.turbines:
        names = turbine.id, turbine.iec_class
        yield *names, "all", turbine.suitability, None, None, None, turbine.suitability_reason
        for one in turbine.suitability_checks:
            yield *names, one.name, one.verdict, one.value, one.lowest, one.highest, one.reason


def _turbulence_rows(result: Result) -> Rows:
    yield "id", "speed_ms", "intensity", "limit"
    for turbine in result.turbines:
        yield from (
            (turbine.id, one.speed_ms, one.intensity, one.limit) for one in turbine.effective_turbulence
        )


SUITABILITY = Topic(
    title="Turbine suitability",
    applies=lambda result: result.suitability is not None,
    chapter=_chapter,
    brief=_brief,
    csv_files={"suitability.csv": _check_rows, "effective_turbulence.csv": _turbulence_rows},
)
