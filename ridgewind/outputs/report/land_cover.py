"""What the report says of the roughness."""

from ridgewind.inputs.load import Inputs

CLASS_HEADINGS = "Class", "Name", "Of the site", "Within 10 km", "Roughness (m)", "Displacement (m)"


def roughness_text(inputs: Inputs) -> str:
    summary, settings = inputs.site.cover_summary, inputs.project.settings.site
    if summary is None:
        return f"{settings.roughness:g} m everywhere."
    edge = (
        "the map's edge carries on"
        if "roughness" not in settings.model_fields_set
        else "so does ground beyond it"
    )
    return f"{summary} Gaps in the map take {settings.roughness:g} m, and {edge}."


def class_rows(inputs: Inputs) -> list[tuple[str, ...]]:
    return [
        (
            str(one.kind.code),
            one.kind.name,
            f"{one.of_site:.1%}",
            f"{one.of_fetch:.1%}",
            f"{one.kind.roughness_m:g}",
            f"{one.kind.displacement_m:g}",
        )
        for one in (inputs.site.cover_summary.classes if inputs.site.cover_summary else ())
    ]
