"""What the tests of the mast and the flow cases share."""

import numpy as np
from pyproj import Transformer
from rasterio.transform import Affine

from tests import sites

TO_DEGREES = Transformer.from_crs(32611, 4326, always_xy=True)


def write_coarse_hill(path, scale=1):
    """In cells of 120 m, over which the many flows of these tests are solved in a moment."""
    cells = scale * sites.hill_cells()[1::3, 1::3]
    sites.write_raster(path, cells, Affine(120, 0, sites.CENTRE_X - 1500, 0, -120, sites.CENTRE_Y + 1500))


def write_tab(folder, x=sites.CENTRE_X, y=sites.CENTRE_Y, decimals=7, degrees=None):
    longitude, latitude = degrees or np.round(TO_DEGREES.transform(x, y), decimals)
    bins = "".join(f"{speed}{f' {share}' * 4}\n" for speed, share in ((4, 200), (8, 500), (12, 300)))
    (folder / "mast.tab").write_text(f"A mast\n{latitude} {longitude} 60\n4 1 0\n10 20 30 40\n{bins}")
