"""The words of a header or a label, free of case, accents and punctuation."""

import re
import unicodedata
from functools import lru_cache

Words = tuple[str, ...]


def listed(text: str) -> tuple[str, ...]:
    """Split a list written with commas."""
    return tuple(text.split(", "))


_SIGNS = {"/": " per ", "10³": " 1000 ", "10^3": " 1000 ", "10⁶": " 1e6 ", "10^6": " 1e6 "}
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{3})(?=[A-Z])")
_WORD = re.compile(r"1e\d|\d+|[^\W\d_]+|[$€£%]")
_SYNONYMS = {"por": "per", "Mg": "megagram"}
# Words that change neither what a column holds nor its unit.
_FILLER = listed(
    "total, totales, annual, anual, yearly, observed, observada, observado, estimated, "
    "estimada, estimado, reported, recorded, guayule, in, en, of, de, del, the"
)


@lru_cache(maxsize=1024)
def words(text: str) -> Words:
    """Split text into plain words.

    >>> words("Índice (kg/día)")
    ('indice', 'kg', 'per', 'dia')
    """
    for sign, spelt in _SIGNS.items():
        text = text.replace(sign, spelt)
    letters = unicodedata.normalize("NFKD", text)
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    found = _WORD.findall(_CAMEL_HUMP.sub(" ", plain))
    # Case is all that tells a megagram (Mg) from a milligram.
    return tuple(_SYNONYMS.get(word) or _SYNONYMS.get(word.lower(), word.lower()) for word in found)


@lru_cache(maxsize=1024)
def key_words(text: str) -> Words:
    """Return the words that carry meaning: "Total catch in kg" gives catch and kg."""
    return tuple(word for word in words(text) if word not in _FILLER)


def quoted(cell: object) -> str:
    """Show a user's cell in a message: short, and with control characters escaped."""
    text = str(cell).strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")
