"""The keys of ``[records]``."""

from pathlib import Path
from typing import Literal

from landscapes.parameters import Parameters, parameter


class RecordsFile(Parameters):
    """Where harvest was really taken: a logbook, or a table of cells or zones by year.

    Its columns are year or date; lon and lat, x_km and y_km, or zone; and any of harvest_t, crew,
    market and days. Complete records are replayed, and crews take over when they end.
    """

    file: Path = parameter(..., "The records, relative to the scenario file.")
    sample: bool = parameter(
        False, "Whether the rows are only some of the harvest. A sample is not replayed."
    )
    end_year: int | None = parameter(None, "The last year to use, if not the last recorded.")
    crs: str = parameter("EPSG:4326", "The coordinate system of the places, if not lon and lat.")
    day_first: bool | None = parameter(None, "Whether 01/02/2020 is in February, if it is unclear.")
    columns: dict[str, str] = parameter(
        {}, "The header of each column that is not found by itself."
    )
    decimal: Literal[".", ","] | None = parameter(None, "The records' decimal mark, if unclear.")
    sheet: str | None = parameter(None, "The sheet that holds the records, if there are several.")
    encoding: str | None = parameter(None, "The records' text encoding, if it is unclear.")

    @property
    def identity(self) -> str:
        """The keys that decide how the table is read, as JSON."""
        return self.model_dump_json(exclude={"end_year"})
