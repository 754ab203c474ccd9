"""Fills in the report's template. Every text is escaped, so names from users' files stay text."""

import base64
from collections.abc import Mapping
from datetime import date
from importlib.metadata import version

import jinja2

import resources
from ridgewind.inputs.wind.climate import north_offset_deg
from ridgewind.maps.rose import Rose
from ridgewind.outputs import net_yield, summary
from ridgewind.outputs.impacts.chapters import SCREENING, permit_chapters
from ridgewind.outputs.impacts.mapping import Mapped, mapped_topics
from ridgewind.outputs.map_image import map_png
from ridgewind.outputs.report.charts import wind_and_turbines_png
from ridgewind.outputs.report.content import comparison_tables, input_tables, result_tables
from ridgewind.outputs.report.long_term import long_term_chapters
from ridgewind.outputs.report.net_yield import net_yield_png, net_yield_tables
from ridgewind.outputs.table import Table
from ridgewind.runtime.threads import threads
from ridgewind.studies.results import Result


def report_html(
    result: Result,
    map_image: bytes | None = None,
    compared: Mapping[str, Result] | None = None,
    mapped: Mapped | None = None,
) -> str:
    """``compared`` holds named layouts, evaluated with the same settings."""
    if mapped is None:
        with threads(None) as executor:
            mapped = mapped_topics(result, executor)
    inputs, tables = result._provenance.inputs, result_tables(result)
    if compared:
        tables += comparison_tables([("This layout", result), *compared.items()])
    rose = Rose.of(inputs.climate.turned(-north_offset_deg(inputs.project, inputs.site)))
    images = map_image or map_png(result), wind_and_turbines_png(rose, inputs.specs)
    template = jinja2.Template(
        resources.REPORT.read_text(encoding="utf-8"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    return template.render(
        name=inputs.project.path.stem if inputs.project.path else "Unsaved project",
        made=f"Ridgewind {version('ridgewind')}, {date.today():%Y-%m-%d}",
        result=result,
        totals=Table("Summary", (), summary.totals(result), 1),
        net_yield_image=base64.b64encode(net_yield_png(result)).decode(),
        net_yield_tables=net_yield_tables(result),
        sensitivity=net_yield.sensitivity_text(result),
        long_term=long_term_chapters(inputs),
        results=tables,
        screening=SCREENING,
        permits=permit_chapters(result, mapped),
        inputs=input_tables(result),
        images=[base64.b64encode(image).decode() for image in images],
    )
