"""A whole run's figures for each zone and each market."""

import pandas as pd

from scenarios.results.data import RunData


def zone_totals(result: RunData) -> pd.DataFrame:
    """Return a row for each zone, by name, with the largest harvest first."""
    assert result.zoning
    zoning, ground = result.zoning, result.landscape.ground
    by_name = result.zones.groupby("zone", sort=False)
    totals = by_name[["harvest_t", "worker_days"]].sum()
    totals["kg_per_worker_day"] = 1000 * totals.harvest_t / totals.worker_days
    totals["final_stock_t"] = by_name.stock_end_t.last()
    totals["capacity_t"] = zoning.sum(ground.capacity_t)
    totals["area_ha"] = zoning.sum(ground.area_ha)
    return totals.sort_values(["harvest_t", "capacity_t"], ascending=False, kind="stable")


def market_totals(result: RunData) -> pd.DataFrame:
    """Return a row for each market, by name, with the largest deliveries first."""
    table = result.markets.assign(tonne_km=result.markets.harvest_t * result.markets.haul_km)
    summed = [name for name in ("harvest_t", "tonne_km", "revenue") if name in table]
    totals = table.groupby("market", sort=False)[summed].sum()
    totals["haul_km"] = totals.tonne_km / totals.harvest_t
    if "revenue" in totals:
        totals["price_per_t"] = totals.revenue / totals.harvest_t
    return totals.sort_values("harvest_t", ascending=False, kind="stable")
