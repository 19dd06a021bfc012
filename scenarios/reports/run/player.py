"""What the report's year slider shows."""

import math
from typing import Any

from matplotlib.figure import Figure

from scenarios.figures.depletion import Moment
from scenarios.figures.film import Film, png
from scenarios.figures.harvest import plot_stock, plot_take
from scenarios.figures.panels import mass_of, settle
from scenarios.figures.style import house_style, new_figure, to_png
from scenarios.reports.page import data_url
from scenarios.results.data import RunData

_MOST_FRAMES = 250
_MOST_FRAME_BYTES = 2_500_000  # a third more as text, which leaves the figures two thirds of 10 MB


def player(film: Film) -> dict[str, Any]:
    """Return the template's values. Places are percentages of the image that they lie on."""
    result, figure = film.result, _charts(film.result)
    top_ax, bottom_ax = figure.axes[0], figure.axes[-1]
    to_figure = top_ax.transData + figure.transFigure.inverted()
    frames = [
        {
            "image": data_url(image),
            "label": str(moment),
            "reading": _reading(result, moment),
            "marker": 100 * float(to_figure.transform((moment.year + moment.at_end - 0.5, 0))[0]),
        }
        for moment, image in _frames(film).items()
    ]
    left, top, right, bottom = film.box
    width, height = film.under.size
    labels = [frame["label"] for frame in frames]
    return {
        "under": data_url(png(film.under)),
        "over": data_url(png(film.over)),
        "stands": {
            "left": 100 * left / width,
            "top": 100 * top / height,
            "width": 100 * (right - left) / width,
            "height": 100 * (bottom - top) / height,
        },
        "charts": data_url(to_png(figure)),
        "marker": {
            "top": 100 * (1 - top_ax.get_position().y1),
            "bottom": 100 * bottom_ax.get_position().y0,
        },
        "frames": frames,
        "first": labels.index(str(Moment(result.summary["lowest_stock_year"]))),
        "every_year": len(frames) > len(result.annual),
    }


@house_style()
def _charts(result: RunData) -> Figure:
    figure = new_figure(4.8, 5.6)
    figure.set_layout_engine("tight", pad=0.5)
    stock, harvest, take = figure.subplots(3, sharex=True, height_ratios=(2, 1, 1.2))
    plot_stock(result, [stock, harvest])
    plot_take(result, take)
    harvest.set_xlabel("")
    figure.align_ylabels()
    return settle(figure)


def _frames(film: Film) -> dict[Moment, bytes]:
    """Return as many years' images as the page has room for."""
    most = min(_MOST_FRAMES, len(film.result.annual))
    heaviest = max(len(png(film.stands(moment))) for moment in film.moments(4))
    most = min(most, max(_MOST_FRAME_BYTES // heaviest, 1))
    while True:
        images = {moment: png(film.stands(moment)) for moment in film.moments(most)}
        if most == 1 or sum(map(len, images.values())) <= _MOST_FRAME_BYTES:
            return images
        most = max(int(most * 0.7), 1)


def _reading(result: RunData, moment: Moment) -> str:
    mass, row = mass_of(result), result.annual.iloc[moment.year - result.scenario.start_year]
    if not moment.at_end:
        return f"stock {mass(row.stock_start_t)}"
    reading = f"stock {mass(row.stock_end_t)}, harvest {mass(row.harvest_t)}"
    if math.isnan(row.kg_per_worker_day):
        return reading
    return f"{reading}, {result.units.take(row.kg_per_worker_day)} a worker-day"
