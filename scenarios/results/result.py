"""What a run leaves."""

from dataclasses import dataclass
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from abm.ledger import Aggregate
from landscapes.errors import InputError
from landscapes.grid import Flags, Floats
from landscapes.landscape import Landscape
from scenarios.results.headlines import headlines
from scenarios.results.summary import summarise
from scenarios.schema.scenario import Scenario

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from xarray import DataArray


@dataclass(frozen=True, eq=False)
class StandHistory:
    """The stands through the years. Arrays have a column for each stand of the landscape."""

    initial_t: Floats
    stock_t: Floats  # a row for the end of each year
    closed: Flags  # a row for each year
    harvest_t: Floats  # over all years
    worker_days: Floats  # over all years
    haul_km: Floats
    ease: Floats

    @cached_property
    def lowest_t(self) -> Floats:
        """Each stand's least stock, at the start or at the end of any year."""
        return np.minimum(self.initial_t, self.stock_t.min(axis=0))


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A finished run.

    ``scenario``, ``annual``, ``summary``, ``stock``, ``depletion``, ``patches`` and ``save`` are
    public. The other attributes serve the figures and may change.

    Attributes:
        scenario: What was run.
        annual: A row a year, as in ``annual.csv``.
    """

    scenario: Scenario
    annual: pd.DataFrame
    landscape: Landscape  # with any plantations
    aggregate: Aggregate  # with every value filled in
    plants: dict[str, tuple[float, float]]
    years_at_limit: list[int]  # those in which every crew was hired and demand still went unmet
    map_checksums: dict[Path, str]  # as the files were when the run read them
    _history: StandHistory | None

    @property
    def history(self) -> StandHistory:
        """The stands through the years."""
        if self._history is None:
            raise InputError(
                "This result has no maps, as it was run with maps=False. Run it again without that."
            )
        return self._history

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The headline figures, as in ``summary.json``."""
        return summarise(self)

    @property
    def stock(self) -> "DataArray":
        """Tonnes in each cell at the end of each year, as in ``stock.nc``. Years load on use."""
        from scenarios.results.arrays import stock_array

        return stock_array(self)

    @property
    def depletion(self) -> "DataArray":
        """The share of each wild stand's capacity gone at its lowest, as in ``depletion.tif``."""
        from scenarios.results.arrays import depletion_array

        return depletion_array(self)

    @cached_property
    def patches(self) -> "GeoDataFrame":
        """The connected patches of stands with their figures, as in ``stands.gpkg``."""
        from scenarios.results.stand_maps import patch_table

        return patch_table(self)

    def save(
        self, folder: str | PathLike[str], figures: bool = True, animate: bool = False
    ) -> None:
        """Write the result folder, whole or not at all.

        Args:
            folder: A new or empty folder, or one with an earlier result, which is replaced.
            figures: Whether to write ``figures/`` and ``report.html``.
            animate: Whether to write ``depletion.gif``.

        Raises:
            InputError: The folder holds anything else, or the run kept no maps.
        """
        from scenarios.results.saving import save

        save(self, Path(folder), figures, animate)

    def __repr__(self) -> str:
        lines = dict(headlines(self.summary))
        return f"<Result of {self.scenario.title!r}: {lines['Years']}, stock {lines['Stock']}>"

    def _repr_html_(self) -> str:
        left = 'style="text-align: left"'
        rows = "".join(
            f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(text)}</td></tr>"
            for label, text in headlines(self.summary)
        )
        # The classes keep a notebook from reading a user's dollar signs as mathematics.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"<caption {left}>{escape(self.scenario.title)}</caption>{rows}</table>"
        )
