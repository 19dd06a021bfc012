"""The run that SolaraViz plays, and the picture of it that each year leaves."""

import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import mesa
import numpy as np

from abm.crews.harvester import NO_CAMP
from abm.management.rules import Plan
from abm.management.rules.ground import Reserve, Rotation
from abm.model import HarvestModel
from landscapes.errors import InputError
from landscapes.grid import Flags, Floats, Ints
from scenarios.figures.depletion import Moment
from scenarios.results.data import RunData
from scenarios.results.recorder import Recorder
from scenarios.schema.plugins import users_fault
from scenarios.schema.scenario import Scenario

_CATCHING_WARNINGS = threading.Lock()  # Python catches them for all threads at once


@dataclass(frozen=True, eq=False)
class Frame:
    """A copy of a run between two years, which can be drawn while the model steps on.

    Attributes:
        so_far: The result of the years that have been run, without maps.
        camps_km: The camps of the year's last trip, as rows of x and y.
        crews: How many crews were at each.
    """

    so_far: RunData
    stock_t: Floats
    closed: Flags
    worker_days: Floats
    camps_km: Floats
    crews: Ints

    @property
    def moment(self) -> Moment:
        """When it was taken."""
        first, done = self.so_far.scenario.start_year, len(self.so_far.annual)
        return Moment(first + done - 1) if done else Moment(first, at_end=False)


class LiveRun(mesa.Model):
    """A scenario's model, stepped just as ``guayule run`` steps it.

    SolaraViz resets a model by calling its class with fixed arguments. So this one takes a
    function that gives the scenario now chosen, and the lock held while the page is drawn.

    Attributes:
        frame: The latest picture of it.
        notes: The warnings raised in making it.
        failure: Why it stopped early, if it did.
    """

    running: bool

    def __init__(self, chosen: Callable[[], Scenario], drawing: Any = None) -> None:
        super().__init__(rng=0)
        with _CATCHING_WARNINGS, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            self.recorder = Recorder(chosen(), maps=False)
        self.notes = [str(note.message) for note in caught if note.category is UserWarning]
        self.failure = ""
        self.frame = self._take_frame(_closed_at_start(self.recorder.model))
        self._drawing = drawing or threading.Lock()
        self._stepping = threading.Lock()  # a paused player may still be finishing its year

    def step(self) -> None:
        """Advance one year."""
        # A step during a redraw starts it over. Without this wait it might never finish.
        with self._drawing:
            pass
        with self._stepping:
            if not self.running:
                return
            try:
                self.recorder.step()
            except Exception as error:
                self.running, self.failure = False, message_of(error)
            else:
                self.frame = self._take_frame(self.recorder.model.stands.closed)
                self.running = self.recorder.model.running

    def _take_frame(self, closed: Flags) -> Frame:
        model = self.recorder.model
        stands, sites, state = model.stands, model.landscape.ground, model.workforce.state
        out = model.workforce.last_out
        camps = state.camp[out[state.worker_days[out] > 0]]
        camps, crews = np.unique(camps[camps != NO_CAMP], return_counts=True)
        return Frame(
            self.recorder.result(),
            stands.stock_t.copy(),
            closed.copy(),
            stands.worker_days.copy(),
            np.column_stack([sites.x_km[camps], sites.y_km[camps]]),
            crews,
        )


def message_of(error: Exception) -> str:
    """Return what the command line would say of a user's mistake. Raise any other error again."""
    message = str(error) if isinstance(error, InputError) else users_fault(error)
    if not message:
        raise error
    return message


def _closed_at_start(model: HarvestModel) -> Flags:
    """Return the ground that the first year will close, so that a new reserve shows at once."""
    plan = Plan(model.year, model.stands.total_t, model.manager.capacity_t, model.stands.ground, {})
    for rule in model.manager.rules.values():
        if type(rule) in (Reserve, Rotation) and rule.holds_in(model.year):
            rule.apply(plan)
    return plan.closed
