"""The record to fit, from a user's table or from a result folder."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from abm.aggregate import Series
from abm.aggregate.growth import Array
from landscapes.errors import InputError
from scenarios import tables
from scenarios.results.folder import read_manifest
from scenarios.tables import Column, Table, TableOptions

# Such a header names a time of year, so it is used only when the user names it and its time.
_STOCK_WORDS = tuple(word for word in tables.STOCK_WORDS if not word.endswith(" end"))
_OBSERVATIONS = {
    "index": (*tables.INDEX_WORDS, *tables.TAKE_WORDS),
    "effort": tables.EFFORT_WORDS,
    "stock": _STOCK_WORDS,
}
_RUN_COLUMNS = (
    *("year", "stock_start_t", "stock_end_t", "harvest_t"),
    *("planted_t", "lost_t", "kg_per_worker_day"),
)


@dataclass(frozen=True, eq=False)
class Source:
    """A record, and what is known about it.

    Attributes:
        path: The table or folder.
        series: The record.
        unit: The unit of the catch, if it was stated.
        observed: What the observations are, in words.
        true_stock: In a run, the spatial model's stock on the dates of ``Fit.stock``.
        warnings: What the model leaves out of this record.
    """

    path: Path
    series: Series
    unit: str | None
    observed: str
    true_stock: Array | None = None
    warnings: tuple[str, ...] = ()

    def until(self, year: int) -> Self:
        """Return the source without the years after one."""
        first, last = self.series.years[[0, -1]]
        if not first <= year <= last:
            raise InputError(f"{self.path} covers {first}-{last}, so it cannot end in {year}.")
        true_stock = None if self.true_stock is None else self.true_stock[: year - first + 2]
        return replace(self, series=self.series.until(year), true_stock=true_stock)


def read_table(path: Path, options: TableOptions, index_at: str, stock_at: str) -> Source:
    """Read the catch, with an index or effort, inventories, or both."""
    if {"index", "effort"} <= options.names.keys():
        raise InputError("Give --index-column or --effort-column, not both.")
    unwanted = {"index": "effort", "effort": "index"}
    left_out = {unwanted.get(name) for name in options.names}
    columns = [
        Column(name, aliases, required=False, blanks=True)
        for name, aliases in _OBSERVATIONS.items()
        if name not in left_out
    ]
    table = tables.read_yearly(path, [Column("catch", tables.CATCH_WORDS), *columns], options)
    found = [name for name in _OBSERVATIONS if name in table.frame]
    if not found:
        raise InputError(
            f"{path}: a fit needs an index, effort or inventories beside the catch. Name the "
            "column with --index-column, --effort-column or --stock-column."
        )
    found = [name for name in found if table.frame[name].notna().any()]
    given: dict[str, Any] = {"index_at": index_at, "inventory_at": stock_at}
    observed = []
    if relative := next((name for name in ("index", "effort") if name in found), None):
        given[relative] = table.frame[relative]
        when = "at the start of each year" if index_at == "start" else "over each year's harvest"
        observed.append(f"{'the index' if relative == 'index' else 'catch over effort'} {when}")
    if "stock" in found:
        given["inventory"] = _in_unit_of_catch(table, path)
        observed.append(f"inventories at the {stock_at} of their years")
    series = _series(path, table.frame["year"], table.frame["catch"], **given)
    return Source(path, series, table.units["catch"], " and ".join(observed))


def read_run(folder: Path) -> Source:
    """Read a run's harvest and daily take, and the true stock that an analyst would not know."""
    manifest = read_manifest(folder)
    if manifest is None or manifest.get("kind") != "run":
        raise InputError(
            f"{folder} is a folder, but not one that `guayule run` wrote. Name a run's folder, "
            "or a table of catch and index."
        )
    path = folder / "annual.csv"
    try:
        annual = pd.read_csv(path, usecols=_RUN_COLUMNS, dtype=float).sort_values("year")
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a run's table: {error}") from None
    # Crews that worked and found nothing say only that the stock is too sparse to measure.
    take = annual["kg_per_worker_day"].replace(0, np.nan)
    series = _series(path, annual["year"], annual["harvest_t"], index=take, index_at="harvest")
    true_stock = np.append(annual["stock_start_t"].iloc[0], annual["stock_end_t"])
    unseen = "This run has planting or other losses. The fit knows of neither, and absorbs them."
    warnings = (unseen,) if annual[["planted_t", "lost_t"]].to_numpy().any() else ()
    observed = "daily take over each year's harvest"
    return Source(folder, series, "t", observed, true_stock, warnings)


def _series(path: Path, years: pd.Series, catch: pd.Series, **observations: Any) -> Series:
    try:
        return Series.of(years, catch, **observations)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _in_unit_of_catch(table: Table, path: Path) -> Array:
    stock, own, wanted = table.frame["stock"].to_numpy(), table.units["stock"], table.units["catch"]
    if own is None and wanted is None:
        return stock
    if own is None or wanted is None:
        bare, unit = ("stock", wanted) if own is None else ("catch", own)
        raise InputError(
            f"{path}: the {bare} column states no unit, and the other is in {unit}. Inventories "
            f"and catch must be comparable, so put the unit in its header, as in '{bare} ({unit})'."
        )
    try:
        return tables.convert(stock, own, wanted)
    except InputError as error:
        raise InputError(f"{path}, stock column: {error} It must match the catch.") from None
