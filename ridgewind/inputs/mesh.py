"""The mesh of points that a project's search starts from."""

import math

from engine.arrays import Floats
from engine.constraints.combined import Constraints
from engine.optimize import mesh
from ridgewind.base.errors import InputError
from ridgewind.inputs.load import Inputs
from terrain.arrays import Bounds

Mesh = tuple[Floats, Floats]
_DEFAULT_MESH_POINTS = 20_000
_MOST_CANDIDATES = 1_500_000
# Of what the candidates add at receptors, and can bear.
_DEFAULT_FIGURES, _MOST_FIGURES = 5e7, 2e8


def search_bounds(inputs: Inputs) -> Bounds:
    bounds = inputs.site.land.bounds
    assert bounds is not None  # a site without a layout is refused unless it has terrain or a boundary
    return bounds


def whole_mesh(inputs: Inputs, spacing_m: float) -> Mesh:
    settings, bounds = inputs.project.settings.optimize, search_bounds(inputs)
    candidates = (
        (bounds[2] - bounds[0] + spacing_m)
        * (bounds[3] - bounds[1] + spacing_m)
        / spacing_m**2
        * len(inputs.configs)
    )
    if candidates > (most := int(min(_MOST_CANDIDATES, _MOST_FIGURES / _figures_per_candidate(inputs)))):
        raise InputError(
            f"optimize.mesh_spacing: {spacing_m:g} m gives {candidates:,.0f} choices of place and tower, "
            f"and at most {most:,} fit in memory. "
            f"Use {spacing_m * math.sqrt(candidates / most) + 1:.0f} m or more."
        )
    angle_deg = settings.mesh_angle
    if angle_deg is None:
        angle_deg = (
            mesh.triangle_angle_deg(inputs.climate.dominant_direction_deg)
            if settings.mesh == "triangle"
            else 0
        )
    x, y = mesh.MESHES[settings.mesh](bounds, spacing_m, angle_deg)
    if not len(x):
        raise InputError(
            f"The site is smaller than one cell of the {spacing_m:g} m mesh. "
            "Widen site.boundary, or lower optimize.mesh_spacing."
        )
    return x, y


def buildable_points(inputs: Inputs, x: Floats, y: Floats) -> Mesh:
    limits = Constraints(inputs.parts.constraints, inputs.configs)
    allowed = limits.mask(x, y).any(axis=0)
    if not allowed.any():
        reasons = [f"{count:,} lie {rule}" for rule, count in limits.barred_by(x, y) if count]
        raise InputError(
            f"There is no land to build on: of {len(x):,} mesh points, {', '.join(reasons)}. "
            f"Relax those limits{_keys_set(inputs)}, widen site.boundary, or lower optimize.mesh_spacing."
        )
    return x[allowed], y[allowed]


def mesh_spacing_m(inputs: Inputs) -> float:
    """By default half a diameter, or wider if that would make the search slow."""
    west, south, east, north = search_bounds(inputs)
    points = min(
        _DEFAULT_MESH_POINTS, _DEFAULT_FIGURES / _figures_per_candidate(inputs) / len(inputs.configs)
    )
    coarse_m = math.ceil(math.sqrt((east - west) * (north - south) / points))
    diameter_m = min(spec.turbine.diameter_m for spec in inputs.specs)
    return inputs.project.settings.optimize.mesh_spacing or float(max(diameter_m / 2, coarse_m))


def _figures_per_candidate(inputs: Inputs) -> int:
    return Constraints(inputs.parts.constraints, inputs.configs).figures_per_turbine + 1


def _keys_set(inputs: Inputs) -> str:
    site = inputs.project.settings.site
    keys = [f"site.{key}" for key in ("setback", "max_slope", "exclusions") if getattr(site, key)]
    return f", such as {' or '.join(keys)}" if keys else ""
