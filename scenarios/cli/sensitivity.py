"""`guayule sensitivity`: which keys matter."""

from typing import Annotated

from scenarios.cli.experiment import Ranges, Shared, bounds, flag, with_shared_flags
from scenarios.cli.options import ScenarioName


@with_shared_flags
def command(
    shared: Shared,
    scenario: ScenarioName,
    vary: Ranges = None,
    method: Annotated[
        str, flag("--method", "morris|sobol", "The method. Sobol's needs more runs.")
    ] = "morris",
    samples: Annotated[
        int | None, flag("--samples", "N", "Morris's trajectories (20) or Sobol's points (128).")
    ] = None,
    measures: Annotated[
        list[str] | None,
        flag(
            "--measure",
            "COLUMN",
            "The outcome to explain. By default final_stock_t and mean_harvest_t. Repeatable.",
        ),
    ] = None,
    vary_landscape: Annotated[
        bool, flag("--vary-landscape", None, "Vary the landscape's seed as well as the run's.")
    ] = False,
) -> None:
    """Rank parameters by their effect, with Morris's or Sobol's indices.

    Example: guayule sensitivity cedros-history --vary stock.a=1.2:1.4 --vary harvesters.reach_km=2:8
    """  # noqa: E501
    from scenarios.experiments.indices import DEFAULT_MEASURES
    from scenarios.verbs.experiments import sensitivity

    shared.perform(
        sensitivity,
        shared.load(scenario),
        bounds(vary, "--vary"),
        method=method,
        samples=samples,
        measures=measures or DEFAULT_MEASURES,
        vary_landscape=vary_landscape,
    )
