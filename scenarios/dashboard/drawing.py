"""The map and the charts. Each keeps its figure, and draws anew only what a year changes."""

import base64
from io import BytesIO
from typing import Any, NamedTuple

import numpy as np
from cmcrameri import cm
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from scenarios.dashboard.live import Frame
from scenarios.figures import panels
from scenarios.figures.blocks import Blocks
from scenarios.figures.depletion import DEPLETION_LABEL
from scenarios.figures.maps import LIGHT_TO_DARK, draw_key, plot_map
from scenarios.figures.scenery import SYMBOLS, frame_km
from scenarios.figures.style import AGENTS, AGGREGATE, DPI, MUTED, house_style
from scenarios.results.result import Result
from scenarios.results.stand_maps import share_gone

_WIDTH_IN = 5.2
_TITLE_IN, _KEY_IN = 0.32, 1.2
_GREENS = ListedColormap(cm.bamako(np.linspace(0.97, 0, 256)))
_CAMP: dict[str, Any] = {"color": "#00C2D6", "edgecolor": "black", "linewidth": 0.4}
_SHORTFALL = "#F2D49B"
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
    """One layer of one landscape, with its plants, camps and closed ground."""

    @house_style()
    def __init__(self, frame: Frame, layer: str) -> None:
        landscape, self.layer = frame.so_far.landscape, layer
        self.blocks, extent = Blocks(landscape), frame_km(landscape)
        map_in = _WIDTH_IN * extent.height / extent.width
        height_in = _TITLE_IN + map_in + _KEY_IN
        self.canvas = FigureCanvasAgg(figure := Figure((_WIDTH_IN, height_in), DPI))
        self.ax = ax = figure.add_axes((0, _KEY_IN / height_in, 1, map_in / height_in))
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
        bar_ax = figure.add_axes((0.15, (_KEY_IN - 0.17) / height_in, 0.7, 0.1 / height_in))
        bar = figure.colorbar(self.stands, bar_ax, orientation="horizontal", format="{x:g}")
        bar.minorticks_off()
        draw_key(bar, label, landscape, closed=True)

        # Everything from the stands upwards is drawn over a saved copy of the rest.
        layers = [*ax.images, *ax.lines, *ax.collections, *ax.patches, *ax.texts]
        above = (artist for artist in layers if artist.zorder >= self.stands.zorder)
        self.moving = sorted(above, key=lambda artist: artist.zorder)
        for artist in self.moving:
            artist.set_visible(False)
        self.canvas.draw()
        self.ground = self.canvas.copy_from_bbox(figure.bbox)
        for artist in self.moving:
            artist.set_visible(True)

    @house_style()
    def show(self, frame: Frame) -> str:
        """Return a frame's picture, as the source of an HTML image."""
        values = self.blocks.mean(layer_values(frame, self.layer))
        self.stands.set_data(np.maximum(values, self.stands.norm.vmin or 0))
        self.closed.set_data(self.blocks.edges_km(self.blocks.closed(frame.closed)))
        self.camps.set_offsets(frame.camps_km)
        self.camps.set_sizes(6 * np.sqrt(frame.crews))
        self.title.set_text(str(frame.moment))
        self.canvas.restore_region(self.ground)
        for artist in self.moving:
            self.ax.draw_artist(artist)
        return _source(self.canvas)

    def _scale(self) -> Normalize:
        if self.layer == "Effort":
            return LogNorm(*_WORKER_DAYS_PER_HA)
        if self.layer == "Depletion":
            return Normalize(0, 100)
        ground = self.blocks.landscape.ground
        return Normalize(0, np.nanmax(self.blocks.mean(ground.capacity_t / ground.area_ha)))


