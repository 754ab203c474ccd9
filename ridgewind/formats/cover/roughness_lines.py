"""Turns a WAsP map's roughness lines into the areas between them."""

import math

import numpy as np
import shapely

from engine.arrays import Floats
from ridgewind.base.codes import Code
from ridgewind.base.land_cover import ROUGHEST_M, WATER_ROUGHNESS_M
from ridgewind.formats.common.source import Source
from ridgewind.formats.cover.base import Hints
from ridgewind.formats.cover.polygons import CoverPolygons
from ridgewind.formats.elevation.wasp_map import MapLine, crs_of_lines, read_lines
from terrain.arrays import Bounds, lattice, longest_side, widened

# Shares of the map's width, since its unit may be a degree.
_BESIDE, _TOUCHING, _AT_EDGE, _CORNER = 1e-7, 0.002, 0.005, 0.02
_SURROUNDINGS = 1000.0
_MOST_VOTES = 32  # of one line, on each side
_NOTABLE_SHARE = 0.005


def read_roughness_lines(source: Source) -> CoverPolygons:
    """Each area takes the roughness that most of the length of the lines around it gives it."""
    title, every = read_lines(source)
    lines = [line for line in every if line.roughness_m and np.any(line.points != line.points[0])]
    if not lines:
        raise source.fault(
            "it has no roughness lines, so it is no roughness map. "
            "Use a map that has them, or remove site.roughness_map and set site.roughness."
        )
    vertices = np.concatenate([line.points for line in every])
    bounds: Bounds = (*vertices.min(axis=0).tolist(), *vertices.max(axis=0).tolist())
    paths = np.array([shapely.linestrings(line.points) for line in lines])
    width, edges = longest_side(bounds), _cut_edges(every, paths, bounds)
    links = _links(source, paths, shapely.convex_hull(shapely.linestrings(vertices)), edges)
    around = shapely.box(*widened(bounds, _SURROUNDINGS * width)).exterior
    network = shapely.union_all([*paths, *links, around])
    areas = shapely.get_parts(shapely.polygonize(shapely.get_parts(network)))
    roughness_m = _voted(source, lines, areas, _BESIDE * width)
    if np.isnan(roughness_m).all():
        raise source.fault(
            f"none of its lines has a roughness length from 0 to {ROUGHEST_M:g} m. "
            "If they hold land-cover classes, export the map with roughness lengths."
        )
    return CoverPolygons(
        areas,
        roughness_m,
        None,
        crs_of_lines(source, title, every),
        Hints(holds_roughness=True),
        lattice(bounds, 9),
        f"from {len(lines):,} roughness line{'s' * (len(lines) > 1)}",
        edges,
    )


def _cut_edges(lines: list[MapLine], paths: np.ndarray, bounds: Bounds) -> Bounds:
    """The sides at which lines are cut off. Any other is endless: the sea off a coast has no lines."""
    width = longest_side(bounds)
    open_lines = [line for line in lines if np.any(line.points[0] != line.points[-1])]
    ends = np.array([line.points[[0, -1]] for line in open_lines]).reshape(-1, 2)
    touching = shapely.STRtree(paths).query(shapely.points(ends), "dwithin", _TOUCHING * width)[0]
    own = np.repeat([bool(line.roughness_m) for line in open_lines], 2)
    is_free = np.bincount(touching, minlength=len(ends)) <= own
    to_sides = np.abs(np.tile(ends[is_free], 2) - bounds) / width
    is_cut = (to_sides[(to_sides < _CORNER).sum(axis=1) == 1] < _AT_EDGE).any(axis=0)
    west, south, east, north = np.where(is_cut, bounds, np.array([-1, -1, 1, 1]) * np.inf).tolist()
    return west, south, east, north


def _links(
    source: Source, paths: np.ndarray, hull: shapely.Geometry, edges: Bounds
) -> list[shapely.Geometry]:
    """Lines that carry each loose end on: to the nearest line, or out of the map if its edge is nearer."""
    width, tree = longest_side(hull.bounds), shapely.STRtree(paths)
    rim = hull.exterior if isinstance(hull, shapely.Polygon) else hull
    middle = shapely.get_coordinates(hull.centroid)[0]
    open_rows = np.flatnonzero(~shapely.is_closed(paths))
    ends = np.concatenate(
        [shapely.get_coordinates(shapely.get_point(paths[open_rows], at)) for at in (0, -1)]
    )
    _, place, meeting = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    to_edge = np.abs(np.tile(ends, 2) - edges).min(axis=1)
    links, loose = [], 0
    for number in np.flatnonzero((meeting[place.ravel()] == 1) | (to_edge <= _TOUCHING * width)).tolist():
        index, here = int(open_rows[number % len(open_rows)]), ends[number]
        path, end = paths[index] if number >= len(open_rows) else paths[index].reverse(), shapely.points(here)
        gap = to_rim = end.distance(rim)
        is_leaving = True
        reach = max(gap, _TOUCHING * width)
        others = [*paths[_near(tree, end, index, reach, _TOUCHING * width)], *_own_start(path, reach)]
        if others:
            nearest = others[int(np.argmin(shapely.distance(end, others)))]
            step = shapely.get_coordinates(shapely.shortest_line(end, nearest))[1] - here
            gap = math.hypot(*step)
            is_leaving = to_rim < gap and nearest.length > 0 and _runs_past(path, step)
            if 0 < gap < to_edge[number]:  # a little past the other line, or rounding may leave it open
                links.append(shapely.linestrings([here, here + step * (1 + _BESIDE * width / gap)]))
        if is_leaving or to_edge[number] <= max(gap, _TOUCHING * width):
            outward = _outward(path, middle, edges, width)
            links.append(shapely.linestrings([here, here + 3 * _SURROUNDINGS * width * outward]))
        loose += min(gap, to_edge[number]) > _CORNER * width
    if loose:
        source.warn(
            Code.COVER_SUSPECT,
            f"its roughness lines have loose ends within the map: {loose:,}. "
            "Each is carried on to the nearest line or edge. Check the layer Roughness, or close them.",
        )
    return links


