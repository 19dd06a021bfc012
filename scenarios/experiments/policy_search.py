"""A search of the unit cube that needs only to know which of two points is better.

So a cliff, such as the quota beyond which the stock collapses, is as easy to climb to as a hill.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from itertools import product

import numpy as np
from scipy.optimize import minimize
from scipy.stats import qmc

from landscapes.grid import Floats

SETTLED = 0.02  # of each range: a climb whose steps are this short has found its top
_FINEST = 0.002
_SAME_TOP = 0.1
_COVER_SHARE = 0.4


class _OutOfTrials(Exception):
    pass


class Climb:
    """Covers the cube, ends first, and then climbs from the best points by Nelder and Mead's rule.

    Args:
        merits: Tries some points. More is better.
        name: Gives the same for points that stand for the same policy, which is tried once.
        keys: The cube's dimension.
        trials: The most points to try.
    """

    def __init__(
        self,
        merits: Callable[[Sequence[Floats]], Sequence[float]],
        name: Callable[[Floats], Hashable],
        keys: int,
        trials: int,
    ) -> None:
        self.merits, self.name, self.keys, self.trials = merits, name, keys, trials
        self._tried: dict[Hashable, tuple[float, Floats]] = {}
        self._tops: list[Floats] = []

    @property
    def settled(self) -> bool:
        """Whether a climb came to rest at the best point."""
        merit, best = self._ranked()[0]
        return any(
            np.abs(top - best).max() < _SAME_TOP or self._tried[self.name(top)][0] == merit
            for top in self._tops
        )

    def run(self, seed: int) -> None:
        """Spend the trials. Climbs start in turn from the best point and from the next covered."""
        rng = np.random.default_rng(seed)
        count = min(max(math.ceil(_COVER_SHARE * self.trials), 3), self.trials)
        self._try(list(_cover(self.keys, count)))
        step = 0.5 / max(count ** (1 / self.keys) - 1, 2)
        others = [point for _, point in self._ranked()[1:]]
        with suppress(_OutOfTrials):
            self._climb(self._ranked()[0][1], step * np.eye(self.keys))
            for turn in range(self.trials):
                # A simplex can jam against a slanting cliff. One that is turned gets past.
                turned, _ = np.linalg.qr(rng.normal(size=(self.keys, self.keys)))
                start = others.pop(0) if turn % 2 and others else self._ranked()[0][1]
                self._climb(start, step * rng.uniform(0.3, 1) * turned)

    def _climb(self, start: Floats, steps: Floats) -> None:
        simplex = np.vstack([start, start + steps])
        for tolerance in (SETTLED, _FINEST):
            simplex, _ = minimize(
                lambda point: -self._try([_folded(point)])[0],
                simplex[0],
                method="Nelder-Mead",
                options={"initial_simplex": simplex, "xatol": tolerance, "fatol": math.inf},
            ).final_simplex
            self._tops.append(_folded(simplex[0]))

    def _try(self, points: Sequence[Floats]) -> list[float]:
        new = {self.name(point): point for point in points if self.name(point) not in self._tried}
        if len(self._tried) + len(new) > self.trials:
            raise _OutOfTrials
        if new:
            for name, merit in zip(new, self.merits(list(new.values())), strict=True):
                self._tried[name] = merit, new[name]
        return [self._tried[self.name(point)][0] for point in points]

    def _ranked(self) -> list[tuple[float, Floats]]:
        return sorted(self._tried.values(), key=lambda tried: -tried[0])


def _cover(keys: int, count: int) -> Floats:
    """Return the corners, or two opposite ones if they are many, then the middle and the gaps."""
    corners = product((0.0, 1.0), repeat=keys) if 2**keys < count else [[0] * keys, [1] * keys]
    spread = qmc.Sobol(keys, scramble=False).random_base2(count.bit_length())[1:]
    return np.vstack([list(corners), spread])[:count]


def _folded(point: Floats) -> Floats:
    """Return a point mirrored into the cube. Clipping would flatten a simplex against a face."""
    return np.abs((point + 1) % 2 - 1)
