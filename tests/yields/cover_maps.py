"""Roughness maps around the test site, and what a project makes of them."""

import json

import numpy as np
from pyproj import CRS
from rasterio.transform import Affine

from ridgewind.inputs.site import load_site
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y


def write_map(path, value_at, half_m=12_000, cell_m=200, dtype="uint8", east_m=0, **profile):
    """``value_at`` is given metres east and north of the site."""
    axis = np.arange(-half_m + cell_m / 2, half_m, cell_m)
    x, y = np.meshgrid(axis + east_m, axis[::-1])
    values = np.broadcast_to(value_at(x, y), x.shape).astype(dtype)
    transform = Affine(cell_m, 0, CENTRE_X + east_m - half_m, 0, -cell_m, CENTRE_Y + half_m)
    return sites.write_raster(path, values, transform, **profile)


def halves(west, east):
    return lambda x, y: np.where(x < 0, west, east)


def write_boxes(path, *boxes):
    """Each is west, south, east, north and the attributes."""
    features = [
        {
            "type": "Feature",
            "properties": attributes,
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[CENTRE_X + x, CENTRE_Y + y] for x, y in box_ring(*box)]],
            },
        }
        for *box, attributes in boxes
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:32611"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return path


def box_ring(west, south, east, north):
    """Anticlockwise, so its inside is on the left."""
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


def write_lines(path, *lines):
    """Each is its record without the count, and its points."""
    text = "+Site | UTM-N Z11 WGS-8 | WME v.11\n0 0 0 0\n1 0 1 0\n1 0\n"
    for record, points in lines:
        text += f"{record} {len(points)}\n" + "".join(f"{CENTRE_X + x} {CENTRE_Y + y}\n" for x, y in points)
    path.write_text(text)
    return path


def site_with(project, path, **keys):
    values = {"roughness_map": path.name} | keys
    return load_site(project.changed({f"site.{key}": value for key, value in values.items()}))


def local(site, points):
    x, y = np.array(points, dtype=float).T
    return site.frame.to_local(CENTRE_X + x, CENTRE_Y + y, CRS.from_epsg(32611))


def roughness_at(site, *points):
    return np.exp(site.cover.log_roughness(*local(site, points))).tolist()


def displacement_at(site, *points):
    return site.cover.displacement_m(*local(site, points)).tolist()


def warned(site, code):
    return " ".join(warning for warning in site.warnings if warning.code == code)
