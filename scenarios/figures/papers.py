"""The five papers' figures, drawn afresh."""

import math
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from abm.aggregate import economics
from abm.aggregate.anderson import grow, trajectory
from abm.aggregate.barlow import Grazing
from abm.aggregate.restocking import Restocking
from scenarios.figures.style import AGGREGATE, MUTED, PALETTE, RECORD, house_style, new_figure
from scenarios.papers import anderson, barlow, harte, lacayo, lewis


@house_style()
def draw(source: str) -> dict[str, Figure]:
    """Return one paper's figures, by the stem of each one's file."""
    return _PLOTS[source]()


def _anderson() -> dict[str, Figure]:
    """Return Figure 1, and Tables 3 and 4 as curves."""
    a, stock_kt = anderson.first_row()
    growth = new_figure(height_in=3.4)
    axes = growth.subplots()
    stocks = np.linspace(0, anderson.K_KT, 200)
    crowded = stocks * (1 - stocks / anderson.K_KT)
    axes.plot(stocks, math.log(a) * crowded, label="Continuous logistic (paper's eq. 1)")
    axes.plot(
        stocks, grow(stocks, a, anderson.K_KT) - stocks, label="Yearly logistic, exact (eq. 4)"
    )
    axes.plot(stocks, (a - 1) * crowded, "--", color=MUTED, label="Its approximation (eq. 5)")
    axes.set(xlabel="Stock (kt)", ylabel="Growth (kt a year)", ylim=(0, None))
    axes.legend(loc="lower center")

    history = new_figure(height_in=3.6)
    axes = history.subplots()
    dates = np.append(anderson.YEARS, anderson.YEARS[-1] + 1)
    fit = anderson.fit_to_all_inventories()
    axes.bar(
        anderson.YEARS + 0.5,
        anderson.yearly_rubber_t() / 100,
        color=MUTED,
        label="Harvest, 10 times rubber",
    )
    axes.plot(
        dates, [anderson.START_KT, *stock_kt], color=AGGREGATE, label=f"The paper: a = {a:.4f}"
    )
    axes.plot(dates, fit.stock, "--", label=f"All inventories: a = {math.exp(fit.r):.4f}")
    counted = {1904: anderson.START_KT, **anderson.YEAR_END_INVENTORIES_KT}
    axes.plot(np.add([*counted], 1), [*counted.values()], "o", color=RECORD, label="Inventories")
    axes.set(xlabel="Year", ylabel="Shrub (kt)")
    axes.legend(loc="lower right")

    plants = new_figure(height_in=3.4)
    axes = plants.subplots()
    for rubber_t in (5000, 4000, 3500, 3000, 2500, 1500):
        harvest_kt = np.full(30, rubber_t * anderson.SHRUB_KT_PER_RUBBER_T)
        stock_kt = trajectory(anderson.RECOVERED_KT, harvest_kt, anderson.PLANNED_A, anderson.K_KT)
        axes.plot([anderson.RECOVERED_KT, *stock_kt], label=f"{rubber_t:,} t")
    axes.set(xlabel="Years of harvest", ylabel="Stock (kt)", ylim=(0, None))
    plants.legend(title="Rubber a year", loc="outside right upper")
    return {"anderson-growth": growth, "anderson-history": history, "anderson-plants": plants}


def _barlow() -> dict[str, Figure]:
    """Return Figures 1 to 4."""
    return {
        "barlow-yield": _yield_curves(),
        "barlow-isoclines": _isoclines(),
        "barlow-variability": _disturbances(),
    }


def _yield_curves() -> Figure:
    figure = new_figure(height_in=6)
    columns = figure.subplots(3, 3, sharey="row").T
    for p, (growth, by_consumers, by_effort) in zip(barlow.CHECKS, columns, strict=True):
        model = Grazing(p)
        vegetation = np.linspace(0, model.K, 300)
        growth.plot(vegetation, model.vegetation_growth(vegetation))
        growth.set(title=f"p = {p}", xlabel="Vegetation")
        limits = (0, model.stabilising_effort(), model.extinction_effort)
        for line, low, high in zip(("--", "-"), limits, limits[1:], strict=False):
            effort = np.linspace(low, high, 200)
            harvest = model.sustained_yield(effort)
            by_consumers.plot(model.equilibrium(effort).consumers, harvest, line, color=PALETTE[0])
            by_effort.plot(effort, harvest, line, color=PALETTE[0])
        by_consumers.set(xlabel="Consumers")
        by_effort.set(xlabel="Effort (a year)")
    for axes, label in zip(columns[0], ("Growth", "Yield", "Yield"), strict=True):
        axes.set(ylabel=f"{label} a year", ylim=(0, None))
    return figure