def _near(tree: shapely.STRtree, end: shapely.Point, own: int, reach: float, first: float) -> np.ndarray:
    """A few other lines within reach, among which is the nearest."""
    found: np.ndarray = tree.query(end, "dwithin", min(first, reach))
    found = found[found != own]
    return found if len(found) or first >= reach else _near(tree, end, own, reach, 4 * first)


def _runs_past(path: shapely.LineString, step: Floats) -> bool:
    """Whether this step from its end goes sideways, as to a line that leaves the map beside it."""
    before, end = shapely.get_coordinates(shapely.remove_repeated_points(path))[-2:]
    return bool(abs(np.dot(end - before, step)) < 0.7 * math.dist(end, before) * math.hypot(*step))


def _own_start(path: shapely.LineString, reach: float) -> list[shapely.Geometry]:
    """Of a line that nearly closes on itself: its part before the end."""
    vertices = shapely.get_coordinates(path)
    along = np.cumsum(np.hypot(*np.diff(vertices, axis=0, append=vertices[-1:]).T)[::-1])[::-1]
    gap = math.dist(vertices[0], vertices[-1])
    if len(vertices) > 3 and gap < 0.1 * path.length:
        return [shapely.points(vertices[0])]
    earlier = vertices[along > 4 * reach]
    part = shapely.linestrings(earlier) if len(earlier) > 1 else None
    return [part] if part and part.distance(shapely.points(vertices[-1])) <= reach else []


def _outward(path: shapely.LineString, middle: Floats, edges: Bounds, width: float) -> Floats:
    """The direction in which a line leaves the map at its end."""
    before, end = shapely.get_coordinates(shapely.line_interpolate_point(path, [0.5, 1], normalized=True))
    to_edges = np.abs(np.tile(end, 2) - edges)
    if to_edges.min() < _CORNER * width:
        return np.array([[-1.0, 0], [0, -1], [1, 0], [0, 1]])[int(to_edges.argmin())]
    heading = end - before if np.dot(end - before, end - middle) > 0 else end - middle
    return np.asarray(heading / (math.hypot(*heading) or 1))


def _voted(source: Source, lines: list[MapLine], areas: np.ndarray, beside: float) -> Floats:
    """Each area's roughness. NaN if no line gives it one: maps write such as -999 for what lies outside."""
    votes = np.concatenate([_votes(line, beside) for line in lines])
    votes = votes[(votes[:, 2] >= 0) & (votes[:, 2] <= ROUGHEST_M)]
    area, vote = shapely.STRtree(shapely.points(votes[:, :2])).query(areas, "contains")
    roughness_m = np.full(len(areas), np.nan)
    if not len(vote):
        return roughness_m
    given_m = np.where(votes[vote, 2] == 0, WATER_ROUGHNESS_M, votes[vote, 2])
    choices, choice = np.unique(np.column_stack([area, given_m]), axis=0, return_inverse=True)
    lengths = np.bincount(choice.ravel(), votes[vote, 3])
    for number, value_m in choices[np.argsort(lengths, kind="stable")].tolist():
        roughness_m[int(number)] = value_m
    overruled = votes[vote, 3] * (given_m != roughness_m[area])
    if (share := overruled.sum() / lengths.sum()) > _NOTABLE_SHARE:
        worst = int(overruled.argmax())
        x, y = votes[vote[worst], :2]
        source.warn(
            Code.COVER_SUSPECT,
            f"its roughness lines contradict each other along {max(share, 0.01):.0%} of their sides: "
            f"near ({x:.7g}, {y:.7g}) one gives {given_m[worst]:g} m to an area that the others give "
            f"{roughness_m[area[worst]]:g} m. Each area takes what most of its outline says. "
            "Check the lines' left and right sides in the WAsP Map Editor.",
        )
    return roughness_m


def _votes(line: MapLine, beside: float) -> Floats:
    """Rows of x, y, roughness and length, at points just left and right of the line."""
    steps = np.diff(line.points, axis=0)
    lengths = np.hypot(*steps.T)
    chosen = np.flatnonzero(lengths)
    chosen = chosen[:: math.ceil(len(chosen) / _MOST_VOTES)]
    middles = line.points[chosen] + steps[chosen] / 2
    leftward = steps[chosen, ::-1] * (-beside, beside) / lengths[chosen, None]
    weights = lengths[chosen] * lengths.sum() / lengths[chosen].sum()
    return np.concatenate(
        [
            np.column_stack([middles + side * leftward, np.full(len(chosen), roughness_m), weights])
            for side, roughness_m in zip((1, -1), line.roughness_m, strict=True)
        ]
    )
