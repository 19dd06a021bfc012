"""The books by zone and by market."""

import numpy as np
import pandas as pd

from landscapes.grid import Floats


class Books:
    """A row a year for each of some names."""

    def __init__(self, kind: str, names: tuple[str, ...]) -> None:
        self.kind, self.names = kind, names
        self._years: dict[int, dict[str, Floats]] = {}

    def close_year(self, year: int, columns: dict[str, Floats]) -> None:
        """Take a year's figures, each with an entry for every name."""
        self._years[year] = columns

    def latest(self, number: int) -> dict[str, float]:
        """Return the last row of one name, or nothing before the first year ends."""
        columns = next(reversed(self._years.values()), {})
        return {name: values.item(number) for name, values in columns.items()}

    def table(self) -> pd.DataFrame:
        """Return all the rows."""
        years = list(self._years.values())
        keys = {
            "year": np.repeat(np.array(list(self._years), int), len(self.names)),
            self.kind: self.names * len(years),
        }
        names = years[0] if years else ()
        columns = {name: np.concatenate([year[name] for year in years]) for name in names}
        return pd.DataFrame(keys | columns, copy=False)
