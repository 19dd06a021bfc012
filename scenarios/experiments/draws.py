"""Replicates that each take their parameters from a posterior."""

from collections.abc import Collection
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from landscapes.errors import InputError
from landscapes.spellings import one_spelling
from scenarios.experiments.posterior.sample import systematic
from scenarios.schema.loading import load
from scenarios.schema.scenario import Scenario

AnyDraws: TypeAlias = pd.DataFrame | str | PathLike[str]


class Draws:
    """A table with a column for each key, and perhaps ``weight`` and ``landscape_seed``.

    Args:
        source: The table, its CSV file, or a folder from ``calibrate --posterior``. Columns
            with "@" in their names are a run's figures, and are passed over.
        scenario: What the keys will be set on.
        searched: Keys that the table may not hold.
    """

    def __init__(
        self, source: AnyDraws, scenario: Scenario, searched: Collection[str] = ()
    ) -> None:
        self.place = "--draws" if isinstance(source, pd.DataFrame) else f"--draws {source}"
        table = source if isinstance(source, pd.DataFrame) else self._read(Path(source))
        table = table[[name for name in table if "@" not in str(name)]]
        for name, column in table.items():
            for row in np.flatnonzero(~np.isfinite(pd.to_numeric(column, errors="coerce"))):
                raise InputError(f"{self.place}: draw {row + 1} has no number for {name}.")
            if one_spelling(str(name).split(".")) in [one_spelling(k.split(".")) for k in searched]:
                raise InputError(f"{self.place}: {name} cannot be both drawn and varied.")
        self.weights = np.asarray(table.get("weight", np.ones(len(table))), float)
        self.keys = table.drop(columns="weight", errors="ignore").rename(
            columns={"landscape_seed": "landscape.seed"}
        )
        if self.keys.empty or self.weights.min() < 0 or not self.weights.any():
            raise InputError(
                f"{self.place}: it needs a column for each parameter and a row for each draw. "
                "Weights may not be negative, or all 0."
            )
        self.scenario = scenario

    def onto(self, replicates: list[dict[str, int]]) -> list[dict[str, Any]]:
        """Return each replicate's keys with those of a draw, which is chosen by weight."""
        rng = np.random.default_rng(replicates[0]["seed"])
        order = rng.permutation(len(self.keys))
        rows = order[systematic(self.weights[order], len(replicates), rng)]
        drawn = self.keys.iloc[rows].to_dict("records")
        for keys in drawn:
            try:
                load(self.scenario, keys)
            except InputError as error:
                raise InputError(f"{self.place}: {error}") from None
        return [keys | own for keys, own in zip(drawn, replicates, strict=True)]

    def _read(self, path: Path) -> pd.DataFrame:
        path = path / "posterior.csv" if path.is_dir() else path
        try:
            return pd.read_csv(path, encoding="utf-8-sig")
        except (OSError, ValueError) as error:
            cause = error.strerror if isinstance(error, OSError) else "it is not a CSV table"
            raise InputError(
                f"--draws {path}: {cause}. Give the folder that calibrate --posterior wrote, or "
                "its posterior.csv."
            ) from None
