"""Guayule's own words for some keys and names, which work wherever the general ones do."""

from collections.abc import Container, Iterable

# By the general word. The first of the others is the one that a guayule scenario is written in.
SPELLINGS = {
    "harvest_t": ("shrub_t",),
    "added_t": ("shrub_t", "harvest_t"),
    "product_t": ("rubber_t",),
    "harvest_per_product": ("shrub_per_rubber",),
    "markets": ("plants",),
    "market_cost_per_t": ("plant_cost_per_t",),
    "market_cost_per_year": ("plant_cost_per_year",),
}


def spellings(word: str) -> tuple[str, ...]:
    """Return a general word and its other spellings."""
    return (word, *SPELLINGS.get(word, ()))


def one_spelling(words: Iterable[str]) -> tuple[str, ...]:
    """Return a path of keys in guayule's words, which are the same whichever it came in."""
    return tuple(SPELLINGS.get(word, (word,))[0] for word in words)


def general(word: str, known: Container[str]) -> str:
    """Return the known word that a word stands for, or the word itself."""
    if word in known:
        return word
    return next((w for w, others in SPELLINGS.items() if word in others and w in known), word)
