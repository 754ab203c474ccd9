"""Reads the ground points of LAS and LAZ point clouds, through laspy."""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from engine.arrays import Floats
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.files import LARGEST_FILE_BYTES, require_file
from ridgewind.formats.common.quantities import ELEVATION, FOOT_M, US_FOOT_M
from ridgewind.formats.common.readers import Confidence, Evidence
from ridgewind.formats.common.signatures import unread_format
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation.fill_values import refuse_if_too_high
from ridgewind.formats.elevation.scan import PointReader, Scan, warn_of_metres
from ridgewind.formats.grids import unpack
from ridgewind.formats.tables.positions import Positions
from ridgewind.formats.vector.units import GIVE_CRS, given_unit_m, implied_unit_m, vertical_unit_m
from terrain.geodesy import metres_per_unit

MOST_POINTS = 5_000_000
_SUFFIXES = (".las", ".laz")
_GROUND, _UNCLASSIFIED = 2, (0, 1)
_CHUNK_BYTES = 1 << 24
_LARGEST_RATIO, _ALWAYS_SMALL_BYTES = 200, 50_000_000  # as for a zip
# The GeoTIFF keys by which LAS before 1.4 states its system, and their units by EPSG code.
_LINEAR_UNIT_KEY, _VERTICAL_CRS_KEY, _VERTICAL_UNIT_KEY = 3076, 4096, 4099
_UNITS = {9001: 1.0, 9002: FOOT_M, 9003: US_FOOT_M}
_DAMAGED = "it is a LAS file that is damaged or cut short. Download or export it again."


class _Sample:
    """Every so many of the points that are added, so that memory is bounded."""

    def __init__(self) -> None:
        self.parts: list[Floats] = [np.empty((3, 0))]
        self.seen, self.every = 0, 1

    def add(self, points: Any, wanted: np.ndarray) -> None:
        rows = np.flatnonzero(wanted)
        kept = points[rows[-self.seen % self.every :: self.every]]
        self.parts.append(np.array([kept.x, kept.y, kept.z], dtype=np.float64).reshape(3, -1))
        self.seen += len(rows)
        while self.seen > MOST_POINTS * self.every:
            self.parts, self.every = [self.points()[:, ::2].copy()], 2 * self.every

    def points(self) -> Floats:
        return np.concatenate(self.parts, axis=1)


def _recognise(source: Source) -> Evidence | None:
    if source.head(4) == b"LASF":
        return Evidence(Confidence.CERTAIN, "it starts as a LAS point cloud does")
    if (names := unpack.zipped_names(source, *_SUFFIXES)) and not source.corrections.layer:
        return Evidence(Confidence.BY_SUFFIX, f'it is a zip that holds "{names[0]}"')
    return None