class Charts:
    """Stock, daily take, and harvest with shortfall, one above another."""

    @house_style()
    def __init__(self) -> None:
        self.canvas = FigureCanvasAgg(figure := Figure((_WIDTH_IN, 6.9), DPI))
        margins = {"left": 0.15, "right": 0.965, "top": 0.955, "bottom": 0.07, "hspace": 0.27}
        self.panels = list(
            figure.subplots(3, sharex=True, height_ratios=(1.5, 1, 1), gridspec_kw=margins)
        )
        figure.align_ylabels()

    @house_style()
    def show(self, frame: Frame, pinned: Frame | None) -> str:
        """Return the years so far beside any pinned run, as the source of an HTML image."""
        for ax in self.panels:
            for artist in [*ax.lines, *ax.collections, *ax.patches]:
                artist.remove()
            ax.relim()
        run, (stock, take, harvest) = frame.so_far, self.panels
        mass = panels.mass_of(run)
        _draw_stock(stock, frame, mass.tonnes)
        panels.draw_line(take, run, "kg_per_worker_day", color=AGENTS, label="Agents")
        panels.draw_record(take, run, "kg_per_worker_day")
        _draw_harvest(harvest, run, mass.tonnes)
        if pinned:
            _draw_pinned(self.panels, pinned.so_far, mass.tonnes)

        # The scales of a run that has not begun, or has taken nothing.
        capacity = run.landscape.capacity_t / mass.tonnes
        least_tops = (capacity, run.scenario.harvesters.max_take_kg / 4, capacity / 100)
        labels = ("Stock ({})", "Daily take\n(kg a worker)", "Harvest ({} a year)")
        for ax, top, label in zip(self.panels, least_tops, labels, strict=True):
            ax.update_datalim([(run.scenario.start_year, top)])
            panels.finish(ax, label.format(mass.unit))
            ax.legend(**_LEGEND)
        panels.over_years(self.panels, run)
        if pinned:
            years, (left, right) = pinned.so_far.annual.year, stock.get_xlim()
            stock.set_xlim(min(left, years.min() - 1), max(right, years.max() + 1))
        self.canvas.draw()
        return _source(self.canvas)


_LEGEND: dict[str, Any] = {
    "loc": "lower left",
    "bbox_to_anchor": (0, 1),
    "ncols": 4,
    "borderaxespad": 0,
    "columnspacing": 1.2,
    "handlelength": 1.6,
}


def _edges(run: Result) -> Any:
    return panels.year_edges(run)[: len(run.annual) + 1]


def _draw_stock(ax: Axes, frame: Frame, tonnes: float) -> None:
    run, annual = frame.so_far, frame.so_far.annual
    agents_t = np.append(annual.stock_start_t.to_numpy(float), frame.stock_t.sum())
    line_t = np.append(run.aggregate.initial_t or 0.0, annual.aggregate_stock_end_t.to_numpy(float))
    now: dict[str, Any] = {"marker": "o", "markersize": 4, "markevery": [-1], "zorder": 3}
    ax.plot(_edges(run), agents_t / tonnes, color=AGENTS, label="Agents", **now)
    ax.plot(_edges(run), line_t / tonnes, "--", color=AGGREGATE, label="Aggregate")
    panels.draw_record(ax, run, "stock_start_t", "stock_end_t", scale=tonnes, label="Inventory")


def _draw_harvest(ax: Axes, run: Result, tonnes: float) -> None:
    # A step drawn from each edge needs a value for the last edge too.
    harvest, shortfall = (
        np.append(run.annual[column].to_numpy(float), 0) / tonnes
        for column in ("harvest_t", "shortfall_t")
    )
    steps: dict[str, Any] = {"step": "post", "linewidth": 0}
    ax.fill_between(_edges(run), harvest, color=AGENTS, alpha=0.75, label="Harvest", **steps)
    demand = harvest + shortfall
    ax.fill_between(_edges(run), harvest, demand, color=_SHORTFALL, label="Shortfall", **steps)
    panels.draw_record(ax, run, "harvest_t", scale=tonnes)


def _draw_pinned(axes: list[Axes], run: Result, tonnes: float) -> None:
    (stock, take, harvest), annual = axes, run.annual
    style: dict[str, Any] = {"color": MUTED, "label": "Pinned", "zorder": 1.5}
    stock_t = np.append(annual.stock_start_t.iloc[0], annual.stock_end_t)
    stock.plot(_edges(run), stock_t / tonnes, **style)
    panels.draw_line(take, run, "kg_per_worker_day", **style)
    harvest_t = np.append(annual.harvest_t, annual.harvest_t.iloc[-1])
    harvest.plot(_edges(run), harvest_t / tonnes, drawstyle="steps-post", **style)


def _source(canvas: FigureCanvasAgg) -> str:
    png = BytesIO()
    Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").save(
        png, "PNG", compress_level=1
    )
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
