"""A user's map of roads, with a cost for each class."""

from typing import Annotated, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pydantic import Field, model_validator

from landscapes.errors import suggest
from landscapes.grid import Grid
from landscapes.kinds.obstacles import in_km
from landscapes.parameters import parameter, refuse
from landscapes.places import MapFile
from landscapes.travel.network import Roads


class RoadMap(MapFile):
    """Lines along which hauling is cheaper."""

    costs: dict[str, Annotated[float, Field(gt=0, le=1, strict=True)]] = parameter(
        {}, "The cost of each class of road named in `field`. Other classes cost `road_cost`."
    )

    def __hash__(self) -> int:
        return hash((self.file, frozenset(self.costs.items())))

    @model_validator(mode="after")
    def _check_field(self) -> Self:
        if self.costs and self.field is None:
            raise refuse("name the attribute that holds each road's class.", "field")
        return self

    def read(self, grid: Grid, road_cost: float) -> tuple[gpd.GeoSeries, Roads]:
        """Return the roads in the grid's CRS, and the same lines grouped by their cost."""
        from landscapes.gis import read_shapes
        from landscapes.gis.layer import single_parts

        source = self.source("landscape.roads")
        roads = read_shapes(source, grid)
        if not (roads.length > 0).any():
            raise source.error("landscape.roads holds no lines.")
        costs = np.full(len(roads), road_cost)
        if self.costs:
            names = [str(name) for name in roads if name != roads.geometry.name]
            classes = roads[source.choose("field", names, "fields")].map(_class_name).to_numpy()
            for name, cost in self.costs.items():
                if name not in classes:
                    raise source.error(
                        f"no road has the class '{name}' of landscape.roads.costs. "
                        + suggest(name, set(classes))
                    )
                costs[classes == name] = cost
        lines, road = single_parts(in_km(roads.geometry.to_numpy()))
        # A road that is drawn as a polygon is followed along its edge.
        rings, part = shapely.get_rings(lines, return_index=True)
        is_line = shapely.get_dimensions(lines) == 1
        lines, costs = np.append(lines[is_line], rings), costs[np.append(road[is_line], road[part])]
        return roads.geometry, tuple(
            (float(cost), shapely.line_merge(shapely.multilinestrings(lines[costs == cost])))
            for cost in np.unique(costs)
        )


def _class_name(value: object) -> str:
    """A column of whole numbers with gaps in it is read as 1.0, 2.0 and so on."""
    if pd.isna(value):
        return ""
    return f"{value:g}" if isinstance(value, float) else str(value).strip()
