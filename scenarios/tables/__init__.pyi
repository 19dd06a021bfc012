from .columns import (
    CATCH_WORDS,
    EFFORT_WORDS,
    INDEX_WORDS,
    PRICE_WORDS,
    RUBBER_WORDS,
    STOCK_WORDS,
    TAKE_WORDS,
    Column,
    TableOptions,
)
from .decoding import decode
from .units import convert
from .yearly import Table, read_yearly

__all__ = [
    "CATCH_WORDS",
    "EFFORT_WORDS",
    "INDEX_WORDS",
    "PRICE_WORDS",
    "RUBBER_WORDS",
    "STOCK_WORDS",
    "TAKE_WORDS",
    "Column",
    "Table",
    "TableOptions",
    "convert",
    "decode",
    "read_yearly",
]
