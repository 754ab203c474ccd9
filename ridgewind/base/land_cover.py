"""What a roughness map held, as it was used."""

from dataclasses import dataclass

from ridgewind.base.errors import InputError

#: Maps write a roughness of 0 for water, as WAsP does.
WATER_ROUGHNESS_M = 0.0002
ROUGHEST_M, HIGHEST_DISPLACEMENT_M = 5.0, 50.0
MOST_CODE = 65_535


@dataclass(frozen=True)
class CoverClass:
    code: int
    name: str
    roughness_m: float
    displacement_m: float = 0.0


@dataclass(frozen=True)
class ClassShare:
    kind: CoverClass
    of_site: float
    of_fetch: float  # of the site and the ground within 10 km
    is_known: bool  # if not, it is a gap in the map


@dataclass(frozen=True)
class CoverSummary:
    description: str  # such as "cover.tif, ESA WorldCover classes in cells of 10 m"
    site_roughness_m: float  # the geometric mean
    fetch_roughness_m: float
    classes: tuple[ClassShare, ...] = ()  # none if the map gives roughness lengths itself

    def __str__(self) -> str:
        return (
            f"The roughness is from {self.description}. Its geometric mean is "
            f"{self.site_roughness_m:.2g} m on the site, and {self.fetch_roughness_m:.2g} m within 10 km."
        )


class UnknownClassesError(InputError):
    """With the classes that were found, so that the window can ask for their roughness."""

    classes: tuple[ClassShare, ...] = ()
