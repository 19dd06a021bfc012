"""The market in which crews lease a tradable quota, trip by trip."""

import numpy as np

from abm.crews.camps import Camps
from abm.crews.hiring import Workforce
from landscapes.grid import Floats


class QuotaMarket:
    """One year's auctions.

    Args:
        workforce: The crews.
        net_per_t: What a tonne at the market earns a crew.
        haul_per_t_km: The cost of hauling.
        wage_per_day: What a worker gives up by going.
    """

    def __init__(
        self, workforce: Workforce, net_per_t: float, haul_per_t_km: float, wage_per_day: float
    ) -> None:
        self.workforce, self.net_per_t = workforce, net_per_t
        self.haul_per_t_km, self.wage_per_day = haul_per_t_km, wage_per_day
        self.holders = workforce.hired[:0]  # none until the first auction
        self._price = 0.0
        self._paid = np.zeros_like(workforce.earnings)
        self._paid_for_t = np.zeros_like(workforce.earnings)

    def auction(self, workers: float, camps: Camps) -> None:
        """Keep, of the hired holders of quota, those who bid most for one trip's work.

        A crew bids its margin on a tonne at the take that it expects: its own on the last trip
        if it went, and else the mean of those who did. The first loser's bid is the price.
        """
        self.leases()
        workforce, state = self.workforce, self.workforce.state
        self.holders = holders = workforce.hired
        went = np.isin(holders, workforce.last_out) & (state.last_kg[holders] > 0)
        t_per_day = np.where(went, state.last_kg[holders] / 1000, workforce.t_per_day)
        usual_km = np.average(camps.haul_km, weights=camps.area_ha)
        haul_km = np.where(state.camp[holders] >= 0, camps.haul_km[state.camp[holders]], usual_km)
        bids = self.net_per_t - self.haul_per_t_km * haul_km - self.wage_per_day / t_per_day
        if not workforce.last_out.size:  # nobody knows the take yet, so some go and see
            bids = np.zeros_like(bids)
        order = np.argsort(-bids, kind="stable")
        offered_t = np.cumsum((t_per_day * state.size[holders])[order])
        needed = int(np.searchsorted(offered_t, workers * workforce.t_per_day)) + 1
        # One crew goes even at a loss, or none would ever learn that the stands have recovered.
        winners = max(min(needed, int(np.count_nonzero(bids >= 0))), 1)
        self._price = max(bids[order[winners]], 0.0) if winners < holders.size else 0.0
        workforce.hired = np.sort(holders[order[:winners]])

    def leases(self) -> Floats:
        """Charge what was taken since the last auction, and return all that each crew has paid."""
        harvest_t = self.workforce.state.harvest_t
        self._paid += self._price * (harvest_t - self._paid_for_t)
        self._paid_for_t[:] = harvest_t
        return self._paid
