"""What a caller asks of a table, and what a user says about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from landscapes.errors import InputError
from landscapes.reading.decoding import decode as decode
from landscapes.reading.units import OwnUnit
from landscapes.reading.units import convert as convert
from landscapes.reading.words import listed

YEAR_WORDS = listed("year, years, yr, calendar year, harvest year, año, años, anio, anno")
DATE_WORDS = listed("date, fecha, season, temporada, fishing year, fishing season")
CATCH_WORDS = listed(
    "catch, catches, harvest, harvests, harvested, shrub, shrub harvest, shrub harvested, "
    "landings, yield, captura, capturas, cosecha, cosechas, arbusto, cosecha de arbusto, "
    "desembarques, desembarcos"
)
INDEX_WORDS = listed(
    "index, abundance index, index of abundance, biomass index, survey index, cpue, cpue index, "
    "catch per unit effort, catch rate, índice, índice de abundancia, "
    "captura por unidad de esfuerzo"
)
EFFORT_WORDS = listed("effort, fishing effort, worker days, esfuerzo, esfuerzo pesquero, jornales")
STOCK_WORDS = listed(
    "stock, stocks, standing stock, shrub stock, stock end, inventory, inventories, biomass, "
    "existencias, existencia, inventario, inventarios, biomasa"
)
RUBBER_WORDS = listed(
    "rubber, rubber production, rubber output, hule, caucho, producción de hule, "
    "producción de caucho"
)
PRICE_WORDS = listed(
    "price, prices, rubber price, price of rubber, precio, precios, precio del hule, "
    "precio del caucho"
)
TAKE_WORDS = listed(
    "kg_per_worker_day, take, daily take, take per worker day, recolección diaria, "
    "rendimiento diario, cosecha diaria"
)


@dataclass(frozen=True)
class Column:
    """A column to look for.

    Attributes:
        name: Its name in the result, and a header that it answers to.
        aliases: Other headers that it answers to. Case, accents and punctuation do not count.
        unit: The unit of the result, such as "t" or "kg/day". A header that states another is
            converted or refused. With None, any unit is taken as it is.
        required: Whether a table without it is refused.
        blanks: Whether a cell may be empty or say "NA". Such a cell becomes NaN.
        signed: Whether a number may be negative.
        text: Whether it holds labels and not numbers.
        several: Whether every header that could be it is wanted, each by itself.
    """

    name: str
    aliases: tuple[str, ...] = ()
    unit: str | None = None
    required: bool = True
    blanks: bool = False
    signed: bool = False
    text: bool = False
    several: bool = False


@dataclass(frozen=True)
class TableOptions:
    """What a user says to settle a table that is unclear.

    Attributes:
        names: The user's header for a column's name, or for "year". Several, as a list or
            joined by "+", are summed. "none" switches the column off.
        decimal: The decimal mark, "." or ",".
        sheet: The name of a workbook's sheet.
        encoding: The encoding of a text file that has no byte-order mark.
        section: The scenario section that holds these options, so that messages can name its
            keys. With None they name command-line flags.
        own_unit: The unit of an amount whose header states none, and the tonnes in one.
    """

    names: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    section: str | None = None
    own_unit: OwnUnit = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{self._key('decimal')} must be '.' or ',', not {self.decimal!r}.")

    def chooses(self, name: str) -> bool:
        """Tell whether the user names a header for a column, and does not switch it off."""
        given = self.names.get(name, "")
        return "".join(given).strip().lower() not in ("none", "")

    def _key(self, option: str) -> str:
        return f"{self.section}.{option}" if self.section else f"--{option}"

    def _column_key(self, name: str) -> str:
        if self.section:
            return f"{self.section}.columns.{name}"
        return f"--{name.replace('_', '-')}-column"
