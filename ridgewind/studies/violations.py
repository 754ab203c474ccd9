"""Checks a layout against a project's constraints."""

from collections.abc import Iterable

from engine.constraints.base import CheckedFarm, Constraint
from engine.constraints.base import Violation as Violation
from engine.towers import Towers
from ridgewind.inputs.layout import LocalLayout


def broken_limits(
    constraints: Iterable[Constraint], ours: LocalLayout, neighbours: LocalLayout
) -> list[Violation]:
    """A violation's turbines are rows of our layout, with the neighbours' following on."""
    if not len(ours.x):
        return []
    farm = checked_farm(ours, neighbours)
    return [violation for constraint in constraints for violation in constraint.violations(farm)]


def checked_farm(ours: LocalLayout, neighbours: LocalLayout) -> CheckedFarm:
    everyone = LocalLayout.together([ours, neighbours])
    configs, layout = everyone.among()
    return CheckedFarm(Towers.of(layout, configs), everyone.ids, our_count=len(ours.x))
