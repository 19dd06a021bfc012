"""The live map. It keeps its figure, and draws anew only what a year changes."""

from typing import Any, NamedTuple

import numpy as np
from cmcrameri import cm
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from scenarios.dashboard.live import Frame
from scenarios.dashboard.picture import WIDTH_IN, image_of, source_of
from scenarios.figures.blocks import Blocks
from scenarios.figures.depletion import DEPLETION_LABEL
from scenarios.figures.maps import KEY_IN, LIGHT_TO_DARK, draw_key, key_axes, plot_map
from scenarios.figures.scenery import SYMBOLS, frame_km
from scenarios.figures.style import DPI, house_style
from scenarios.results.stand_maps import share_gone

_TITLE_IN = 0.32
_GREENS = ListedColormap(cm.bamako(np.linspace(0.97, 0, 256)))
_CAMP: dict[str, Any] = {"color": "#00C2D6", "edgecolor": "black", "linewidth": 0.4}
_WORKER_DAYS_PER_HA = (0.01, 100)  # fixed, so that years and runs can be compared


class Layer(NamedTuple):
    """What the map's colours can show."""

    label: str
    colours: Any


LAYERS = {
    "Depletion": Layer(DEPLETION_LABEL, LIGHT_TO_DARK),
    "Stock": Layer("Stock (t/ha of stand)", _GREENS),
    "Effort": Layer("Work in the year (worker-days/ha of stand)", LIGHT_TO_DARK),
}


def layer_values(frame: Frame, layer: str) -> Any:
    """Return a layer's value for each stand."""
    landscape = frame.so_far.landscape
    if layer == "Depletion":
        return 100 * share_gone(landscape, frame.stock_t)
    return (frame.stock_t if layer == "Stock" else frame.worker_days) / landscape.ground.area_ha


class StandMap:
    """One layer of one landscape, with its markets, camps and closed ground."""

    @house_style()
    def __init__(self, frame: Frame, layer: str) -> None:
        landscape, self.layer = frame.so_far.landscape, layer
        self.blocks, extent = Blocks(landscape), frame_km(landscape)
        map_in = WIDTH_IN * extent.height / extent.width
        height_in = _TITLE_IN + map_in + KEY_IN
        self.canvas = FigureCanvasAgg(figure := Figure((WIDTH_IN, height_in), DPI))
        self.ax = ax = figure.add_axes((0, KEY_IN / height_in, 1, map_in / height_in))
        label, colours = LAYERS[layer]
        values, plants = layer_values(frame, layer), frame.so_far.plants
        plot_map(landscape, values, ax, label=None, colours=colours, plants=plants)
        self.stands = ax.images[-1]
        self.stands.set_norm(self._scale())
        (self.closed,) = ax.plot([], [], zorder=4, **SYMBOLS["Closed ground"])
        self.camps = ax.scatter([], [], zorder=5.5, **_CAMP)
        self.title = ax.text(0.015, 1.012, "", size=12, weight="bold", transform=ax.transAxes)
        camp = Line2D([], [], ls="", marker="o", ms=4, mfc=_CAMP["color"], mec="black", mew=0.4)
        key: dict[str, Any] = {"loc": "upper right", "borderaxespad": 0.2, "handletextpad": 0}
        figure.legend([camp], ["Camps of the year's last trip"], **key)
        bar = figure.colorbar(
            self.stands, key_axes(figure), orientation="horizontal", format="{x:g}"
        )
        bar.minorticks_off()
        draw_key(bar, label, landscape, closed=True, markets=plants)
        self._keep_what_stays()

    @house_style()
    def show(self, frame: Frame) -> str:
        """Return a frame's picture, as the source of an HTML image."""
        values = self.blocks.mean(layer_values(frame, self.layer))
        self.stands.set_data(np.maximum(values, self.stands.norm.vmin or 0))
        self.closed.set_data(self.blocks.edges_km(self.blocks.closed(frame.closed)))
        self.camps.set_offsets(frame.camps_km)
        self.camps.set_sizes(10 * np.sqrt(frame.crews))
        self.title.set_text(str(frame.moment))
        self.canvas.restore_region(self.under)
        for artist in self.moving:
            self.ax.draw_artist(artist)
        return source_of(Image.alpha_composite(image_of(self.canvas), self.over))

    def _keep_what_stays(self) -> None:
        """Draw once what lies under the stands, and what lies over them."""
        ax = self.ax
        self.moving = [self.stands, self.closed, self.camps, self.title]
        drawn = {*ax.lines, *ax.collections, *ax.patches, *ax.texts} - {*self.moving}
        above = [a for a in ax.get_children() if a in drawn and a.zorder > self.stands.zorder]
        for artist in [*self.moving, *above]:
            artist.set_visible(False)
        self.canvas.draw()
        self.under = self.canvas.copy_from_bbox(self.canvas.figure.bbox)
        for artist in [*self.moving, *above]:
            artist.set_visible(True)
        self.canvas.get_renderer().clear()
        for artist in sorted(above, key=lambda artist: artist.zorder):
            ax.draw_artist(artist)
        self.over = image_of(self.canvas)

    def _scale(self) -> Normalize:
        if self.layer == "Effort":
            return LogNorm(*_WORKER_DAYS_PER_HA)
        if self.layer == "Depletion":
            return Normalize(0, 100)
        ground = self.blocks.landscape.ground
        return Normalize(0, np.nanmax(self.blocks.mean(ground.capacity_t / ground.area_ha)))
