"""Says which limit stops a search from placing more turbines. Its mesh has the barred points too."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.constraints.base import TOLERANCE
from engine.constraints.combined import Constraints
from engine.energy.farm import FarmModel
from engine.optimize.problem import MOST_TURBINES, Problem
from engine.work import Work
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.mesh import Mesh
from ridgewind.studies.permits.limit_costs import binding

_MORE_ROOM = "widen the land, or lower optimize.min_spacing, optimize.safe_distance or optimize.mesh_spacing"
_MOST_NAMED = 4
_FULL = 0.8  # of a receptor's limit, in the densest packing


def check_neighbours(inputs: Inputs, farm: FarmModel) -> None:
    """No layout can keep a limit that other farms break by themselves."""
    limits = Constraints(inputs.parts.constraints, farm.configs)
    for column in np.flatnonzero(limits.loads(farm.neighbours).sum(axis=0) > 1 + TOLERANCE):
        limit, number = limits.columns[column]
        raise InputError(
            f"No layout can keep the limit on {limit.topic} at {limit.receptor_name(number)}: "
            "the neighbouring farms alone exceed it. Raise or remove that limit, or check their data."
        )


def count_limited(problem: Problem, mesh: Mesh, fits: int) -> Work[list[Notice]]:
    """For as many as fit. The limits' costs are those of the turbines placed, and leave out the others."""
    if not (findings := (yield from _findings(problem, mesh, fits, MOST_TURBINES + 1))):
        return []
    text = " ".join(
        [
            f"The land and the limits leave room for {fits}.",
            *findings,
            "The cost of each limit leaves out that of those missing.",
        ]
    )
    return [Notice(Code.COUNT_LIMITED, text, "optimize.count")]


def count_not_met(problem: Problem, mesh: Mesh, fits: int, asked: int) -> Work[Notice]:
    findings = yield from _findings(problem, mesh, fits, asked)
    advice = f"To fit more, {'ease such a limit, ' * bool(findings)}{_MORE_ROOM}."
    if problem.topics and not findings:
        findings = ["The room on the land stops the rest, and none of the limits for a permit does."]
    text = " ".join([f"Only {fits} of the {asked} turbines asked for fit.", *findings, advice])
    return Notice(Code.COUNT_NOT_MET, text, "optimize.count")


def no_room(problem: Problem, mesh: Mesh) -> Work[InputError]:
    """For a site that has land to build on, and yet takes no turbine."""
    load = problem.candidates.load
    tried = load[np.any(load > 0, axis=1) | problem.candidates.is_clear]
    for column in np.flatnonzero(np.all(tried > 1, axis=0) & bool(len(tried))):
        limit, number = problem.limits.columns[column]
        return InputError(
            "No turbine can be placed: anywhere on the land, a single one would break the limit on "
            f"{limit.topic} at {limit.receptor_name(number)}. "
            "Raise that limit, widen site.boundary, or choose another turbine."
        )
    if findings := (yield from _findings(problem, mesh, 0, problem.counts[-1])):
        return InputError(
            " ".join(["No turbine can be placed.", *findings, "Ease such a limit, or widen site.boundary."])
        )
    return InputError(
        "The neighbouring turbines leave no room on the land. "
        "Widen site.boundary, or lower optimize.min_spacing or optimize.safe_distance."
    )


def _findings(problem: Problem, mesh: Mesh, fits: int, asked: int) -> Work[list[str]]:
    """A sentence for each topic without whose limits more would fit; or else one for all together."""
    findings = list[str]()
    packed = problem.towers(problem.standing.joined(problem.candidates.layout.take(problem.packing)))
    for topics in [*([topic] for topic in problem.topics), *[problem.topics] * (len(problem.topics) > 1)]:
        if len(topics) > 1 and findings:
            break
        relaxed = replace(problem.without(topics), mesh_x=mesh[0], mesh_y=mesh[1])
        yield from relaxed.check_candidates()
        if (more := len(problem.locked) + len(relaxed.packing)) > fits:
            names = [name for topic in topics for name in binding(problem, packed, topic, _FULL)]
            where = f", which bind at {_listed(list(dict.fromkeys(names)))}," if names else ""
            number = "all" if more >= asked else more
            findings.append(f"Without the limits on {_listed(topics)}{where} {number} would fit.")
    return findings


def _listed(names: Sequence[str]) -> str:
    *others, last = names
    if len(names) > _MOST_NAMED + 1:
        others, last = others[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} more"
    return f"{', '.join(others)} and {last}" if others else last
