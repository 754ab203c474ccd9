"""A project's receptors, in the local frame."""

from engine.permits.receptors import Receptor
from ridgewind.base.notices import Notice
from ridgewind.inputs.site import Site
from ridgewind.project.file import Project


def load_receptors(project: Project, site: Site, warnings: list[Notice]) -> tuple[Receptor, ...]:
    """In the order given."""
    found = []
    for number, entry in enumerate(project.settings.receptors, start=1):
        if entry.position:
            x, y = site.frame.to_local(entry.position[:1], entry.position[1:])
            found.append(
                Receptor(
                    name=entry.name or f"R{number}",
                    x=float(x[0]),
                    y=float(y[0]),
                    ground_m=float(site.ground.at(x, y)[0]),
                    height_m=entry.height,
                    noise_limit_db=entry.noise_limit,
                    day_noise_limit_db=entry.day_noise_limit,
                    background_db=tuple((speed, level) for speed, level in entry.background or ()),
                    flicker_hours=entry.flicker_hours,
                    flicker_minutes=entry.flicker_minutes,
                )
            )
    return tuple(found)
