"""Which turbine runs in which noise-reduced mode, when, and at what loss."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from ridgewind.inputs.permits.modes import STANDARD, STOPPED
from ridgewind.maps.permits.impact_map import ImpactMap
from ridgewind.outputs import summary
from ridgewind.outputs.permits.topic import Block, Topic
from ridgewind.outputs.table import Table
from ridgewind.parts.permits.modes import ModeSchedule
from ridgewind.studies.results import Result


def modes_text(result: Result) -> str:
    if not summary.has_modes(result):
        return "Every turbine runs in its standard mode."
    counts = Counter(sorted(turbine.mode for turbine in result.turbines if turbine.mode))
    parts = [f"{count} {mode}" if mode == STOPPED else f"{count} in {mode}" for mode, count in counts.items()]
    return (
        f"Turbines with reduced noise {_schedule(result).when}: {counts.total()} of {len(result.turbines)} "
        f"({', '.join(parts)}). That costs {result.mode_loss_mwh:z,.0f} MWh a year, "
        f"{summary.mode_loss(result)} of the yield after wakes."
    )


def modes_table(result: Result) -> Table:
    provenance = result._provenance
    ours = provenance.checked.ours
    rows = []
    for row, (turbine, config) in enumerate(zip(result.turbines, ours.config.tolist(), strict=True)):
        sound_power = ours.configs[config].turbine.sound_power
        level_db = sound_power.loudest_db if sound_power and turbine.mode != STOPPED else math.nan
        rows.append(
            (
                str(turbine.id),
                (turbine.mode or STANDARD) + " (stated)" * (row in provenance.stated_modes),
                "–" if math.isnan(level_db) else f"{level_db:.1f}",
                f"{turbine.mode_loss_mwh:z,.0f}",
                summary.mode_loss(turbine),
            )
        )
    rows.append(("All", "", "", f"{result.mode_loss_mwh:z,.0f}", summary.mode_loss(result)))
    headings = ("No.", "Mode", "Sound power (dB(A))", "Lost (MWh)", "Loss")
    return Table(f"Modes {_schedule(result).when}", headings, rows, first_number=2)


def _schedule(result: Result) -> ModeSchedule:
    return ModeSchedule.of(result._provenance.inputs.project.settings)


def _applies(result: Result) -> bool:
    return summary.has_modes(result) or any(one.turbine.mode for one in result._provenance.inputs.configs)


def _chapter(result: Result, _: Sequence[ImpactMap]) -> Iterator[Block]:
    yield modes_text(result)
    if not summary.has_modes(result):
        return
    yield (
        "Unless the layout states it, a turbine's mode is chosen so that the farm loses the least yield "
        "within the noise limits. The noise levels in this report hold only while the turbines run so."
    )
    if (schedule := _schedule(result)).modes == "night":
        yield (
            "By day every turbine runs in its standard mode. For the yield, a mode's power and thrust count "
            f"for {schedule.share:.1%} of the hours, in the same wind as the rest."
        )
    yield modes_table(result)
    yield (
        "The sound power is the highest in any wind, without a margin. A loss is against the same farm in "
        "the standard mode, after wakes. It is negative where weaker wakes give a turbine more than it loses."
    )
    if share := result._provenance.inputs.project.settings.losses.shares["curtailment"]:
        yield (
            f"A further {100 * share:.3g}% is taken off for curtailment. "
            "If that stands for noise too, the modes are counted twice."
        )


MODES = Topic(
    title="Noise-reduced modes",
    applies=_applies,
    chapter=_chapter,
    brief=lambda result: [modes_text(result), *[modes_table(result)] * summary.has_modes(result)],
)
