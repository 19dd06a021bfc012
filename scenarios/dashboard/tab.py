"""All that one browser tab holds, and what its controls can do to it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import solara

from scenarios.dashboard.editing import Place, edit
from scenarios.dashboard.live import Frame, LiveRun, message_of
from scenarios.schema.scenario import Scenario

SCENARIO: Place = ("scenario",)  # the place of the control that chooses one


class Problem(NamedTuple):
    """Why the value given to a control was not taken."""

    place: Place
    message: str


class Tab:
    """A scenario, its run, and a run to compare it with.

    Any change starts the run again, so what is shown is always the run of one scenario file.

    Attributes:
        drawing: The lock held while the page is drawn.
        name: The scenario chosen, among those on offer.
        original: That scenario before any edit.
        finished: How many runs were replaced after their end.
    """

    def __init__(self, on_offer: Mapping[str, Callable[[], Scenario]], drawing: Any) -> None:
        self.on_offer, self.drawing = on_offer, drawing
        self.name = solara.reactive(next(iter(on_offer)))
        self.original = on_offer[self.name.peek()]()
        self.scenario = solara.reactive(self.original)
        self.run = solara.reactive(LiveRun(self.scenario.peek, drawing))
        self.finished = solara.reactive(0)
        self.pinned: solara.Reactive[Frame | None] = solara.reactive(None)
        self.problem: solara.Reactive[Problem | None] = solara.reactive(None)

    def choose(self, name: str) -> None:
        """Start on another scenario."""
        if run := self._try(SCENARIO, self.on_offer[name]):
            self.original = run.recorder.scenario
            self.name.set(name)
            self._start(run)

    def set(self, place: Place, value: Any) -> None:
        """Change one key. A bad value changes nothing but ``problem``."""
        scenario = self.scenario.peek()
        run = self._try(place, partial(edit, scenario, self.original, place, value))
        if run and run.recorder.scenario.to_table() != scenario.to_table():
            self._start(run)

    def pin(self) -> None:
        """Keep the years run so far."""
        self.pinned.set(self.run.peek().frame)

    def close(self) -> None:
        """End the run, or a player would go on with nobody watching."""
        self.run.peek().running = False

    def _try(self, place: Place, scenario: Callable[[], Scenario]) -> LiveRun | None:
        try:
            run = LiveRun(scenario, self.drawing)
        except Exception as error:
            self.problem.set(Problem(place, message_of(error)))
            return None
        self.problem.set(None)
        return run

    def _start(self, run: LiveRun) -> None:
        ended = not self.run.peek().running
        self.scenario.set(run.recorder.scenario)
        self.run.set(run)
        self.finished.set(self.finished.peek() + ended)
