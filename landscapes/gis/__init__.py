"""Users' maps, read onto the model's grid, and rasters written from it.

Importing this loads rasterio and GeoPandas, so the rest of the project does it only on need.
"""

from landscapes.gis.extent import grid_for
from landscapes.gis.files import files_of
from landscapes.gis.friction import read_friction
from landscapes.gis.geotiff import write_raster
from landscapes.gis.means import read_means
from landscapes.gis.shapes import cover, main_polygon, read_attributes, read_shapes
from landscapes.gis.source import Source
from landscapes.gis.surface import read_surface
from landscapes.gis.tonnes import read_shrub, read_tonnes

__all__ = [
    "Source",
    "cover",
    "files_of",
    "grid_for",
    "main_polygon",
    "read_attributes",
    "read_friction",
    "read_means",
    "read_shapes",
    "read_shrub",
    "read_surface",
    "read_tonnes",
    "write_raster",
]
