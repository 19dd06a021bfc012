"""Simple forecasts of where harvest goes, which a learned model has to beat."""

from collections import deque

import numpy as np

from abm.crews.learning.records import Records
from abm.crews.learning.terms import DISTANCES, Terms
from landscapes.grid import Floats, Ints

RECENT_YEARS = 5  # of a yearly table. A dated logbook's recent shares are those of its last year
BY_MARKET = "past_shares_by_market"


class Baselines:
    """The rows so far, as maps by stand. Each is in proportion to a forecast share."""

    def __init__(self, terms: Terms, in_tonnes: bool) -> None:
        """Count each row by its amount if ``in_tonnes``, and else by its weight as a choice."""
        self.terms, self.in_tonnes = terms, in_tonnes
        per_year = terms.scales.steps_per_year
        self._span = RECENT_YEARS if per_year == 1 else per_year
        self._recent: deque[tuple[int, Ints, Floats]] = deque()
        self._by_market: dict[int, Floats] = {}

    def note(self, step: int, rows: Records) -> None:
        """Add the rows of a step."""
        weight = rows.amount if self.in_tonnes else rows.weight
        self._recent.append((step, rows.place, weight))
        while self._recent[0][0] <= step - self._span:
            self._recent.popleft()
        for market in np.unique(rows.markets).tolist():
            more = self._by_stand(rows.place, weight * (rows.markets == market))
            self._by_market[market] = self._by_market.get(market, 0.0) + more

    def maps(self, stock_t: Floats) -> dict[str, Floats]:
        """Return the forecasts, given the stock that is left on open ground."""
        past = np.sum(list(self._by_market.values()), axis=0)
        _, places, weights = zip(*self._recent, strict=True)
        blurred = self.terms.nearby.sums(past)
        return {
            "past_shares": past,
            "recent_shares": self._by_stand(np.concatenate(places), np.concatenate(weights)),
            **{f"blurred_{d}": b * stock_t for d, b in zip(DISTANCES[1:], blurred, strict=True)},
        }

    def of_market(self, market: int) -> Floats | None:
        """Return the past of the rows that went to one market, if there were any."""
        return self._by_market.get(market)

    def _by_stand(self, place: Ints, weight: Floats) -> Floats:
        return self.terms.places.spread(self.terms.places.tally(place, weight))
