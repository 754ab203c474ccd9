"""All readers together: which is surest of a file, and which can serve each use."""

from pathlib import Path

from ridgewind.base.errors import InputError, OpenQuestionError
from ridgewind.formats.common.readers import Claim, Reader, Readers, claim_on, suffixes_of, surest
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation.points import POINT_READERS, read_points
from ridgewind.formats.elevation.reader import RASTER_READERS
from ridgewind.formats.elevation.wasp_map import MAP
from ridgewind.formats.layout import LAYOUT_READERS
from ridgewind.formats.tables import looks
from ridgewind.formats.tables.reader import sample
from ridgewind.formats.turbine.reader import TURBINE_READERS
from ridgewind.formats.vector.reader import VECTOR_READERS
from ridgewind.formats.vector.shapes import SHAPE_READERS
from ridgewind.formats.wind.reader import WIND_READERS, read_wind

# Of equal claims the earlier wins: a logger's record may have a power, and a layout has positions.
_KINDS: tuple[Readers[Reader], ...] = (
    WIND_READERS,
    TURBINE_READERS,
    LAYOUT_READERS,
    RASTER_READERS,
    POINT_READERS,
    SHAPE_READERS,
)


def identify(source: Source) -> Claim[Reader]:
    """The surest of all readers. A file that no format claims is weighed as a table of each kind."""
    formats = [reader for kind in _KINDS for reader in kind.formats]
    if claim := claim_on(source, [*formats, *VECTOR_READERS]):
        return claim
    probe, fallbacks = source.probe(), [kind.fallback for kind in _KINDS]
    claim = surest(Claim(reader, found) for reader in fallbacks if (found := reader.recognise(probe)))
    if claim is None:
        raise _unrecognised(probe)
    return claim


def _unrecognised(source: Source) -> InputError:
    """Says what was found, and what each kind would need."""
    if not sample(source):
        start = next((line.strip()[:40] for top in source.first_lines for line in top if line.strip()), "")
        return source.fault(
            f'it is not recognised: it starts with "{start}", is of no format that is read, and has no '
            "table of "
            "numbers. Give a DEM, a KML or vector file, a WAsP file, or a table of positions, wind or power."
        )
    if looks.is_frequency_matrix(source.preview):
        return source.fault(looks.FREQUENCY_MATRIX)
    found = looks.headings_found(source.preview)
    dated = " It has dates, as a record of wind would." if looks.dated_columns(source.preview) else ""
    finding = (
        f"it is a table that is not recognised: {found}.{dated} Wind needs a speed and a direction, or u "
        "and v; "
        "a turbine, a speed and a power; and places, two coordinates that differ from row to row."
    )
    cure = source.cure("columns, giving the heading or the number for each")
    for read in (lambda: read_wind(source.probe(), None), lambda: read_points(source.probe())):
        try:
            read()
        except OpenQuestionError as error:
            cure = error.cure if "columns = " in error.cure and "columns = " not in cure else cure
        except InputError:
            continue
    return OpenQuestionError(str(source.fault(finding)), cure)


def terrain_readers() -> list[Reader]:
    return [*RASTER_READERS.formats, *VECTOR_READERS, *POINT_READERS.all]


def cover_readers() -> list[Reader]:
    return [*RASTER_READERS.formats, *VECTOR_READERS, MAP]


def shape_readers() -> list[Reader]:
    return [*VECTOR_READERS, *SHAPE_READERS.all]


def layout_readers() -> list[Reader]:
    return [*LAYOUT_READERS.all, *VECTOR_READERS]


def all_readers() -> list[Reader]:
    return [*VECTOR_READERS, *(reader for kind in _KINDS for reader in kind.all)]


def is_sidecar(path: Path) -> bool:
    """Whether it belongs to another file, and is read along with that."""
    return any(path.suffix.lower() in reader.sidecars for reader in all_readers())


def is_named_as_site_data(path: Path) -> bool:
    """As a raster, a vector file or a table is. A .txt file could hold anything."""
    return path.suffix.lower() in set(suffixes_of([*RASTER_READERS.formats, *shape_readers()])) - {".txt"}
