"""The figures of a fit's report."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from abm.aggregate import GROWTH_LAWS, Fit
from abm.aggregate.growth import Array
from scenarios.figures import style
from scenarios.figures.style import AGENTS, AGGREGATE, MUTED, RECORD, house_style, new_figure
from scenarios.fitting.assessment import Assessment
from scenarios.fitting.tracking import during_harvest
from scenarios.results.rounding import four_figures

if TYPE_CHECKING:
    from scenarios.fitting.stochastic import StochasticAssessment


@house_style()
def draw(fit: Assessment) -> dict[str, Figure]:
    """Return the figures that a fit's analyses allow, by the stem of each one's file."""
    plots = {"fit": _history, "residuals": _residuals, "production": _production, "kobe": _kobe}
    found = {name: plot(fit) for name, plot in plots.items()}
    if fit.source.true_stock is not None:
        found["truth"] = draw_truth(fit, fit.source.true_stock)
    if fit.retrospective:
        found["retrospective"] = draw_retrospective(fit, fit.retrospective.fits)
    if fit.projections:
        found["projections"] = _projections(fit)
    return found


def stock_dates(fit: "Fit | StochasticAssessment") -> Array:
    """Return the years at whose start a fit has a stock."""
    return fit.series.years[0] + np.arange(len(fit.stock), dtype=float)


def with_unit(fit: "Assessment | StochasticAssessment", name: str) -> str:
    """Return an axis's label, with the unit of the catch if it is known."""
    return f"{name} ({fit.source.unit})" if fit.source.unit else name


def over_years(axes: Axes, label: str, from_zero: bool = True) -> None:
    """Label axes whose x is the year."""
    axes.set(xlabel="Year", ylabel=label, ylim=(0 if from_zero else None, None))
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(plain_ticks())


def plain_ticks() -> FuncFormatter:
    """Return a formatter that uses neither an offset nor a power of ten."""
    return FuncFormatter(lambda value, _: four_figures(round(value, 12) + 0))


def _history(fit: Assessment) -> Figure:
    series, rows = fit.series, 1 if fit.q is None else 2
    figure = new_figure(height_in=2.7 * rows + 0.5)
    panels = figure.subplots(rows, sharex=True, squeeze=False)[:, 0]
    if fit.q is not None:
        panels[0].plot(series.years, fit.fitted_index, color=AGGREGATE)
        panels[0].plot(series.years, series.index, "o", color=RECORD, markersize=4)
        over_years(panels[0], "Index")
        panels[0].label_outer()
    stock = panels[-1]
    stock.bar(series.years, series.catch, 0.9, align="edge", color=MUTED, label="Catch")
    if fit.bootstrap:
        low, high = np.quantile(fit.bootstrap.stock, [0.025, 0.975], axis=0)
        stock.fill_between(
            stock_dates(fit), low, high, color=AGGREGATE, alpha=0.2, label="95% of refits"
        )
    stock.plot(stock_dates(fit), fit.stock, color=AGGREGATE, label="Fitted")
    stock.axhline(fit.stock_at_msy, color=MUTED, linestyle="--", linewidth=1, label="Stock at MSY")
    if np.isfinite(series.inventory).any():
        dates = series.years + series.inventory_offset
        stock.plot(dates, series.inventory, "s", color=RECORD, markersize=5, label="Inventories")
    over_years(stock, with_unit(fit, "Stock"))
    figure.legend(loc="outside lower center", ncols=5)
    return figure


def _residuals(fit: Assessment) -> Figure:
    figure = new_figure(height_in=2.6)
    axes = figure.subplots()
    axes.axhline(0, color=MUTED, linewidth=1)
    for residuals, marker in ((fit.index_residuals, "o"), (fit.inventory_residuals, "s")):
        axes.vlines(fit.series.years, 0, residuals, color=MUTED, linewidth=1)
        axes.plot(fit.series.years, residuals, marker, color=RECORD, markersize=4)
    over_years(axes, "ln(observed / fitted)", from_zero=False)
    return figure


def _production(fit: Assessment) -> Figure:
    figure = new_figure(height_in=3.4)
    axes = figure.subplots()
    stocks = np.linspace(0, max(fit.K, fit.stock.max()), 300)
    production = GROWTH_LAWS[fit.model].production(stocks, fit.r, fit.K, fit.shape)
    axes.axhline(0, color=MUTED, linewidth=1)
    axes.plot(stocks, production, color=AGGREGATE, label="Production")
    axes.plot(fit.stock[:-1], fit.series.catch, ".-", color=MUTED, linewidth=0.7, label="Catch")
    axes.plot(fit.stock_at_msy, fit.msy, "D", color=AGGREGATE, label="MSY")
    axes.set(xlabel=with_unit(fit, "Stock"), ylabel=with_unit(fit, "Amount a year"))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(plain_ticks())
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _kobe(fit: Assessment) -> Figure:
    figure = new_figure(height_in=4.4)
    axes = figure.subplots()
    size = fit.stock[:-1] / fit.stock_at_msy
    pressure = fit.series.catch / fit.msy / size
    kobe_path(axes, fit.series.years, size, pressure, size.max(), pressure.max())
    axes.legend(loc="upper right")
    return figure