def _read(source: Source, chosen_unit_m: float | None) -> Scan:
    ground, unclassified, systems = _Sample(), _Sample(), []
    for file in _files(source):
        with _opened(source, file) as cloud:
            systems.append(_system(source, cloud.header))
            for points in cloud.chunk_iterator(max(_CHUNK_BYTES // cloud.header.point_format.size, 1)):
                classes, is_valid = (
                    np.asarray(points.classification),
                    ~np.asarray(points.withheld, dtype=bool),
                )
                ground.add(points, is_valid & (classes == _GROUND))
                if not ground.seen:
                    is_last = np.asarray(points.return_number) >= np.asarray(points.number_of_returns)
                    unclassified.add(points, is_valid & is_last & np.isin(classes, _UNCLASSIFIED))
    if any(system != systems[0] for system in systems):
        raise source.fault(
            "its point clouds are not in one coordinate system. Unpack it, and use those of one."
        )
    x, y, z = _points(source, ground, unclassified)
    crs, length_unit_m, height_unit_m = systems[0]
    if crs is not None and crs.is_geographic and (np.abs(x).max() > 360 or np.abs(y).max() > 90):
        crs = None  # the datum of a projection that has no code
    crs = source.crs(crs)
    if crs is None:
        source.warn(Code.CRS_ASSUMED, "it states no coordinate system; the project's is assumed.")
    unit_m = source.unit(ELEVATION) or chosen_unit_m or given_unit_m(source) or height_unit_m
    if not (unit_m := unit_m or implied_unit_m(source, crs)) and crs is None:
        unit_m = _unit_without_crs(source, length_unit_m)
    positions = Positions(
        source.path, x, y, crs, metres_per_unit=None if crs else length_unit_m, setting=source.setting
    )
    if not (source.unit(ELEVATION) or chosen_unit_m):
        refuse_if_too_high(z * (unit_m or 1), source)
    return Scan.of(positions, z * (unit_m or 1))


def _unit_without_crs(source: Source, length_unit_m: float | None) -> float:
    if length_unit_m is None:
        warn_of_metres(source)
    elif length_unit_m != 1:
        source.warn(
            Code.UNIT_ASSUMED,
            "it states no unit for its heights; feet are assumed, as for its coordinates. "
            'If they are metres, set site.elevation_unit = "m".',
            "site.elevation_unit",
        )
    return length_unit_m or 1.0


def _points(source: Source, ground: _Sample, unclassified: _Sample) -> Floats:
    sample = ground if ground.seen else unclassified
    if not sample.seen:
        raise source.fault(
            "it holds no ground points (class 2), nor unclassified ones. Get the survey's DEM."
        )
    if sample is unclassified:
        source.warn(
            Code.TERRAIN_SUSPECT,
            "no point is classified as ground, so the last returns of its unclassified points are used. "
            "Trees and buildings then count as hills: classify the ground, or use a DEM.",
        )
    if sample.every > 1:
        source.warn(
            Code.TERRAIN_AVERAGED,
            f"one in {sample.every} of its {sample.seen:,} points is used, to fit in memory.",
        )
    points = sample.points()
    if not np.all(np.abs(points) < 1e9):
        raise source.fault(_DAMAGED)
    return points


def _files(source: Source) -> Iterator[BinaryIO]:
    require_file(source.path)
    if cause := unread_format(source):
        raise source.fault(cause)
    if source.path.stat().st_size > LARGEST_FILE_BYTES:
        raise InputError(f"{source.path} is larger than 1 GB. Cut it down to the site, or make a DEM of it.")
    if source.is_gzipped:
        yield io.BytesIO(source.content())
    elif names := unpack.zipped_names(source, *_SUFFIXES):
        paths, _scratch = unpack.unzipped(source, names)
        yield from (paths[name].open("rb") for name in names)
    else:
        yield source.path.open("rb")


@contextmanager
def _opened(source: Source, file: BinaryIO) -> Iterator[Any]:
    with file:
        is_compressed = _check_header(source, file)
        try:
            import laspy

            if is_compressed:
                import lazrs  # noqa: F401
        except ImportError as error:
            raise source.fault(
                f"it is a LAS point cloud, which needs the package {error.name}. In Ridgewind's folder, run "
                'pip install ".[lidar]"; or make a DEM of its ground points.'
            ) from error
        try:
            # The parallel decoder allocates whatever a file gives as the size of its chunks.
            with np.errstate(all="ignore"), laspy.open(file, laz_backend=laspy.LazBackend.Lazrs) as cloud:
                yield cloud
        except InputError:
            raise
        except (
            laspy.LaspyException,
            RuntimeError,
            ValueError,
            LookupError,
            ArithmeticError,
            OSError,
            MemoryError,
            struct.error,
        ) as error:
            raise source.fault(_DAMAGED) from error


def _check_header(source: Source, file: BinaryIO) -> bool:
    """Whether it is compressed. Its counts must fit the file, since laspy trusts them."""
    size = file.seek(0, io.SEEK_END)

    def number(at: int, length: int) -> int:
        file.seek(min(at, size))
        return int.from_bytes(file.read(length), "little")

    if number(0, 4).to_bytes(4, "little") != b"LASF":
        raise source.fault("it is no LAS point cloud, though a well's log has the same suffix. Use a DEM.")
    start, records, is_compressed = number(96, 4), number(100, 4), bool(number(104, 1) & 0x80)
    is_extended = number(25, 1) >= 4
    unpacked = number(105, 2) * (number(247, 8) if is_extended else number(107, 4))
    fits = start <= size and 54 * records <= start and 60 * is_extended * number(243, 4) <= size
    if is_compressed:
        table = number(start, 8)
        table = number(max(size - 8, 0), 8) if table == 2**64 - 1 else table
        fits &= table + 8 <= size and number(table + 4, 4) <= size
        if fits and unpacked > max(_LARGEST_RATIO * size, _ALWAYS_SMALL_BYTES):
            raise source.fault(
                f"it claims to unpack to {unpacked / 1e6:,.0f} MB, which is too much for its size. "
                "Export it again, as LAS."
            )
    if not (fits and (is_compressed or start + unpacked <= size)):
        raise source.fault(_DAMAGED)
    file.seek(0)
    return is_compressed


def _system(source: Source, header: Any) -> tuple[CRS | None, float | None, float | None]:
    """The CRS, and the metres in a unit of length and of height, each if it is stated."""
    keys = {
        key.id: key.value_offset
        for record in header.vlrs.get("GeoKeyDirectoryVlr")
        for key in record.geo_keys
        if key.tiff_tag_location == 0
    }
    whole, height_unit_m = None, _UNITS.get(keys.get(_VERTICAL_UNIT_KEY, 0))
    with suppress(CRSError):
        whole = header.parse_crs()
    with suppress(CRSError, KeyError):
        height_unit_m = height_unit_m or vertical_unit_m(CRS.from_epsg(keys[_VERTICAL_CRS_KEY]))
    crs = whole.to_2d() if whole and (whole.is_projected or whole.is_geographic) else None
    if crs is not None and crs.is_bound and crs.source_crs and crs.source_crs.to_authority():
        crs = crs.source_crs
    length_unit_m = _UNITS.get(keys.get(_LINEAR_UNIT_KEY, 0))
    is_at_odds = (
        crs and crs.is_projected and length_unit_m and abs(length_unit_m - metres_per_unit(crs)) > 1e-3
    )
    if crs and is_at_odds and not source.corrections.crs:
        raise source.question(
            f"it claims to be in {crs.name}, but gives its coordinates another unit.", otherwise=GIVE_CRS
        )
    return crs, length_unit_m, vertical_unit_m(whole) or height_unit_m


LAS = PointReader(label="LAS point cloud", suffixes=_SUFFIXES, recognise=_recognise, read=_read)
