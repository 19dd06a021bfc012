"""The one error that means "change your input", shared by all three packages."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the cause.

    The command line prints the message without a traceback and exits with 2.
    """


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the known word nearest to a misspelt one."""
    choices = sorted(known)
    nearest = get_close_matches(word, choices, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(choices)}."
