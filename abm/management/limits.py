"""A year's plans, for the region and for its zones, as the arrays that crews are held to."""

import math
from typing import NamedTuple

import numpy as np

from abm.management.plan import Plan
from landscapes.grid import Flags
from landscapes.zones import Zones

REGION = -1


class Fleet(NamedTuple):
    """Crews that are hired together. A zone with a tradable quota is for its holders alone."""

    zone: int  # or REGION, for all other ground
    zones: Flags  # where it works
    holders: int  # 0 without a tradable quota


class Limits:
    """What may be taken in a year. The last of each array by zone is the ground in no zone.

    Under a rule on amount for the whole region, a zone's own is a ceiling. Without one, each zone
    that has such a rule is asked for its amount, and no other ground is worked.

    Attributes:
        open_share: The share of the working days that no closed season covers.
        least_t: What the rules say to leave on each stand: infinite on closed ground.
        free_entry: The stands that are worked only while they pay.
    """

    def __init__(self, plan: Plan, zones: Zones) -> None:
        self.plan, count = plan, zones.stand_counts.size
        self.zone_of = zones.of_stand
        self.open_share = 1 - len(plan.closed_months) / 12
        self.worker_days = plan.worker_days * self.open_share if self.open_share else 0.0
        self.zone_t = np.where(zones.stand_counts, math.inf if plan.sets_amount else 0.0, 0.0)
        self.zone_days = np.full(count, math.inf)
        least_t_per_ha = np.full(count, plan.least_t_per_ha, float)
        free_entry = np.full(count, plan.free_entry)
        self.fleets = []
        for zone, own in plan.zones.items():
            if own.sets_amount and zones.stand_counts[zone]:
                self.zone_t[zone] = own.harvest_t
                self.zone_days[zone] = own.worker_days * (self.open_share or 1)
            least_t_per_ha[zone] = max(least_t_per_ha[zone], own.least_t_per_ha)
            free_entry[zone] |= own.free_entry
            if own.licensed_crews:
                self.fleets.append(Fleet(zone, np.arange(count) == zone, own.licensed_crews))
        rest = np.ones(count, bool)
        for fleet in self.fleets:
            rest[fleet.zone] = False
        self.fleets.append(Fleet(REGION, rest, plan.licensed_crews))
        self.least_t = least_t_per_ha.take(zones.of_stand) * plan.ground.area_ha
        self.least_t[plan.closed] = np.inf
        self.free_entry = free_entry[zones.of_stand] if free_entry.any() else None
