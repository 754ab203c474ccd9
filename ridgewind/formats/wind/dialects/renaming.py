"""All dialects together."""

from ridgewind.formats.common.source import Source
from ridgewind.formats.tables.header import Rename
from ridgewind.formats.wind.dialects.nrg import channel_names
from ridgewind.formats.wind.dialects.services import service_of
from ridgewind.formats.wind.dialects.windcube import level_names


def usual_headings(source: Source, top: list[str]) -> Rename:
    of_nrg, of_windcube = channel_names(source, top), level_names(top)

    def renamed(headings: list[str]) -> list[str]:
        service = service_of(headings)
        return [of_nrg(of_windcube(service.meaning(heading[:200]))) for heading in headings]

    return renamed
