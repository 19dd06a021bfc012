"""Charts of the optional parts: money, surveys, weather, planting and losses."""

from typing import Any

from matplotlib.axes import Axes

from landscapes.errors import InputError
from scenarios.figures.panels import (
    OnePanel,
    Panels,
    as_given,
    draw_line,
    draw_record,
    finish,
    mass_of,
    over_years,
    say_if_empty,
    short,
    stacked,
    year_edges,
)
from scenarios.figures.style import AGENTS, MUTED, PALETTE, house_style
from scenarios.results.data import RunData

_GREEN, _PURPLE, _ORANGE = PALETTE[2:5]


@house_style()
def plot_money(result: RunData, axes: Panels = None) -> Any:
    """Draw the cost of gathering beside the price and any record of it, with profit below.

    Args:
        result: A run with ``[economics]``.
        axes: Two axes, or one for cost and price alone.
    """
    money = _currency(result)
    panels, annual = stacked(axes, 2.7, 2.0), result.annual
    ax, price = panels[0], result.units.price
    draw_line(
        ax, result, "gathering_cost_per_t", price.size, color=AGENTS, label="Cost of gathering"
    )
    given = price.of(annual.price_per_t)
    _draw_steps(ax, result, given, color=_GREEN, label="Price in the scenario")
    draw_record(ax, result, "price_per_t", scale=price.size, label="Recorded price")
    finish(ax, f"{short(result.units.title)}\n({money} {price.unit})")
    for ax in panels[1:]:
        largest = annual[["profit", "tax"]].abs().max(axis=None)
        scale, word = (1e6, "million ") if largest >= 2e6 else (1, "")
        scale, word = (1e3, "thousand ") if 2e4 <= largest < 2e6 else (scale, word)
        ax.axhline(0, color=MUTED, linewidth=0.8)
        _draw_bars(ax, result, annual.profit / scale, color=AGENTS, label="Profit")
        if annual.tax.any():
            _draw_steps(ax, result, annual.tax / scale, color=_ORANGE, label="Tax paid")
        finish(ax, f"Profit a year\n({word}{money})", from_zero=False)
    over_years(panels, result)
    return as_given(panels, axes)


@house_style()
def plot_earnings(result: RunData, axes: Panels = None) -> Any:
    """Draw mean earnings beside the wage, with their spread among crews below.

    Args:
        result: A run with ``[economics]``.
        axes: Two axes, or one for the earnings alone.
    """
    money = _currency(result)
    panels, annual = stacked(axes, 2.4, 1.9), result.annual
    ax = panels[0]
    draw_line(ax, result, "earnings_per_worker_day", color=AGENTS, label="Mean earnings")
    _draw_steps(ax, result, annual.wage_per_day, color=_GREEN, label="Wage elsewhere")
    losses = (annual.earnings_per_worker_day < 0).any()
    finish(ax, f"A worker's day\n({money})", from_zero=not losses)
    for ax in panels[1:]:
        draw_line(ax, result, "earnings_gini", color=AGENTS)
        say_if_empty(ax, result)
        finish(ax, "Spread among\ncrews (Gini)")
    over_years(panels, result)
    return as_given(panels, axes)


@house_style()
def plot_quota_price(result: RunData, axes: OnePanel = None) -> Axes:
    """Draw the price at which quota was leased, in a run with a tradable quota."""
    _require(result, "quota_price_per_t", "the rule 'tradable-quota'")
    (ax,) = stacked(axes, 2.8)
    draw_line(ax, result, "quota_price_per_t", result.units.price.size, color=AGENTS)
    say_if_empty(ax, result)
    finish(ax, f"Price of quota\n({_currency(result)} {result.units.price.unit})")
    over_years([ax], result)
    return ax


@house_style()
def plot_surveys(result: RunData, axes: OnePanel = None) -> Axes:
    """Draw the surveys beside the true stock, in a run with ``[survey]``."""
    _require(result, "surveyed_stock_t", "[survey]")
    (ax,), mass, annual = stacked(axes, 3.2), mass_of(result), result.annual
    draw_line(ax, result, "stock_before_harvest_t", mass.size, color=AGENTS, label="True stock")
    surveyed = annual.surveyed_stock_t / mass.size
    ax.plot(annual.year, surveyed, "o", color=_ORANGE, markersize=4.5, label="Survey", zorder=3)
    _draw_steps(ax, result, surveyed.ffill(), color=_ORANGE, lw=0.9, label="What managers believe")
    finish(ax, f"Stock before harvest ({mass.unit})")
    over_years([ax], result)
    return ax


@house_style()
def plot_weather(result: RunData, axes: OnePanel = None) -> Axes:
    """Draw the weather's factor on growth, in a run with ``[ecology.weather]``."""
    _require(result, "weather", "[ecology.weather]")
    (ax,), weather = stacked(axes, 2.6), result.annual.weather
    _draw_bars(ax, result, weather.clip(lower=1), baseline=1, color=AGENTS, label="Good years")
    _draw_bars(ax, result, weather.clip(upper=1), baseline=1, color=_ORANGE, label="Bad years")
    ax.axhline(1, color=MUTED, linewidth=0.8)
    finish(ax, "Factor on growth", from_zero=False)
    over_years([ax], result)
    return ax


@house_style()
def plot_planting(result: RunData, axes: OnePanel = None) -> Axes:
    """Draw planting, and losses other than harvest, beside wild growth."""
    (ax,), mass, annual = stacked(axes, 3.0), mass_of(result), result.annual
    draw_line(ax, result, "growth_t", mass.size, color=AGENTS, label="Wild growth")
    if annual.planted_t.any():
        _draw_bars(ax, result, annual.planted_t / mass.size, color=_GREEN, label="Planted")
    if annual.lost_t.any():
        _draw_bars(ax, result, -annual.lost_t / mass.size, color=_PURPLE, label="Lost")
    ax.axhline(0, color=MUTED, linewidth=0.8)
    finish(ax, f"Change in stock\n({mass.unit} a year)", from_zero=False)
    over_years([ax], result)
    return ax


def _draw_bars(ax: Axes, result: RunData, values: Any, **style: Any) -> None:
    ax.stairs(values, year_edges(result), fill=True, alpha=0.75, linewidth=0, **style)


def _draw_steps(ax: Axes, result: RunData, values: Any, lw: float = 1.5, **style: Any) -> None:
    ax.stairs(values, year_edges(result), baseline=None, linewidth=lw, zorder=2, **style)


def _currency(result: RunData) -> str:
    _require(result, "profit", "[economics]")
    return short(result.summary["currency"], 14)


def _require(result: RunData, column: str, part: str) -> None:
    if column not in result.annual:
        raise InputError(f"This figure needs a run with {part}.")