def kobe_path(
    axes: Axes,
    years: NDArray[np.int64],
    size: Array,
    pressure: Array,
    widest: float,
    highest: float,
) -> None:
    """Draw the four quarters of a Kobe plot, and the stock's path through them."""
    right, top = max(2, 1.08 * widest), max(2, 1.12 * highest)
    zones = (
        ((0, 1), (1, top), style.PALETTE[1], 0.3),
        ((1, right), (1, top), style.PALETTE[4], 0.15),
        ((0, 1), (0, 1), style.PALETTE[4], 0.15),
        ((1, right), (0, 1), style.PALETTE[2], 0.2),
    )
    for across, (bottom, upper), colour, alpha in zones:
        axes.fill_between(across, bottom, upper, color=colour, alpha=alpha, linewidth=0)
    axes.plot(size, pressure, ".-", color=RECORD, linewidth=0.8)
    for at, face in ((0, "white"), (-1, RECORD)):
        year = str(years[at])
        axes.plot(size[at], pressure[at], "s", color=RECORD, mfc=face, clip_on=False, label=year)
    axes.set(xlim=(0, right), ylim=(0, top))
    axes.set(xlabel="Stock over the stock at MSY", ylabel="Harvest rate over the rate at MSY")


def draw_truth(fit: "Assessment | StochasticAssessment", true_stock: Array) -> Figure:
    """Draw a run's true stock beside the estimate, and against the daily take."""
    figure = new_figure(height_in=3.4)
    history, tracking = figure.subplots(1, 2, width_ratios=(1.3, 1))
    history.plot(stock_dates(fit), true_stock, color=AGENTS, label="True")
    history.plot(stock_dates(fit), fit.stock, "--", color=AGGREGATE, label="Estimated")
    over_years(history, "Stock (t)")
    history.legend()
    true, take = during_harvest(true_stock, fit.series.catch) / 1000, fit.series.index
    ends = np.array([0, true[np.isfinite(take)].max()])
    slope = np.exp(np.nanmean(np.log(take / true)))
    tracking.plot(ends, slope * ends, color=MUTED, linewidth=1, label="In proportion")
    tracking.plot(true, take, "o", color=AGENTS, markersize=3)
    tracking.set(xlabel="True stock during harvest (kt)", ylabel="Take (kg per worker-day)")
    tracking.set(xlim=(0, None), ylim=(0, None))
    tracking.legend(loc="upper left")
    return figure


def draw_retrospective(
    fit: "Assessment | StochasticAssessment", shorter: Sequence["Fit | StochasticAssessment"]
) -> Figure:
    """Draw the stock as fits to fewer years put it."""
    figure = new_figure(height_in=3.2)
    axes = figure.subplots()
    axes.plot(stock_dates(fit), fit.stock, color=RECORD, label=str(fit.series.years[-1]))
    for each in shorter:
        label = str(each.series.years[-1])
        axes.plot(
            stock_dates(each), each.stock, "o-", linewidth=1, markevery=[-1], ms=4, label=label
        )
    over_years(axes, with_unit(fit, "Stock"))
    figure.legend(title="Data up to", loc="outside right upper")
    return figure


def _projections(fit: Assessment) -> Figure:
    figure = new_figure(height_in=3.6)
    future, risk = figure.subplots(1, 2, width_ratios=(1.8, 1))
    future.plot(stock_dates(fit), fit.stock, color=RECORD)
    projections = sorted(fit.projections or [], key=lambda each: each.quota)
    for each in projections:
        (line,) = future.plot(each.years, each.median, label=four_figures(each.quota))
        risk.plot(each.quota, 100 * each.chance_of_collapse, "o", color=line.get_color())
    over_years(future, with_unit(fit, "Stock"))
    risk.set(xlabel=with_unit(fit, "Quota"), ylabel="Chance of collapse (%)", ylim=(-4, 104))
    risk.xaxis.set_major_formatter(plain_ticks())
    risk.locator_params("x", nbins=3)
    figure.legend(title="Quota a year", loc="outside lower center", ncols=6)
    return figure
