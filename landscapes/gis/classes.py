"""Maps whose values are the codes of classes, such as land cover, and not amounts."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from landscapes.gis.source import Source
from landscapes.grid import Floats
from landscapes.reading.words import words

_CLASSED = re.compile(
    r"\b(land ?(cover|use)|world ?cover|lulc|lc|nlcd|corine|clc|usv|class(es)?|clases?|categor)"
    r"(\b|y|ies|ia)"
)
_MOST_CLASSES = 50


def names_classes(name: str) -> bool:
    """Tell whether the name of a file, band or variable speaks of classes."""
    return bool(_CLASSED.search(" ".join(words(name))))


def question_codes(source: Source, values: Floats, is_classed: bool) -> None:
    """Ask about a few whole numbers that the file shows to be codes, and warn of any others."""
    sample = values.ravel()[:: 1 + values.size // 1_000_000]
    sample = sample[sample > 0]
    codes = np.unique(sample)
    if not codes.size or (codes % 1).any():
        return
    listed = ", ".join(f"{code:g}" for code in codes[:12]) + ", ..." * (codes.size > 12)
    keyed = f"{source.option('classes')} = {{{codes[0]:g} = 2.5}}"
    cause = (
        f"its values ({listed}) may be the codes of classes, not amounts. Give each class its "
        f"amount, as in {keyed if source.section else f'--classes {codes[0]:g}=2.5'}, or give "
        f"{source.option('classes', 'none')} if they are amounts."
    )
    if is_classed and codes.size <= _MOST_CLASSES:
        raise source.error(cause)
    if is_classed or 2 < codes.size <= min(20, sample.size / 2):
        source.warn(cause)


def amounts_of(source: Source, codes: NDArray) -> Floats:
    """Return the amount that the user gives each code. Other classes hold nothing."""
    assert isinstance(source.classes, Mapping)
    given = {_code(code): amount for code, amount in source.classes.items()}
    at, present = pd.factorize(codes.ravel())
    names = list(dict.fromkeys(map(_code, present[:1000])))
    for absent in (code for code in given if code not in names):
        source.warn(f"it has no class '{absent}'. Its classes are {', '.join(names[:40])}.")
    source.reading.used["classes"] = ", ".join(f"{code} = {given[code]:g}" for code in given)
    source.reading.left_out += [f"class {name}" for name in sorted(names) if name not in given]
    amounts = [given.get(_code(code), 0.0) for code in present]
    return np.array([*amounts, np.nan])[at].reshape(codes.shape)


def _code(value: object) -> str:
    return str(value).strip().casefold().removesuffix(".0")
