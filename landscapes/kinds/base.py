"""What every kind of landscape has."""

from abc import abstractmethod
from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

from landscapes.grid import MAX_CELLS
from landscapes.kinds.labels import read_places
from landscapes.kinds.obstacles import with_obstacles
from landscapes.landscape import Landscape, check_stands
from landscapes.parameters import Part, parameter, refuse
from landscapes.places import MapFile


class Size(NamedTuple):
    """What can be told of a landscape before it is made."""

    cells: int
    stands: int  # about as many, or 0 if only reading a map would tell


class LandscapeKind(Part):
    """The region: a grid of cells, the stands on it, and the terrain."""

    selector = "kind"
    default_name = "cedros"
    registry: ClassVar[dict[str, Any]] = {}

    cell_km: float = parameter(
        1.0, "The side of a grid cell. A cell that holds stock is a stand.", "km", ge=0.001, le=100
    )
    seed: int = parameter(1, "The random seed of synthetic stands.", ge=0, lt=2**63)
    even_stands: bool = parameter(
        False, "Give every stand the mean density, to see how much uneven density matters."
    )
    barriers: MapFile | None = parameter(
        None, "Polygons or lines that nobody crosses, walking or hauling."
    )
    travel_cost: MapFile | None = parameter(
        None, "A raster of the cost of a km, against 1. Ground with no data cannot be crossed."
    )
    places: MapFile | None = parameter(
        None, "Named points that label the maps, the most notable first."
    )

    def build(self) -> Landscape:
        """Return the landscape. Runs with equal settings and unchanged files share one."""
        return _build(self, self.file_stamps())

    def file_stamps(self) -> Hashable:
        """Return something that changes when the files behind this landscape do."""
        maps = [one for one in (self, *dict(self).values()) if isinstance(one, MapFile)]
        if not maps:
            return None
        from landscapes.gis import files_of

        stats = [path.stat() for one in maps for path in files_of(one.source("landscape"))]
        return tuple((stat.st_mtime_ns, stat.st_size) for stat in stats)

    @abstractmethod
    def size(self) -> Size:
        """Return how large the landscape will be, without making it."""

    @abstractmethod
    def lay_out(self) -> Landscape:
        """Make the landscape."""


class Generated(LandscapeKind):
    """A landscape whose stands the program makes up."""

    capacity_t: float = parameter(
        606_000.0,
        "The carrying capacity, K: the most that all stands together can hold.",
        "t",
        "sourced",
        gt=0,
        le=1e12,
    )


@lru_cache(maxsize=2)
def _build(kind: LandscapeKind, _file_stamps: Hashable) -> Landscape:
    check_stands(kind.size().stands, kind.cell_km)
    landscape = kind.lay_out()
    if kind.barriers or kind.travel_cost:
        landscape = with_obstacles(landscape, kind.barriers, kind.travel_cost)
    if kind.places:
        landscape = replace(landscape, towns=read_places(kind.places, landscape.grid))
    if not kind.even_stands:
        return landscape
    ground = landscape.ground
    even_t = ground.area_ha * (landscape.capacity_t / ground.area_ha.sum())
    return replace(landscape, ground=replace(ground, capacity_t=even_t))


def check_size(side_km: float, cell_km: float) -> None:
    """Refuse a square grid with too many cells, before it takes any memory."""
    if (side_km / cell_km) ** 2 > MAX_CELLS:
        raise refuse(
            f"the grid would have {(side_km / cell_km) ** 2:,.0f} cells, and the limit is "
            f"{MAX_CELLS:,}. Use cells of {1.01 * side_km / MAX_CELLS**0.5:.3g} km or more.",
            "cell_km",
        )
