"""A picture of a capacity map as it was read."""

import hashlib
import math
import textwrap
from io import BytesIO
from pathlib import Path

import numpy as np
from cmcrameri import cm
from matplotlib.figure import Figure
from PIL import Image, PngImagePlugin

from landscapes.grid import Floats, Grid
from scenarios.figures.style import house_style, new_figure, to_png

_CHECKSUM_TAG = "guayule sha256"
_BARE_GROUND = "#E4E4E8"
# Fewer than the picture has pixels, so that no small stand drops out of it.
_MOST_BLOCKS = 500
_MOST_PIXELS = 4_000_000


@house_style()
def preview(tonnes: Floats, grid: Grid, title: str, caption: str) -> Figure:
    """Draw tonnes per cell as a density, north up."""
    block = math.ceil(max(grid.shape) / _MOST_BLOCKS)
    rows, columns = (np.arange(0, size, block) for size in grid.shape)
    sums = np.add.reduceat(np.add.reduceat(tonnes, rows, axis=0), columns, axis=1)
    rows, columns = np.append(rows, grid.rows), np.append(columns, grid.columns)
    density = sums / (np.outer(np.diff(rows), np.diff(columns)) * grid.cell_ha)

    tallness = min(max(grid.rows / grid.columns, 0.35), 1.1)
    figure = new_figure(7.5, 1.3 + 5.6 * tallness)
    figure.set_layout_engine("compressed")
    axes = figure.add_subplot(facecolor=_BARE_GROUND, aspect="equal")
    mesh = axes.pcolormesh(
        (grid.west_m + columns * grid.cell_m) / 1000,
        (grid.north_m - rows * grid.cell_m) / 1000,
        np.ma.masked_equal(density, 0),
        cmap=cm.bamako_r,
        vmin=0,
    )
    axes.set(xlabel="East (km)", ylabel="North (km)")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=5)
    label = f"Capacity (t/ha), mean over {block * grid.cell_km:g} km squares\nGrey: no stands"
    figure.colorbar(mesh, ax=axes, label=label)
    lines = [textwrap.fill(text, 85, max_lines=2, placeholder="...") for text in (title, caption)]
    figure.suptitle("\n".join(lines), fontsize=10)
    return figure


def tagged_png(figure: Figure) -> bytes:
    """Return a figure as a PNG that `is_our_png` knows."""
    notes, buffer = PngImagePlugin.PngInfo(), BytesIO()
    with Image.open(BytesIO(to_png(figure))) as image:
        notes.add_text("Software", "guayule")
        notes.add_text(_CHECKSUM_TAG, _checksum(image))
        image.save(buffer, "PNG", pnginfo=notes, dpi=(figure.dpi, figure.dpi))
    return buffer.getvalue()


def is_our_png(path: Path) -> bool:
    """Return whether a file is a preview that nobody has drawn on since."""
    try:
        with Image.open(path, formats=["PNG"]) as image:
            if image.width * image.height > _MOST_PIXELS:
                return False
            return image.info.get(_CHECKSUM_TAG) == _checksum(image)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return False


def _checksum(image: Image.Image) -> str:
    return hashlib.sha256(image.tobytes()).hexdigest()
