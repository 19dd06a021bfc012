"""How large the study is, and where it keeps what it has done."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from scenarios import Scenario
from scenarios.experiments.running.runner import Runner


class Sizes(NamedTuple):
    """How many draws each part uses. Those of the fits are effective draws."""

    main_fit: int = 320
    other_fit: int = 300
    left_out_fit: int = 100
    main_searches: int = 96
    other_searches: int = 16
    switched: int = 8
    histories: int = 20
    lifetimes: int = 60
    policy_search: int = 48
    policy_check: int = 100
    halvings: int = 3


QUICK = Sizes(2, 1, 1, 3, 2, 1, 2, 2, 3, 1, 0)


@dataclass(frozen=True)
class Study:
    """A folder of finished parts. One that was interrupted resumes from its stored runs."""

    out: Path
    sizes: Sizes
    workers: int | None

    def kept(self, name: str, make: Callable[[], pd.DataFrame]) -> pd.DataFrame:
        """Return a part's table, which is made only if the folder lacks it."""
        path = self.out / f"{name}.csv"
        if not path.exists():
            print(name, file=sys.stderr, flush=True)
            draft = path.with_suffix(".partial")
            table = make()
            self.out.mkdir(parents=True, exist_ok=True)
            table.to_csv(draft, index=False)
            draft.replace(path)
        return pd.read_csv(path)

    def runner(self, name: str, scenario: Scenario) -> Runner:
        """Return a runner that stores a part's runs."""
        running = {"out": self.out / "runs" / name, "workers": self.workers}
        return Runner(name, [scenario], running, 0)


def spread(draws: pd.DataFrame, count: int, by: str) -> pd.DataFrame:
    """Return equally likely draws from weighted ones, at even quantiles of a column, rising."""
    ranked = draws.sort_values(by)
    middles = (np.arange(count) + 0.5) / count * ranked.weight.sum()
    return ranked.iloc[np.searchsorted(ranked.weight.cumsum(), middles)].reset_index(drop=True)


def quantiles(values: ArrayLike, weights: ArrayLike) -> dict[str, float]:
    """Return the weighted median and 90% interval."""
    found = np.quantile(values, [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf")
    return dict(zip(("low", "median", "high"), found.tolist(), strict=True))


def effective(weights: pd.Series) -> float:
    """Return how many independent draws some weighted ones are worth, after Kish."""
    return float(weights.sum() ** 2 / np.square(weights).sum())
