"""Shadow flicker at the receptors."""

from dataclasses import replace

from engine.constraints.base import CheckedFarm
from engine.permits.flicker.worst_case import Viewpoints
from ridgewind.inputs.load import Inputs
from ridgewind.parts.permits.flicker import Flicker
from ridgewind.studies.permits.receptors import ReceptorResult


def with_flicker(
    inputs: Inputs, farm: CheckedFarm, rows: tuple[ReceptorResult, ...]
) -> tuple[ReceptorResult, ...]:
    """With the worst case's hours a year and minutes a day, which are quick enough for a drag."""
    if (viewpoints := viewpoints_of(inputs)) is None:
        return rows
    return tuple(
        replace(row, flicker_hours=year / 60, flicker_max_minutes=max(days))
        for row, (year, *days) in zip(rows, viewpoints.together(farm.everyone).tolist(), strict=True)
    )


def viewpoints_of(inputs: Inputs) -> Viewpoints | None:
    """None without receptors, or without a place on the globe."""
    site, keys = inputs.site, Flicker.of(inputs.project.settings)
    return (
        keys.viewpoints(site.frame, site.land, lambda: site.ground, inputs.receptors)
        if inputs.receptors
        else None
    )
