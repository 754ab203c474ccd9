"""The report's chapters for a permit."""

import base64
from typing import NamedTuple

from ridgewind.maps.permits.impact_map import ImpactMap
from ridgewind.outputs.impacts.mapping import Mapped
from ridgewind.outputs.impacts.picture import impact_png
from ridgewind.outputs.permits.topic import Block, Picture
from ridgewind.outputs.table import Table
from ridgewind.studies.results import Result

SCREENING = (
    "The chapters that follow are a screening, and no certified calculation. They serve to choose a layout "
    "and to show where a permit may be at risk, and do not replace the assessment that an authority asks "
    "for. Each states its method, the edition and the options used, and marks the rules that were not "
    "checked against a source."
)


class _Image(NamedTuple):
    description: str
    data: str


def permit_chapters(result: Result, mapped: Mapped) -> list[tuple[str, list[str | Table | _Image]]]:
    """Each with its title."""

    def shown(block: Block) -> str | Table | _Image:
        if isinstance(block, ImpactMap):
            block = Picture(f"A map: {block.title}", impact_png(result, block))
        if isinstance(block, Picture):
            return _Image(block.description, base64.b64encode(block.png).decode())
        return block

    return [(topic.title, list(map(shown, topic.chapter(result, maps)))) for topic, maps in mapped]