def _isoclines() -> Figure:
    figure = new_figure(height_in=3.2)
    panels = figure.subplots(1, 3, sharey=True)
    for p, axes in zip(barlow.CHECKS, panels, strict=True):
        model = Grazing(p)
        vegetation = np.linspace(0, model.K, 300)
        axes.plot(vegetation, model.vegetation_isocline(vegetation), color=RECORD)
        for effort, colour in zip((0.05, 0.25), PALETTE, strict=False):
            V, H = map(float, model.equilibrium(effort))
            axes.axvline(V, linestyle="--", linewidth=1, color=colour, label=f"E = {effort}")
            path = model.trajectory(0.9 * V, H, np.linspace(0, 25, 500), effort)
            axes.plot(*path, linewidth=1, color=colour)
        axes.set(title=f"p = {p}", xlabel="Vegetation", ylim=(0, 1200))
    panels[0].set(ylabel="Consumers")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def _disturbances() -> Figure:
    figure = new_figure(height_in=3)
    recovery, by_sd, by_cv = figure.subplots(1, 3, width_ratios=(1.5, 1, 1))
    model, years = Grazing(), np.linspace(0, 50, 300)
    for effort in (0.05, 0.3):
        V, H = map(float, model.equilibrium(effort))
        consumers = model.trajectory(0.8 * V, H, years, effort).consumers
        recovery.plot(years, consumers / H, label=f"E = {effort}")
    recovery.set(xlabel="Years", ylabel="Yield over its equilibrium")
    recovery.legend()
    _, sd, cv = barlow.simulated()
    for axes, values, name in ((by_sd, sd, "SD"), (by_cv, cv, "CV")):
        axes.plot(barlow.EFFORTS, values, "o-")
        axes.axvline(model.effort_at_msy(), color=MUTED, linewidth=1)
        axes.set(xlabel="Effort (grey: MSY)", ylabel=f"{name} of the yield", ylim=(0, None))
    return figure


def _harte() -> dict[str, Figure]:
    """Return Figure III-10 and the economics that the chapter derives."""
    figure = new_figure(height_in=5.6)
    (growth, yields), (money, discounted) = figure.subplots(2, 2)
    stock, effort = np.linspace(0, harte.K, 200), np.linspace(0, harte.r, 200)
    growth.plot(stock / 1000, harte.MODEL.growth(stock), label="Logistic")
    growth.plot(stock / 1000, harte.SCARCE_MATES.growth(stock), label="Allee effect")
    growth.axhline(0, color=MUTED, linewidth=1)
    growth.set(xlabel="Stock (thousands)", ylabel="Growth a year")
    growth.legend(loc="lower left")

    yields.plot(effort, harte.MODEL.sustained_yield(effort))
    borne = np.linspace(0, harte.SCARCE_MATES.critical_effort * (1 - 1e-9), 200)
    kept = [E * harte.SCARCE_MATES.equilibria(effort=E)[-1].stock for E in borne]
    yields.plot([*borne, borne[-1]], [*kept, 0])
    yields.set(xlabel="Effort (a year)", ylabel="Sustained yield a year")

    money.plot(effort, harte.PRICE * harte.MODEL.sustained_yield(effort), label="Income")
    money.plot(effort, harte.COST * effort, color=MUTED, label="Cost")
    states = {"Greatest profit": economics.greatest_profit, "Open access": economics.open_access}
    for (label, state_of), marker in zip(states.items(), "os", strict=True):
        state = state_of(harte.MODEL, harte.PRICE, harte.COST)
        money.plot(state.effort, harte.PRICE * state.harvest, marker, color=RECORD, label=label)
    money.set(xlabel="Effort (a year)", ylabel="Money a year", ylim=(0, 12_000))
    money.legend(loc="upper left", ncols=2)

    rates = np.linspace(0, 0.3, 100)
    best = [
        economics.discounted_optimum(harte.MODEL, harte.PRICE, harte.COST, rate).stock / harte.K
        for rate in rates
    ]
    discounted.plot(100 * rates, best)
    discounted.axhline(0.5, color=MUTED, linewidth=1)
    discounted.set(xlabel="Discount rate (%)", ylabel="Best stock over K", ylim=(0, 0.7))
    return {"harte-economics": figure}


