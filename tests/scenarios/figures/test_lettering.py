import warnings

import pytest
from fontTools.subset import Subsetter
from fontTools.ttLib import TTFont
from matplotlib import font_manager

from scenarios.figures import lettering
from scenarios.figures.style import new_figure, to_png


@pytest.fixture(autouse=True)
def one_system_font(tmp_path, monkeypatch):
    """A font whose only letter, 海, looks like DejaVu's A."""
    font = TTFont(font_manager.findfont("DejaVu Sans"))
    (subset := Subsetter()).populate(text="A")
    subset.subset(font)
    for table in font["cmap"].tables:
        table.cmap = {ord("海"): "A"} if table.isUnicode() else {}
    for record in font["name"].names:
        record.string = "Borrowed"
    font.save(path := tmp_path / "borrowed.ttf")
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(path)])
    monkeypatch.setattr(font_manager.fontManager, "ttflist", [*font_manager.fontManager.ttflist])
    monkeypatch.setattr(lettering, "_family_with", {})


def drawn(text):
    figure = new_figure(1, 1)
    figure.text(0.2, 0.5, text)
    return to_png(figure)


def test_a_letter_is_borrowed_and_those_that_no_font_has_get_one_warning():
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        assert drawn("海") == drawn("A") != drawn("B")
        assert not said
        drawn("한글"), drawn("हिन्दी")
    assert [str(each.message)[:27] for each in said] == ["No font on this machine has"]
