"""The report's chapter on visibility."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.permits.visibility import EARTH_RADIUS_M
from ridgewind.maps.permits.impact_map import ImpactMap
from ridgewind.maps.permits.visibility import HUBS, TIPS, visibility_maps
from ridgewind.outputs.permits.topic import Block, Topic
from ridgewind.outputs.table import Table
from ridgewind.studies.permits.visibility import Outlook, is_assessed
from ridgewind.studies.results import Result
from terrain.arrays import Bounds, longest_side

_MOST_CELLS = 1600


def _outlook(result: Result) -> Outlook:
    return Outlook.of(result._provenance.inputs, result._provenance.checked)


def _extent(result: Result) -> tuple[Bounds, int]:
    outlook = _outlook(result)
    cells = round(longest_side(outlook.bounds) / outlook.lines.ground.cell_m)
    return outlook.bounds, min(cells, _MOST_CELLS)


def _chapter(result: Result, maps: Sequence[ImpactMap]) -> Iterator[Block]:
    outlook, count = _outlook(result), len(result.turbines)
    keys, towers = outlook.keys, outlook.towers
    tip_m = float(np.max(towers.hub_height_m + towers.radius_m))
    yield (
        "The zone of theoretical visibility is the ground from which a turbine's hub, or a blade's tip at "
        "its highest, is in the line of sight. The ground is taken as bare and the air as clear. Trees, "
        "buildings and haze hide more, and the count does not say how large a turbine looks. "
        "Turbines of other farms are not counted."
    )
    if maps:
        areas = [100 * np.mean(one.layer.values[np.isfinite(one.layer.values)] > 0) for one in maps]
        extent = (
            f"{keys.radius / 1000:g} km from the turbines; not checked against a source, and an authority "
            f"may ask for another. The terrain covers {100 * outlook.covered_share():.3g}% of that area."
        )
        yield (
            f"Of the {_area_km2(maps[0], -np.inf, np.inf):,.1f} km² that are mapped, "
            f"{areas[0]:.0f}% see at least one tip, and {areas[1]:.0f}% at least one hub."
        )
        yield maps[0]
        ground = f"The terrain, in cells of {round(outlook.lines.ground.cell_m, 1):g} m. "
        ground += f"The maps' cells are {round(maps[0].cell_m, 1):g} m."
    else:
        extent, ground = "There is no map without terrain.", "Level."
    yield Table(
        "Method and options",
        ("Subject", "As used"),
        [
            ("Method", "Straight lines of sight, as by GDAL's gdal_viewshed. No standard prescribes one."),
            ("Ground", ground),
            (
                "Eye height",
                f"{keys.eye_height:g} m, or a receptor's own height; not checked against a source.",
            ),
            (
                "Curvature",
                f"An earth of {EARTH_RADIUS_M / 1000:,.0f} km radius, and a refraction coefficient of "
                f"{keys.refraction:g}. Over level ground the highest tip, at {tip_m:g} m, would be seen from "
                f"{outlook.lines.farthest_m(tip_m, keys.eye_height) / 1000:.0f} km.",
            ),
            ("Radius", extent),
        ],
    )
    if maps:
        yield _areas(maps, count)
    yield from maps[1:]
    if result.receptors:
        rows = [
            (
                one.name,
                *(
                    "no terrain" if seen is None else str(seen)
                    for seen in (one.visible_tips, one.visible_hubs)
                ),
            )
            for one in result.receptors
        ]
        yield Table(f"In view from each receptor, of {count} turbines", ("Receptor", "Tips", "Hubs"), rows, 1)


def _areas(maps: Sequence[ImpactMap], count: int) -> Table:
    whole_km2 = _area_km2(maps[0], -np.inf, np.inf)
    rows = []
    for name, low, high in [("None", 0.0, 1.0), *maps[0].classes(count)]:
        areas = [_area_km2(one, low, high) for one in maps]
        rows.append([name, *(text for area in areas for text in (f"{area:,.2f}", f"{area / whole_km2:.1%}"))])
    headings = "Turbines in view", "Tips (km²)", "Share", "Hubs (km²)", "Share"
    return Table("The mapped area, by the number of turbines in view", headings, rows, 1)


def _area_km2(impact: ImpactMap, low: float, high: float) -> float:
    values, (west, south, east, north) = impact.layer.values, impact.layer.bounds
    return float(np.mean((low <= values) & (values < high)) * (east - west) * (north - south) / 1e6)


VISIBILITY = Topic(
    title="Visibility",
    applies=lambda result: is_assessed(result._provenance.inputs),
    chapter=_chapter,
    maps=visibility_maps,
    map_names=(TIPS, HUBS),
    extent=_extent,
)
