"""Least squares for a noisy model, in the unit cube of the keys' ranges.

Every point meets the same seeds. What noise remains is stepped over, by taking differences across
a good part of each range.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import qmc

from landscapes.grid import Floats

# Given points and a number of replicates: residuals by point, replicate and observation.
Residuals = Callable[[Floats, int], Floats]

_STARTS = 4
_COARSE_STEP, _FINE_STEP, _SPREAD_STEP = 0.05, 0.02, 0.05
_PULL = 0.1  # toward mid-range: too weak to move what the data fix, it steadies what they do not
_CLOSE_ENOUGH = 0.25  # a sum of squares that no other start could usefully better
_UNIFORM_VARIANCE = 1 / 12


class _OutOfRuns(Exception):
    pass


def scatter(keys: int, seed: int) -> Floats:
    """Return points that cover the cube evenly, at least eight for each key."""
    return qmc.Sobol(keys, rng=seed).random_base2((8 * keys - 1).bit_length())


class Search:
    """Looks for the point with the least sum of squares, within a number of runs.

    Attributes:
        best: The best point so far.
        misfit: Its sum of squares.
        ran_out: Whether the runs were spent before any descent had ended.
    """

    def __init__(
        self, residuals: Residuals, least_steps: Sequence[float], replicates: int, runs: int
    ) -> None:
        self.residuals, self.least_steps = residuals, np.array(least_steps)
        self.replicates, self.runs_left = replicates, runs
        self.best, self.misfit = np.full(len(least_steps), 0.5), np.inf
        self.ran_out = True
        self._known: dict[bytes, Floats] = {}

    def descend_from(self, starts: Floats) -> None:
        """Descend from the most promising of some points in turn, and then refine the best."""
        self.runs_left -= len(starts)
        misfits = np.square(self.residuals(starts, 1)).sum(axis=(1, 2))
        ranked = starts[np.argsort(misfits, kind="stable")[:_STARTS]]
        self.best = ranked[0]
        for_refining = max(self.runs_left, 0) // 3
        self.runs_left -= for_refining
        with suppress(_OutOfRuns):
            for start in ranked:
                self._descend(start, _COARSE_STEP, central=False)
                if self.misfit < _CLOSE_ENOUGH:
                    break
        self.runs_left += for_refining
        with suppress(_OutOfRuns):
            self._descend(self.best, _FINE_STEP, central=True)

    def share_left(self) -> Floats:
        """Return each key's standard deviation given the data, over that of its whole range.

        It comes from the slopes at the best point, with every other key free to make up for it.
        """
        lows, highs = self._neighbours(self.best, _SPREAD_STEP, central=True)
        below, above = np.split(self.residuals(np.vstack([lows, highs]), self.replicates), 2)
        # Shortfall, the last residual, is a wall on one side and says nothing about the other.
        slopes = (above - below)[..., :-1] / np.diag(highs - lows)[:, None, None]
        total, count = slopes.sum(axis=1), self.replicates
        information = total @ total.T
        if count > 1:  # a replicate's slope times itself would count its noise as knowledge
            information -= np.einsum("kro,lro->kl", slopes, slopes)
            information /= count * (count - 1)
        strengths, directions = np.linalg.eigh(information)
        return np.sqrt(directions**2 @ (1 / (1 + np.maximum(strengths, 0) * _UNIFORM_VARIANCE)))

    def _descend(self, start: Floats, step: float, central: bool) -> None:
        def slopes(point: Floats) -> Floats:
            lows, highs = self._neighbours(point, step, central)
            below, above = np.split(self._mean(np.vstack([lows, highs])), 2)
            return (above - below).T / np.diag(highs - lows)

        # SciPy sizes its first step by the distance from 0, so the cube is moved off it.
        least_squares(
            lambda moved: self._mean(moved[None] - 1)[0],
            start + 1,
            lambda moved: slopes(moved - 1),
            bounds=(1, 2),
            xtol=step / 100,
            ftol=0.02,
            max_nfev=30,
        )
        self.ran_out = False

    def _neighbours(self, point: Floats, step: float, central: bool) -> tuple[Floats, Floats]:
        """Return, for each key, the two points between which its slope is taken."""
        steps = np.maximum(step, self.least_steps)
        if central:
            return np.clip(point - np.diag(steps), 0, 1), np.clip(point + np.diag(steps), 0, 1)
        inward = np.diag(np.where(point < 0.5, steps, -steps))
        return np.tile(point, (point.size, 1)), np.clip(point + inward, 0, 1)

    def _mean(self, points: Floats) -> Floats:
        """Return the residuals of each point, as means over replicates."""
        points = points.round(9)
        new = {point.tobytes(): point for point in points if point.tobytes() not in self._known}
        if len(new) * self.replicates > max(self.runs_left, 0):
            raise _OutOfRuns
        if new:
            self.runs_left -= len(new) * self.replicates
            means = self.residuals(np.array(list(new.values())), self.replicates).mean(axis=1)
            for (name, point), mean in zip(new.items(), means, strict=True):
                self._known[name] = residuals = np.append(mean, _PULL * (point - 0.5))
                if residuals @ residuals < self.misfit:
                    self.best, self.misfit = point, float(residuals @ residuals)
        return np.array([self._known[point.tobytes()] for point in points])
