"""Tables that a scenario names. They are read once, and their values become the scenario's own."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from landscapes.errors import InputError
from landscapes.parameters import Parameters, parameter
from scenarios import tables

_SHRUB_PRICE_WORDS = ("prices", "price_per_t", "shrub price", "precio", "precios")
_WEATHER_WORDS = ("weather", "rwi", "rain", "rainfall", "precipitation", "índice", "lluvia")


class TableFile(Parameters):
    """A CSV, TSV or xlsx file in place of a schedule's years, prices, weather or observations."""

    file: Path = parameter(..., "The table, relative to the scenario file.")
    columns: dict[str, str] = parameter({}, "Your header for any column that is not recognised.")
    decimal: Literal[".", ","] | None = parameter(None, "The decimal mark, if it is unclear.")
    sheet: str | None = parameter(None, "The sheet of a workbook, if there are several.")
    encoding: str | None = parameter(None, "The text encoding, if it is unclear.")
    stock_at: Literal["start", "end"] = parameter(
        "end", "For observations: when in its year an inventory was taken."
    )

    def values(self, section: str) -> dict[str, Any]:
        """Return the keys that the table stands for in a section."""
        if section == "observations":
            return self._observations()
        if section == "economics":
            price = tables.Column("price", _SHRUB_PRICE_WORDS)
            return {"price_per_t": self._read(section, price)["price"]}
        if section == "ecology.weather":
            index = tables.Column("index", _WEATHER_WORDS, blanks=True)
            return {"index": self._read(section, index)["index"]}
        return self._schedule(section)

    def _schedule(self, section: str) -> dict[str, Any]:
        found = self._read(
            section,
            tables.Column("shrub", tables.CATCH_WORDS, "t", required=False),
            tables.Column("rubber", tables.RUBBER_WORDS, "t", required=False),
        )
        name, *others = [name for name in found if name in self.columns] or found
        if others:
            raise InputError(
                f"{self.file}: it has columns of both shrub and rubber. Choose one by naming its "
                f"header in {section}.columns.shrub or {section}.columns.rubber."
            )
        for year in range(min(found[name]), max(found[name])):
            if year not in found[name]:
                raise InputError(
                    f"{self.file}: {year} is missing. Give 0 for a year with no harvest."
                )
        return {"product_t" if name == "rubber" else "harvest_t": found[name]}

    def _observations(self) -> dict[str, Any]:
        found = self._read(
            "observations",
            tables.Column("stock", tables.STOCK_WORDS, "t", required=False, blanks=True),
            tables.Column("take", tables.TAKE_WORDS, "kg/day", required=False, blanks=True),
            tables.Column("price", _SHRUB_PRICE_WORDS, required=False, blanks=True),
        )
        quantity = {
            "stock": f"stock_{self.stock_at}_t",
            "take": "kg_per_worker_day",
            "price": "price_per_t",
        }
        points = []
        for name, by_year in found.items():
            for year, value in by_year.items():
                if value == 0:
                    raise InputError(
                        f"{self.file}: the {name} of {year} is 0. Observations are compared as "
                        "ratios, so give a figure above 0, or leave the cell empty."
                    )
                points.append({"quantity": quantity[name], "year": year, "value": value})
        return {"points": points}

    def _read(self, section: str, *columns: "tables.Column") -> dict[str, dict[int, float]]:
        options = tables.TableOptions(
            self.columns, self.decimal, self.sheet, self.encoding, section
        )
        table = tables.read_yearly(self.file, columns, options)
        frame = table.frame.set_index("year")
        if unit := table.units.get("price"):
            frame["price"] /= self._tonnes_priced(unit)
        if frame.columns.empty:
            names = " or ".join(column.name for column in columns)
            raise InputError(
                f"{self.file}: no column of {names} was found. Name its header with "
                f"{section}.columns.{columns[0].name}."
            )
        return {name: frame[name].dropna().to_dict() for name in frame}

    def _tonnes_priced(self, unit: str) -> float:
        """Return the mass that a price is for, from a unit such as pesos/kg."""
        money, *mass = re.split(r"/|\bper\b|\bpor\b", unit, maxsplit=1)
        with suppress(InputError):
            if not re.search(r"\d|thousand|mil|cent", money, re.IGNORECASE):
                return tables.convert(1.0, mass[0].strip(), "t") if mass else 1.0
        raise InputError(
            f"{self.file}: the price is in '{unit}'. Give it in whole money per tonne."
        )
