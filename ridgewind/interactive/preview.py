"""A project's inputs, read one by one, so that each can be shown and mended before any study runs."""

from dataclasses import dataclass, replace

from ridgewind.base.errors import InputError
from ridgewind.base.land_cover import ClassShare, UnknownClassesError
from ridgewind.base.notices import Notice
from ridgewind.formats.vector.shapes import Shapes
from ridgewind.formats.wind.data import Origin, WindData
from ridgewind.inputs.models import ruggedness
from ridgewind.inputs.site import Site, describe_land, describe_terrain, load_site
from ridgewind.inputs.turbines import TurbineSpec, load_specs
from ridgewind.inputs.wind.climate import load_wind
from ridgewind.inputs.wind.mast import load_site_with_mast
from ridgewind.inputs.wind.resource_grid import without_masts
from ridgewind.interactive.outlines import small_files
from ridgewind.maps.rose import Rose
from ridgewind.maps.sheet import view_of
from ridgewind.project.file import Project
from terrain.arrays import Bounds
from terrain.geodesy import describe


@dataclass(frozen=True, eq=False)
class SitePreview:
    site: Site
    view: Bounds
    crs: str  # as site.crs would name it
    terrain_text: str
    land_text: str
    files: dict[str, Shapes]
    ruggedness: float  # its index, if that calls for RANS flow
    warnings: tuple[Notice, ...]
    land_fault: str = ""  # with one, the site is the bare terrain
    cover_fault: str = ""  # with one, the site has no roughness map
    cover_classes: tuple[ClassShare, ...] = ()

    @property
    def fault(self) -> str:
        """With one, it is not the project's site, and no yield may rest on it."""
        return self.land_fault or self.cover_fault


@dataclass(frozen=True, eq=False)
class WindPreview:
    data: WindData
    rose: Rose
    warnings: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class TurbinesPreview:
    specs: list[TurbineSpec]
    warnings: tuple[Notice, ...]


def preview_site(project: Project, origin: Origin | None = None) -> SitePreview:
    """``origin`` is the wind file's position, if that may be the mast's."""
    try:
        return _site_preview(load_site_with_mast(without_masts(project), origin), small_files(project))
    except InputError as error:
        site = project.settings.site
        if site.roughness_map:
            unmapped = preview_site(project.changed({"site.roughness_map": None}), origin)
            classes = error.classes if isinstance(error, UnknownClassesError) else ()
            return (
                unmapped
                if unmapped.land_fault
                else replace(unmapped, cover_fault=str(error), cover_classes=classes)
            )
        if not (site.exclusions or (site.terrain and site.boundary)):
            raise
        fault = str(error)
    bare = {"site.exclusions": None} | ({"site.boundary": None} if site.terrain else {})
    try:
        return _site_preview(load_site(project.changed(bare)), {}, fault)
    except InputError:
        raise InputError(fault) from None


def preview_wind(project: Project) -> WindPreview:
    warnings: list[Notice] = []
    data = load_wind(project, warnings)
    return WindPreview(data, Rose.of(data.climate), tuple(warnings))


def preview_turbines(project: Project) -> TurbinesPreview:
    warnings: list[Notice] = []
    return TurbinesPreview(load_specs(project, warnings), tuple(warnings))


def _site_preview(site: Site, files: dict[str, Shapes], fault: str = "") -> SitePreview:
    return SitePreview(
        site,
        view=view_of(site),
        crs=describe(site.frame.crs),
        terrain_text=describe_terrain(site),
        land_text=describe_land(site),
        files=files,
        ruggedness=ruggedness(site),
        warnings=(*site.warnings, *site.suspected_water.on_offer(site.land)),
        land_fault=fault,
        cover_classes=site.cover_summary.classes if site.cover_summary else (),
    )
