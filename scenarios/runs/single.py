"""One run, from start to finish."""

from collections.abc import Callable

from scenarios.results.result import Result
from scenarios.runs.recorder import Recorder
from scenarios.schema.scenario import Scenario


def run(
    scenario: Scenario, *, maps: bool = True, progress: Callable[[int, int], None] | None = None
) -> Result:
    """Run a scenario and return its result. Nothing is written.

    Args:
        scenario: What ``load`` returned.
        maps: Whether to keep every stand's stock in every year. Many runs are lighter without.
        progress: Called after each year with the years done and the years in all.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError(f"run takes a scenario. Write run(load({scenario!r})).")
    recorder = Recorder(scenario, maps)
    total = len(scenario.years)
    for done in range(1, total + 1):
        recorder.step()
        if progress:
            progress(done, total)
    result = recorder.result()
    recorder.model.discard()
    return result
