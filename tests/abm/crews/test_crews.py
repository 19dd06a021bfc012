import pandas as pd
import pytest


@pytest.mark.parametrize(
    "harder",
    [
        {"stock.initial_share": 0.4},
        {"harvesters.half_haul_km": 10},
        {"harvesters.hardest_ease": 0.01, "harvesters.rough_power": 1},
    ],
)
def test_take_falls_with_thin_stands_long_hauls_and_hard_ground(annual, harder):
    assert (
        annual(harder).kg_per_worker_day[:5].mean() < 0.85 * annual().kg_per_worker_day[:5].mean()
    )


def test_better_knowledge_gives_a_better_first_take(annual):
    def take(behaviour):
        wide = {"landscape.radius_km": 57, "landscape.capacity_t": 2e5, "end_year": 3}
        return annual(wide | {"harvesters.behaviour": behaviour}).kg_per_worker_day.mean()

    best, blind = take("perfect-knowledge"), take("random")
    for behaviour in ("explore-exploit-imitate", "logit", "learned-map"):
        assert blind < take(behaviour) < best


def test_nearest_and_gravity_haul_less_than_random(annual):
    nearest, gravity, random = (
        annual({"harvesters.behaviour": b, "landscape.radius_km": 57, "landscape.capacity_t": 2e5})
        for b in ("nearest", "gravity", "random")
    )
    assert nearest.haul_km.mean() < gravity.haul_km.mean() < random.haul_km.mean()


def test_a_mixed_workforce_has_its_shares(finished):
    mix = {"harvesters.mix.small": {"behaviour": "random", "crew_size": 2, "share": 0.25}}
    model = finished(mix | {"harvest": {"rule": "effort", "worker_days": 72_000}, "end_year": 1})
    sizes = pd.Series(
        [crew.size for crew in model.agents], [c.behaviour.name for c in model.agents]
    )
    assert set(sizes["random"]) == {2}
    assert sizes["random"].sum() / sizes.sum() == pytest.approx(0.25, abs=0.02)
