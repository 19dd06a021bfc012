import numpy as np
import pytest

HEAVY = {"harvest.shrub_t": 1500}


def test_rules_combine_by_the_tightest_and_keep_their_dates(annual):
    cut = {"rule": "quota", "shrub_t": 200, "start_year": 3, "end_year": 4}
    harvest = annual({"rules.cut": cut, "harvest.end_year": 6, "end_year": 7}).harvest_t
    assert harvest.tolist() == [700, 700, 200, 200, 700, 700, 0]


@pytest.mark.parametrize("where", ["scattered", "nearest", "farthest", "densest"])
def test_a_reserve_keeps_its_share_of_the_stock(finished, where):
    model = finished({"harvest.shrub_t": 5000, "rules.reserve": {"share": 0.3, "where": where}})
    assert model.stands.stock_t[model.stands.closed].sum() == pytest.approx(6000, rel=0.03)
    assert finished({"harvest.shrub_t": 5000}).stands.total_t < 1000


def test_a_reserve_by_distance(finished):
    for key, side in (("within_km", np.less), ("beyond_km", np.greater)):
        stands = finished({f"rules.reserve.{key}": 12, "end_year": 1}).stands
        assert (stands.closed == side(np.hypot(stands.ground.x_km, stands.ground.y_km), 12)).all()
        assert 0 < stands.closed.mean() < 1


def test_rotation_opens_each_stand_once_a_cycle(small):
    model = small({"rules.rotation": {"blocks": 3, "years_open": 2}}).build()
    opened = []
    for _ in range(6):
        model.step()
        opened.append(~model.stands.closed)
    assert (np.sum(opened, axis=0) == 2).all()
    assert (opened[0] == opened[1]).all()
    assert model.stands.ground.capacity_t[opened[0]].sum() == pytest.approx(20_000 / 3, rel=0.03)


def test_a_least_density_prevents_collapse(annual):
    assert annual({"harvest.shrub_t": 5000}).harvest_t[20] < 200
    assert (
        annual({"harvest.shrub_t": 5000, "rules.least-density.t_per_ha": 0.8}).harvest_t[20] > 700
    )


def test_a_closed_season_cuts_effort_and_crowds_a_quota(annual):
    closed = {"rules.closed-season.months": [1, 2, 3, 4, 5, 6]}
    effort = {"harvest": {"rule": "effort", "worker_days": 1000}}
    assert annual(effort | closed).worker_days[1] == pytest.approx(500)
    assert annual(HEAVY | closed).crews[:12].sum() > 1.5 * annual(HEAVY).crews[:12].sum()


def test_a_tax_raises_the_open_access_stock(annual):
    free = {
        "harvest": {"rule": "open-access", "initial_worker_days": 1000},
        "economics": True,
        "end_year": 80,
    }
    taxed = annual(free | {"rules.tax.per_t": 20})
    assert taxed.stock_end_t[40:].mean() > 1.1 * annual(free).stock_end_t[40:].mean()
    np.testing.assert_allclose(taxed.tax, 20 * taxed.harvest_t)


def test_the_control_rule_tapers(annual):
    rule = {"rule": "control-rule", "share": 0.1, "trigger_share": 0.8, "limit_share": 0.2}
    year = annual({"harvest": rule, "survey": True, "stock.initial_share": 0.4}).loc[1]
    known_t = year.surveyed_stock_t
    assert year.harvest_t == pytest.approx(0.1 * known_t * (known_t / 20_000 - 0.2) / 0.6)
