"""Says which limit stops a search from placing the turbines asked for."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.optimize.problem import Problem
from engine.work import Work
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.studies.permits.limit_costs import binding

Mesh = tuple[Floats, Floats]  # all its points, buildable or not
_MORE_ROOM = "widen the land, or lower optimize.min_spacing, optimize.safe_distance or optimize.mesh_spacing"
_MOST_NAMED = 4
_FULL = 0.8  # of a receptor's limit, in the densest packing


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
        where = f"the limit on {limit.topic} at {limit.receptor_name(number)}"
        if not problem.headroom[column]:
            return InputError(
                f"No turbine can be added: the neighbouring farms alone take up {where}. "
                "Raise that limit, or check the neighbours' data."
            )
        return InputError(
            f"No turbine can be placed: anywhere on the land, a single one would break {where}. "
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
