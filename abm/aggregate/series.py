"""A yearly record of catch, with an index of the stock, inventories of it, or both."""

from dataclasses import dataclass, replace
from typing import Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abm.aggregate.growth import Array
from landscapes.errors import InputError, suggest

IndexAt = Literal["start", "harvest"]
InventoryAt = Literal["start", "end"]


@dataclass(frozen=True, eq=False)
class Series:
    """A checked record in order of year, NaN where nothing was observed. Build it with ``of``."""

    years: NDArray[np.int64]
    catch: Array
    index: Array
    inventory: Array
    index_at: IndexAt = "start"
    inventory_at: InventoryAt = "start"

    @classmethod
    def of(
        cls,
        years: ArrayLike,
        catch: ArrayLike,
        index: ArrayLike | None = None,
        *,
        effort: ArrayLike | None = None,
        inventory: ArrayLike | None = None,
        index_at: IndexAt = "start",
        inventory_at: InventoryAt = "start",
    ) -> Self:
        """Check a record and sort it by year.

        Args:
            years: Every year from the first to the last, once each, in any order.
            catch: Each year's catch, in any unit.
            index: A figure in proportion to the stock. NaN marks a year without one.
            effort: In place of ``index``, which is then catch over effort.
            inventory: The stock itself, in the unit of the catch, or NaN.
            index_at: What the index follows: the stock at the "start" of the year, or its mean
                over a "harvest" that comes after the year's growth.
            inventory_at: Whether inventories date from the "start" or the "end" of their year.

        Raises:
            InputError: The record cannot be fitted. The message names the year.
        """
        for timing, known in ((index_at, get_args(IndexAt)), (inventory_at, get_args(InventoryAt))):
            if timing not in known:
                raise InputError(f"'{timing}' is not a time of year. {suggest(timing, known)}")
        if index is not None and effort is not None:
            raise InputError("Give an index or effort, not both.")
        when = _numbers("years", years, None)
        order = np.argsort(when)
        when = _checked_years(when[order])
        given = {"catch": catch, "index": index, "effort": effort, "inventory": inventory}
        columns = {name: _numbers(name, values, len(when))[order] for name, values in given.items()}
        for name, values in columns.items():
            _refuse(when, values < 0, f"the {name} is negative.")
            _refuse(when, np.isinf(values), f"the {name} is infinite.")
        taken, worked = columns["catch"], columns["effort"]
        _refuse(when, np.isnan(taken), "the catch is blank. Write 0 if there was none.")
        for name in ("index", "inventory"):
            _refuse(when, columns[name] == 0, f"the {name} is zero, {_NO_LOGARITHM}")
        if effort is not None:
            _refuse(when, (worked == 0) & (taken > 0), "there is catch, but the effort is zero.")
            nothing = (worked > 0) & (taken == 0)
            _refuse(when, nothing, f"effort without catch gives an index of zero, {_NO_LOGARITHM}")
            columns["index"] = taken / np.where(worked > 0, worked, np.nan)
        observed = columns["index"], columns["inventory"]
        return cls(when.astype(np.int64), taken, *observed, index_at, inventory_at)

    @property
    def inventory_offset(self) -> int:
        """Years from the start of an inventory's row to its date."""
        return int(self.inventory_at == "end")

    def until(self, year: int) -> Self:
        """Return the record as it stood at the end of a year."""
        kept = self.years <= year
        return replace(
            self,
            years=self.years[kept],
            catch=self.catch[kept],
            index=self.index[kept],
            inventory=self.inventory[kept],
        )


_NO_LOGARITHM = "which log-normal errors cannot produce. Leave it blank if it was not measured."


def _numbers(name: str, values: ArrayLike | None, length: int | None) -> Array:
    if values is None:
        return np.full(length or 0, np.nan)
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {name} must be numbers: {error}.") from None
    if numbers.ndim != 1 or length not in (None, len(numbers)):
        raise InputError(f"The {name} must be a list with one value for each year.")
    return numbers


def _checked_years(years: Array) -> Array:
    if not years.size:
        raise InputError("The record has no years.")
    broken = ~np.isfinite(years) | (years != np.round(years))
    if broken.any():
        raise InputError(f"The year {years[broken][0]:g} is not a whole number.")
    steps = np.diff(years)
    _refuse(years[1:], steps == 0, "the year appears more than once. Keep one row for it.")
    if (steps > 1).any():
        gap = int(np.argmax(steps > 1))
        first, last = int(years[gap]) + 1, int(years[gap + 1]) - 1
        missing = f"Year {first} is" if first == last else f"Years {first} to {last} are"
        raise InputError(
            f"{missing} missing. Every year needs a row with its catch, 0 if there was none. "
            "Its index may be blank."
        )
    return years


def _refuse(years: Array, wrong: NDArray[np.bool_], cause: str) -> None:
    if wrong.any():
        found = [f"{year:.0f}" for year in np.unique(years[wrong])]
        more = f" and {len(found) - 5} more" if len(found) > 5 else ""
        raise InputError(f"In {', '.join(found[:5])}{more} {cause}")
