"""A summary in a few lines of text, and the way that numbers are written for readers."""

from typing import Any, NamedTuple, Self


def rounded(value: float) -> str:
    """Return a number with three significant figures, or whole from 100 up."""
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.3g}" if abs(value) >= 0.001 else "0" if not value else f"{value:.1e}"


def span(first: int, last: int) -> str:
    """Return one year or a range of years."""
    return str(first) if first == last else f"{first} to {last}"


def count(number: int, noun: str) -> str:
    """Return a number of things, as in ``1 year`` and ``1,200 years``."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


class Mass(NamedTuple):
    """The one unit in which a run's shrub is shown."""

    unit: str
    tonnes: float

    @classmethod
    def for_capacity(cls, capacity_t: float) -> Self:
        """Return the unit that suits a landscape."""
        return cls("kt", 1000) if capacity_t >= 50_000 else cls("t", 1)

    def __call__(self, amount_t: float) -> str:
        """Return an amount with its unit. One too small for the unit is given in tonnes."""
        if 0 < abs(amount_t) < self.tonnes:
            return f"{rounded(amount_t)} t"
        return f"{rounded(amount_t / self.tonnes)} {self.unit}"


def first_shortfall(figures: dict[str, Any]) -> str | None:
    """Return when the agents or the aggregate line first fall short, if they do."""
    if figures["first_shortfall_year"] is None:
        return None
    year, number = figures["first_shortfall_year"], figures["first_shortfall_year_of_run"]
    return f"{year} (year {number:,} of the run)"


def has_dip(summary: dict[str, Any]) -> bool:
    """Return whether the lowest stock lies well below both the first and the last."""
    ends_t = min(summary["initial_stock_t"], summary["final_stock_t"])
    return ends_t - summary["lowest_stock_t"] > 0.02 * summary["capacity_t"]


def headlines(summary: dict[str, Any]) -> list[tuple[str, str]]:
    """Return the lines that the command prints and a notebook shows, each with its label."""
    mass, line = Mass.for_capacity(summary["capacity_t"]), summary["aggregate"]
    short, line_short = first_shortfall(summary), first_shortfall(line)
    lines = {
        "Years": span(summary["start_year"], summary["end_year"]),
        "Stock": f"{mass(summary['initial_stock_t'])} at the start, "
        f"{mass(summary['final_stock_t'])} at the end",
        "Lowest year end": f"{mass(summary['lowest_stock_t'])} in {summary['lowest_stock_year']}",
        "Harvest": f"{mass(summary['total_harvest_t'])} in all",
        "Shortfall": f"{mass(summary['total_shortfall_t'])}, first in {short}" if short else "none",
        "Aggregate line": f"runs out in {line_short}"
        if line_short
        else f"{mass(line['final_stock_t'])} at the end",
        "Aggregate MSY": f"{mass(line['msy_t']['exact'])} a year (exact)",
    }
    if summary["net_present_value"] is not None:
        lines["Net present value"] = (
            f"{rounded(summary['net_present_value'])} {summary['currency']}"
        )
    if summary["fit"] and summary["fit"]["agents_rms_error"] is not None:
        fitted = ", with fitted parameters" if summary["fit"]["fitted"] else ""
        lines["Against the record"] = f"{summary['fit']['agents_rms_error']:.1%} RMS error{fitted}"
    return list(lines.items())


def limit_warning(summary: dict[str, Any]) -> str | None:
    """Return a warning if the limit on workers may be the cause of a shortfall."""
    years = summary["years_at_worker_limit"]
    if not years:
        return None
    return (
        f"In {count(len(years), 'year')}, first in {years[0]}, every crew that could be hired was "
        "at work and demand still went unmet. That shortfall may come from "
        "harvesters.max_workers and not from a lack of shrub."
    )
