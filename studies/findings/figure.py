"""The page's one figure."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scenarios.figures.style import AGENTS, AGGREGATE, MUTED, RECORD, house_style, new_figure
from studies.findings.models import STOCK_1905_T
from studies.findings.record import INVENTORIES, OBSERVED

_MODELS = {"aggregate": ("His model, refitted", AGGREGATE), "spatial": ("Spatial model", AGENTS)}
_FITS = {
    "main": "Main fit",
    "exact": "K and past harvest exact",
    "rings": "With tree rings",
    "fox": "Fox growth",
    "logit": "Logit crews",
    "nearest": "Nearest-first crews",
    "no-access": "Access not fitted",
}
_CREWS_ONLY = ("logit", "nearest", "no-access")


@house_style()
def draw(stocks: pd.DataFrame, estimates: pd.DataFrame, anderson_t: float) -> Figure:
    """Draw the fitted histories, and each fit's yield. Both tables are by name and model."""
    figure = new_figure(10, 3.9)
    past, yields = figure.subplots(1, 2, width_ratios=(1.25, 1))
    _histories(past, stocks / 1000)
    _yields(yields, estimates / 1000, anderson_t / 1000)
    figure.legend(*past.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def _histories(ax: Axes, stocks_kt: pd.DataFrame) -> None:
    def from_start(model: str) -> pd.DataFrame:
        ends = stocks_kt.xs(model, level="model").rename(index=lambda year: year + 1)
        return ends.reindex(range(1905, 1976), fill_value=STOCK_1905_T / 1000)

    ax.plot(from_start("anderson")["median"], "--", c=MUTED, label="Anderson's fit")
    for model, (label, colour) in _MODELS.items():
        band = from_start(model)
        ax.fill_between(band.index, band.low, band.high, color=colour, alpha=0.2, lw=0)
        ax.plot(band["median"], c=colour, label=label)
    years = [int(name.removeprefix("stock_")) + 1 for name in INVENTORIES]
    ax.plot(years, [OBSERVED[n][0] / 1000 for n in INVENTORIES], "o", c=RECORD, label="Inventories")
    ax.set(title="Stock of shrub (kt), with 90% bands", ylim=0)


def _yields(ax: Axes, estimates_kt: pd.DataFrame, anderson_kt: float) -> None:
    ax.axvline(anderson_kt, ls="--", c=MUTED)
    for row, name in enumerate(_FITS):
        for shift, (model, (_, colour)) in zip((-0.15, 0.15), _MODELS.items(), strict=True):
            if model == "spatial" or name not in _CREWS_ONLY:
                one = estimates_kt.loc[name, model]
                ax.hlines(row + shift, one.low, one.high, colour)
                ax.plot(one["median"], row + shift, "o", c=colour, ms=5)
    ax.set_yticks(range(len(_FITS)), _FITS.values())
    ax.set(title="Yield (kt a year), with 90% intervals", ylim=(len(_FITS) - 0.5, -0.5))
