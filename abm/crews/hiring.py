"""All the crews: hiring them, and asking their behaviours for camps."""

import math
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from abm.crews.behaviours import Behaviour
from abm.crews.camps import Camps
from abm.crews.days import CrewState
from abm.crews.harvester import NO_CAMP, Crews, Harvester
from abm.crews.settings import Staffing
from landscapes.grid import Floats, Ints


@dataclass
class Roster:
    """The crews of one kind that serve one market, in order of seniority."""

    market: int
    behaviour: Behaviour
    crew_size: int
    share: float
    rows: Ints
    recruited: int = 0  # how many exist as agents
    acquainted: int = 0  # how many have been hired this year


class Workforce:
    """Every crew that could be hired. A crew becomes an agent when it is first hired."""

    def __init__(
        self,
        model: Any,
        staffing: Staffing,
        markets: int,
        guess_kg: float,
        rng: np.random.Generator,
    ) -> None:
        self._model, self.rng = model, rng  # Mesa gives each agent its model. It is not read here.
        self.max_workers = staffing.max_workers
        self.willing = float(staffing.max_workers)
        self._least_t = staffing.least_take_kg / 1000
        self.t_per_day = max(guess_kg / 1000, self._least_t)  # hiring goes by the last trip's take
        self.mean_crew_size = 1 / sum(share / kind.crew_size for kind, share in staffing.groups())
        self.rosters: list[Roster] = []
        total = 0
        for market in range(markets):
            for kind, share in staffing.groups():
                most = int(staffing.max_workers * share / kind.crew_size + 1e-9)
                rows = np.arange(total, total + most)
                self.rosters.append(
                    Roster(market, kind.new_behaviour(), kind.crew_size, share, rows)
                )
                total += most
        lengths = [roster.rows.size for roster in self.rosters]
        self.state = CrewState(
            size=np.repeat([float(roster.crew_size) for roster in self.rosters], lengths),
            market=np.repeat([roster.market for roster in self.rosters], lengths),
            camp=np.full(total, NO_CAMP),
            last_kg=np.zeros(total),
            best_camp=np.full(total, NO_CAMP),
            best_kg=np.zeros(total),
            harvest_t=np.zeros(total),
            worker_days=np.zeros(total),
            tonne_km=np.zeros(total),
        )
        self.earnings: Floats = np.zeros(total)
        self.ties: Ints = np.zeros((total, staffing.acquaintances), np.intp)
        self.agents: dict[int, Harvester] = {}
        self.unique_ids = count(1)
        self.hired: Ints = np.zeros(0, np.intp)
        self.last_out = self.hired  # the crews of the latest trip, in whichever year it was

    @property
    def crews_this_year(self) -> int:
        """How many different crews have worked this year."""
        return int(np.count_nonzero(self.state.worker_days))

    @property
    def at_limit(self) -> bool:
        """Whether every crew of some kind was called on this year."""
        return any(roster.acquainted == roster.rows.size for roster in self.rosters)

    def open_year(self) -> None:
        """Release every crew and clear the year's tallies."""
        self.hired = self.hired[:0]
        for tally in (self.state.harvest_t, self.state.worker_days, self.state.tonne_km):
            tally.fill(0)
        for roster in self.rosters:
            roster.acquainted = 0

    def hire(self, workers: list[float]) -> None:
        """Take on the most senior crews that give each market its workers, and release the rest."""
        scale = min(1.0, self.willing / max(sum(workers), 1))
        parties, newcomers = [], []
        for roster in self.rosters:
            wanted = scale * workers[roster.market] * roster.share / roster.crew_size
            party = roster.rows[: math.ceil(wanted * (1 - 1e-12))]
            parties.append(party)
            if party.size > roster.acquainted:
                newcomers.append(party[roster.acquainted :])
                for row in party[roster.recruited :].tolist():
                    self.agents[row] = Harvester(self._model, row, roster.behaviour)
                roster.acquainted = party.size
                roster.recruited = max(roster.recruited, party.size)
        self.hired = parties[0] if len(parties) == 1 else np.concatenate(parties)
        for rows in newcomers:  # on its first trip of a year a crew meets others at work
            met = self.rng.integers(self.hired.size, size=(rows.size, self.ties.shape[1]))
            self.ties[rows] = self.hired[met]

    def hear(self, t_per_day: float) -> None:
        """Take in a trip's mean take. While it is not worth the going, workers drift away."""
        self.t_per_day = max(t_per_day, self._least_t)
        drift = 0.5 if t_per_day < self._least_t else 1.5
        self.willing = min(max(drift * self.willing, self.max_workers / 100), self.max_workers)

    def choose_camps(self, camps: list[Camps]) -> None:
        """Give every hired crew a camp from its own market's view of them."""
        self.last_out = self.hired
        for roster in self.rosters:
            rows = self.hired
            if len(self.rosters) > 1:
                rows = rows[(rows >= roster.rows[0]) & (rows <= roster.rows[-1])]
            if rows.size:
                crews = Crews(self._model, rows)
                self.state.camp[rows] = roster.behaviour.checked_camps(crews, camps[roster.market])
