"""Fit the bundled history with `guayule calibrate`: `make calibrate`.

The values that it prints, rounded, are those of scenarios/bundled/cedros-history.toml.
"""

from scenarios import calibrate
from scenarios.cli.console import progress_bar

# Plausible ranges for a desert shrub gathered by hand. They are also the posterior's priors.
RANGES = {
    "stock.a": (1.15, 1.45),
    "harvesters.max_take_kg": (600, 2500),
    "harvesters.half_density_t_per_ha": (0.2, 4, "log"),
    "harvesters.hardest_ease": (0.01, 0.5, "log"),
    "harvesters.rough_power": (1, 8, "log"),
}
# The record leaves a ridge of equally good fits. A fixed start makes this one repeatable.
START = dict(zip(RANGES, (1.29, 1500, 0.75, 0.025, 4), strict=True))

if __name__ == "__main__":
    with progress_bar("Calibrating") as progress:
        out = "results/calibration"
        print(calibrate("cedros-history", RANGES, start=START, out=out, progress=progress))
