"""Stock, daily take, and harvest with shortfall, one above another."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from abm.management.rules.tonnage import Quota, Schedule
from abm.schedules import in_year
from scenarios.dashboard.live import Frame
from scenarios.dashboard.picture import WIDTH_IN, image_of, source_of
from scenarios.figures import panels
from scenarios.figures.style import AGENTS, AGGREGATE, DPI, MUTED, house_style
from scenarios.results.data import RunData

_SHORTFALL = "#F2D49B"
_HEADROOM = 1.5  # when a line outgrows its axis, so that this seldom happens
_MARGINS = {"left": 0.16, "right": 0.965, "top": 0.955, "bottom": 0.07, "hspace": 0.27}
_LEGEND: dict[str, Any] = {"ncols": 4, "borderaxespad": 0, "columnspacing": 1, "handlelength": 1.6}


class Charts:
    """The charts of one scenario beside any pinned run.

    Axes and lettering are slow to draw. They are kept until a line outgrows them.
    """

    @house_style()
    def __init__(self, frame: Frame, pinned: Frame | None) -> None:
        run = frame.so_far
        self.canvas = FigureCanvasAgg(figure := Figure((WIDTH_IN, 6.6), DPI))
        self.axes = stock, take, harvest = list(
            figure.subplots(3, sharex=True, height_ratios=(1.5, 1, 1), gridspec_kw=_MARGINS)
        )
        self.has_pinned = pinned is not None
        self.mass = mass = panels.mass_of(run)
        # The first scales. The years drawn here give the legends their entries.
        tops = run.landscape.capacity_t, run.scenario.harvesters.max_take_kg / 2, _asked_t(run)
        for ax, top, unit in zip(self.axes, tops, (mass.size, 1, mass.size), strict=True):
            ax.update_datalim([(run.scenario.start_year, top / unit)])
        years = self._draw_years(frame)
        inventories = ("stock_start_t", "stock_end_t")
        panels.draw_record(stock, run, *inventories, scale=mass.size, label="Inventory")
        panels.draw_record(take, run, "kg_per_worker_day")
        panels.draw_record(harvest, run, "harvest_t", scale=mass.size)
        if pinned:
            self._draw_pinned(pinned.so_far)
        labels = ("Stock ({})", "Daily take\n(kg a worker)", "Harvest\n({} a year)")
        for ax, label in zip(self.axes, labels, strict=True):
            panels.finish(ax, label.format(mass.unit))
            ax.yaxis.set_label_coords(-0.115, 0.5)
            ax.legend(loc="lower left", bbox_to_anchor=(0, 1), **_LEGEND)
        panels.over_years(self.axes, run)
        if pinned:
            edges, (left, right) = _edges(pinned.so_far), stock.get_xlim()
            stock.set_xlim(min(left, edges[0]), max(right, edges[-1]))
        for artist in years:
            artist.remove()
        self.background: Any = None

    @house_style()
    def show(self, frame: Frame) -> str:
        """Return the years so far, as the source of an HTML image."""
        years = self._draw_years(frame)
        for ax in self.axes:
            if ax.dataLim.y1 > ax.get_ylim()[1]:
                ax.set_ylim(0, _HEADROOM * ax.dataLim.y1)
                self.background = None
        if self.background is None:
            self.canvas.draw()
            self.background = self.canvas.copy_from_bbox(self.canvas.figure.bbox)
        self.canvas.restore_region(self.background)
        for artist in years:
            self.canvas.figure.draw_artist(artist)
            artist.remove()
        for line in self.axes[-1].lines:  # the harvest's fill has covered them
            self.canvas.figure.draw_artist(line)
        return source_of(image_of(self.canvas))

    def _draw_years(self, frame: Frame) -> list[Artist]:
        """Add the run's lines as animated artists, which a full draw leaves out."""
        run, (stock, take, harvest), tonnes = frame.so_far, self.axes, self.mass.size
        edges, annual = _edges(run), run.annual.astype(float)
        agents_t = np.append(annual.stock_start_t, frame.stock_t.sum())
        line_t = np.append(run.aggregate.initial_t or 0.0, annual.aggregate_stock_end_t)
        # A step drawn from each edge needs a value at the last edge too.
        taken = np.append(annual.harvest_t, 0) / tonnes
        asked = taken + np.append(annual.shortfall_t, 0) / tonnes
        steps: dict[str, Any] = {"step": "post", "linewidth": 0, "alpha": 0.75}
        now: dict[str, Any] = {"marker": "o", "markersize": 4, "markevery": [-1]}
        panels.draw_line(take, run, "kg_per_worker_day", color=AGENTS, label="Spatial")
        artists: list[Artist] = [
            *stock.plot(edges, agents_t / tonnes, color=AGENTS, label="Spatial", **now),
            *stock.plot(edges, line_t / tonnes, "--", color=AGGREGATE, label="Aggregate"),
            take.lines[-1],
            harvest.fill_between(edges, taken, color=AGENTS, label="Harvest", **steps),
            harvest.fill_between(edges, taken, asked, color=_SHORTFALL, label="Shortfall", **steps),
        ]
        if annual.empty and not self.has_pinned:
            recorded = {point.quantity for point in run.scenario.observed}
            for ax, quantity in ((take, "kg_per_worker_day"), (harvest, "harvest_t")):
                if quantity not in recorded:
                    place: dict[str, Any] = {"ha": "center", "transform": ax.transAxes}
                    artists.append(ax.text(0.5, 0.55, "Press Step or ▶", color="#666", **place))
        for artist in artists:
            artist.set_animated(True)
        return artists

    def _draw_pinned(self, run: RunData) -> None:
        (stock, take, harvest), annual, tonnes = self.axes, run.annual, self.mass.size
        style: dict[str, Any] = {"color": MUTED, "label": "Pinned"}
        stock_t = np.append(annual.stock_start_t.iloc[0], annual.stock_end_t)
        stock.plot(_edges(run), stock_t / tonnes, **style)
        panels.draw_line(take, run, "kg_per_worker_day", **style)
        harvest_t = np.append(annual.harvest_t, annual.harvest_t.iloc[-1])
        harvest.plot(_edges(run), harvest_t / tonnes, drawstyle="steps-post", **style)


def _edges(run: RunData) -> Any:
    return panels.year_edges(run)[: len(run.annual) + 1]


def _asked_t(run: RunData) -> float:
    """Return the most that will be asked in a year if that is known, or else a guess."""
    rule, years = run.scenario.harvest, run.scenario.years
    asked_t = [0.05 * run.landscape.capacity_t]
    if isinstance(rule, Quota):
        asked_t.append(rule.demand_t or 0.0)
    elif isinstance(rule, Schedule):
        asked_t += [t for year, t in (rule.harvest_t or {}).items() if year in years]
        rubber = ((year, t) for year, t in (rule.product_t or {}).items() if year in years)
        asked_t += [t * in_year(rule.harvest_per_product, year) for year, t in rubber]
    return max(asked_t)
