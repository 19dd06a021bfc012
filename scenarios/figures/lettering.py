"""Fonts for the letters that Matplotlib's own lacks, such as Chinese, Korean and Devanagari."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_family_with: dict[str, str | None] = {}  # by letter: None if no font of this machine has it


class LetteredFigure(Figure):
    """A figure that borrows missing letters from this machine's fonts, or warns once."""

    def draw(self, renderer: Any) -> None:
        texts = [text for text in self.findobj(Text) if not text.get_text().isascii()]
        lacking = {text: sorted(filter(_is_lacking, set(text.get_text()))) for text in texts}
        _search({letter for letters in lacking.values() for letter in letters})
        for text, letters in lacking.items():
            lent = filter(None, map(_family_with.get, letters))
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *lent])))
        with no_warning_for_each_letter():
            super().draw(renderer)


@contextmanager
def no_warning_for_each_letter() -> Iterator[None]:
    """Silence Matplotlib, which warns of a missing letter whenever it measures or draws one."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ |Matplotlib currently does not support")
        yield


@cache
def _own_font() -> FT2Font:
    return FT2Font(font_manager.findfont("DejaVu Sans"))


def _is_lacking(letter: str) -> bool:
    return letter.isprintable() and not _own_font().get_char_index(ord(letter))


def _search(letters: set[str]) -> None:
    wanted, warned = letters - _family_with.keys(), None in _family_with.values()
    # Not Matplotlib's list of fonts, which knows none that was installed after its first use.
    for path in sorted(font_manager.findSystemFonts(), key=_plainest_first) if wanted else ():
        with suppress(OSError, RuntimeError):  # a damaged font, or one of bitmaps
            font = FT2Font(path)
            found = {letter for letter in wanted if font.get_char_index(ord(letter))}
            if found and not re.search(r"Last ?Resort|Emoji", font.family_name):
                font_manager.fontManager.addfont(path)
                _family_with.update(dict.fromkeys(found, font.family_name))
                wanted -= found
        if not wanted:
            break
    _family_with.update(dict.fromkeys(wanted))
    if wanted and not warned:
        warnings.warn(
            f"No font on this machine has letters such as {''.join(sorted(wanted)[:5])}, so "
            "figures show boxes for them. Install one that has, such as Noto Sans for that script.",
            stacklevel=1,
        )


def _plainest_first(path: str) -> tuple[bool, bool, str]:
    name = path.lower()
    return bool(re.search("bold|italic|oblique|light|thin|black", name)), "sans" not in name, name
