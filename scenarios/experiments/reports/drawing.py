"""What the figures of experiments share."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from scenarios.figures.style import new_figure

THOUSANDS = FuncFormatter(lambda value, _: f"{value:,.10g}")


def panels(count: int, across: int = 2, height_in: float = 2.9) -> tuple[Figure, list[Axes]]:
    """Return a figure with a number of panels in rows."""
    across = min(across, count)
    down = math.ceil(count / across)
    figure = new_figure(height_in=height_in * down + 0.5)
    return figure, [figure.add_subplot(down, across, place + 1) for place in range(count)]


def rows_figure(count: int) -> tuple[Figure, Axes]:
    """Return a figure with room for some named rows."""
    figure = new_figure(height_in=1.4 + 0.42 * count)
    return figure, figure.add_subplot()


def name_rows(ax: Axes, names: Sequence[str]) -> None:
    """Name the rows of a chart from the top down."""
    ax.set_yticks(range(len(names)), [textwrap.fill(name, 36) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def spans(ax: Axes, low: Any, high: Any, shift: float = 0.0, **style: Any) -> None:
    """Draw an interval in each row."""
    ax.hlines(np.arange(len(low)) + shift, low, high, **style)


def shared_legend(figure: Figure, ax: Axes, title: str | None = None) -> None:
    """Put one panel's legend under the whole figure."""
    handles, labels = ax.get_legend_handles_labels()
    if handles:
        across = max(1, min(len(labels), 75 // (max(map(len, labels)) + 6)))
        figure.legend(handles, labels, loc="outside lower center", ncols=across, title=title)


def is_numeric(column: pd.Series) -> bool:
    """Return whether a key's values can lie along an axis."""
    return column.dtype.kind in "if"
