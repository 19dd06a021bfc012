"""Recorded choices as the logit takes them: with every alternative, or a sample of them."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from abm.crews.learning.records import Records
from abm.crews.learning.terms import Options, Terms
from landscapes.grid import Floats, Ints
from scenarios.learning.logit import Choices
from scenarios.learning.moments import Moment

MOST_VALUES = 40_000_000  # sets times alternatives times terms, beyond which they are sampled
_FEWEST_DRAWN, _MOST_DRAWN = 7, 300
_BATCH = 50_000  # sets times alternatives


def alternatives_to_draw(records: Records, terms: Terms) -> int | None:
    """Return how many alternatives to draw for each row, or None if all of them fit in memory."""
    sets = len(records)
    if not terms.habit_names:  # the rows of one step and market then share a set
        steps = len(records.years) * terms.scales.steps_per_year
        sets = min(sets, steps * np.unique(records.markets).size)
    drawn = MOST_VALUES // (len(records) * len(terms.names))
    drawn = min(max(drawn, _FEWEST_DRAWN), _MOST_DRAWN)
    places = len(terms.places)
    fits = sets * places * len(terms.names) <= MOST_VALUES
    return None if fits or sets * places <= len(records) * (drawn + 1) else drawn


def gather(
    moments: Iterable[Moment], terms: Terms, drawn: int | None, rng: np.random.Generator
) -> Iterator[Choices]:
    """Yield the choices of some moments. Small batches are joined, which is quicker to fit."""
    batches = _batches(moments, terms, drawn, rng)
    for (period, _), alike in groupby(batches, lambda batch: (batch.period, batch.offset.shape[1])):
        waiting, size = [], 0
        for batch in alike:
            waiting.append(batch)
            if (size := size + batch.offset.size) >= _BATCH:
                yield _joined(waiting, period)
                waiting, size = [], 0
        if waiting:
            yield _joined(waiting, period)


def _joined(batches: list[Choices], period: int) -> Choices:
    *arrays, _, crews = zip(*batches, strict=True)
    terms, offset, chosen, district = map(np.concatenate, arrays)
    crew = None if crews[0] is None else np.concatenate(crews)
    return Choices(terms, offset, chosen, district, period, crew)


def _batches(
    moments: Iterable[Moment], terms: Terms, drawn: int | None, rng: np.random.Generator
) -> Iterator[Choices]:
    places, side_km = terms.places, terms.scales.km[-1]
    squares = np.column_stack([places.x_km // side_km, places.y_km // side_km])
    district = np.unique(squares, axis=0, return_inverse=True)[1].ravel().astype(np.int32)
    for moment in moments:
        quarter = 4 * moment.step // terms.scales.steps_per_year
        for options, rows in moment.parties:
            for some, offered, offset, chosen in _sets(options, rows, terms, drawn, rng):
                values = {name: by_place[offered] for name, by_place in options.terms.items()}
                if some is not None and some.crew is not None:
                    values |= terms.habit(some.crew, offered)
                stacked = np.stack([values[name] for name in terms.names], axis=-1)
                stacked -= stacked[:, :1]  # only differences count, and they need fewer digits
                crew = None if some is None or some.crew is None else some.crew + 1
                yield Choices(
                    stacked.astype(np.float32), offset, chosen, district[offered], quarter, crew
                )


def _sets(
    options: Options, rows: Records, terms: Terms, drawn: int | None, rng: np.random.Generator
) -> Iterator[tuple[Records | None, Ints, Floats, Floats]]:
    """Yield rows, their alternatives, offsets and weights. Rows that share a set come as None."""
    every = np.flatnonzero(np.isfinite(options.offset))
    if drawn is None and not terms.habit_names:
        chosen = terms.places.tally(rows.place, rows.weight)
        yield None, every[None], options.offset[None, every], chosen[None, every]
        return
    proposal = _proposal(options)
    batch = math.ceil(_BATCH / (drawn or every.size))
    for start in range(0, len(rows), batch):
        some = rows[start : start + batch]
        if drawn is None:
            offered = np.tile(every, (len(some), 1))
            offset, is_chosen = options.offset[offered], offered == some.place[:, None]
        else:
            # Taking off the log chance of each draw keeps the estimate consistent (McFadden 1978).
            others = rng.choice(proposal.size, (len(some), drawn), p=proposal)
            offered = np.column_stack([some.place, others])
            offset = options.offset[offered] - np.log(proposal[offered])
            is_chosen = np.arange(drawn + 1) == 0
        yield some, offered, offset, is_chosen * some.weight[:, None]


def _proposal(options: Options) -> Floats:
    """Draw half by area and half near recent work, where the real rivals of a choice lie."""
    area_ha = np.exp(options.offset)
    near = area_ha * np.exp(options.terms.get("recent_near", 0.0))
    return (area_ha / area_ha.sum() + near / near.sum()) / 2
