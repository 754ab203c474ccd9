"""Reads wind data of any format."""

from dataclasses import replace

from ridgewind.formats.common.advice import advised
from ridgewind.formats.common.readers import Readers
from ridgewind.formats.common.source import Source
from ridgewind.formats.wind import akterm, epw, isd, netcdf, srw, table, tmy2, wasp, wrg
from ridgewind.formats.wind.data import DEFAULT_ROUGHNESS_M, WindData, WindRequest

WIND_READERS = Readers(
    [
        wasp.TAB,
        wasp.LIB,
        wrg.WRG,
        srw.SRW,
        epw.EPW,
        tmy2.TMY2,
        isd.ISD,
        isd.ISD_FIXED,
        akterm.AKTERM,
        isd.ISD_LITE,
        netcdf.NETCDF,
    ],
    fallback=table.TABLE,
)


def read_wind(source: Source, height_m: float | None, roughness_m: float = DEFAULT_ROUGHNESS_M) -> WindData:
    """Of several measured heights, the nearest to ``height_m`` is used."""
    reader, request = WIND_READERS.choose(source), WindRequest(height_m, roughness_m)
    data = advised(source, lambda source: reader.read(source, request))
    return replace(data, height_m=source.corrections.height or data.height_m)