def _lacayo() -> dict[str, Figure]:
    """Return Figures 1 to 4, with the exact solution beside the paper's."""
    figure = new_figure(height_in=6)
    panels = {
        "Quota, no seeding": (lacayo.UNTOUCHED, "quota", "h", (0, 8, 20, 30)),
        "Quota of 24, with seeding": (
            Restocking(lacayo.r, lacayo.K, quota=24),
            "seeding",
            "α",
            (0, 12, 24, 30),
        ),
        "Effort, no seeding": (lacayo.UNTOUCHED, "effort", "qE", (0, 0.1, 0.3, 1)),
        "Effort of 0.3, with seeding": (
            Restocking(lacayo.r, lacayo.K, effort=0.3),
            "seeding",
            "α",
            (0, 12, 30),
        ),
    }
    grid = figure.subplots(2, 2, sharex=True, sharey=True)
    years = np.linspace(0, 15, 3000, endpoint=False)
    for axes, (title, (base, name, symbol, values)) in zip(grid.flat, panels.items(), strict=True):
        for value, colour in zip(values, PALETTE, strict=False):
            model = replace(base, **{name: value})
            axes.plot(years, model.stock(lacayo.INITIAL, years), color=colour, linewidth=0.6)
            smooth = model.approximate_stock(lacayo.INITIAL, years)
            axes.plot(years, smooth, color=colour, label=f"{symbol} = {value}")
        axes.set(title=title, xlabel="Years", ylabel="Stock", ylim=(0, 180))
        axes.legend(loc="upper left", ncols=2)
        axes.label_outer()
    return {"lacayo-seeding": figure}


def _lewis() -> dict[str, Figure]:
    """Return Figures 1 and 2, and the plots that the exercises ask for."""
    figure = new_figure(height_in=5.6)
    (rate, paths), (whale, anchovy) = figure.subplots(2, 2)
    stock, years = np.linspace(0, lewis.EXERCISE.K, 200), np.linspace(0, 2, 600)
    rate.plot(stock, lewis.EXERCISE.growth(stock) - 4)
    rate.axhline(0, color=MUTED, linewidth=1)
    for level, stable in lewis.EXERCISE.equilibria(quota=4):
        rate.plot(level, 0, "o", color="black", markerfacecolor="black" if stable else "white")
        paths.axhline(level, color=MUTED, linewidth=1, linestyle="-" if stable else "--")
    rate.set(title="P' = P(5 - P) - 4", xlabel="Stock", ylabel="Change a year")
    for initial in (0.5, 0.95, 1.1, 2, 3, 5.5):
        paths.plot(years, lewis.EXERCISE.stock(initial, years, quota=4), color=PALETTE[0])
    paths.set(title="Its solutions", xlabel="Years", ylabel="Stock", ylim=(0, None))

    years = np.linspace(0, 100, 400)
    rules = {
        "No harvest": {},
        "Quota 2,310": {"quota": float(lewis.WHALE.largest_safe_quota(lewis.WHALES_IN_1976)) / 2},
        "Effort 0.02": {"effort": lewis.WHALE.effort_at_msy / 2},
        "Quota 8,000": {"quota": lewis.WHALE.msy},
    }
    for label, rule in rules.items():
        whale.plot(
            years, lewis.WHALE.stock(lewis.WHALES_IN_1976, years, **rule) / 1000, label=label
        )
    whale.set(title="Fin whale", xlabel="Years from 1976", ylabel="Thousands", ylim=(0, None))
    whale.legend(loc="lower right")
    anchovy.plot(lewis.ANCHOVY_YEARS, lewis.anchovy_stock(), "o-")
    anchovy.set(title="Anchovy", xlabel="Year", ylabel="Million tons", ylim=(0, None))
    anchovy.set_xticks(lewis.ANCHOVY_YEARS[1::4])
    return {"lewis-harvest": figure}


_PLOTS = {
    anderson.SOURCE: _anderson,
    barlow.SOURCE: _barlow,
    harte.SOURCE: _harte,
    lacayo.SOURCE: _lacayo,
    lewis.SOURCE: _lewis,
}
