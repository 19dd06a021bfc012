"""However a table is saved, the reader gives the clean values or refuses clearly."""

import csv
import io
from decimal import Decimal

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from landscapes.errors import InputError

amounts = st.builds(
    lambda digits, places: Decimal(digits).scaleb(-places),
    st.integers(0, 999) | st.integers(1000, 999_999) | st.integers(0, 10**9),
    st.integers(0, 4),
)
records = st.dictionaries(
    st.integers(1890, 2030), st.tuples(amounts, amounts), min_size=1, max_size=6
)
styles = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
        "newline": st.sampled_from(["\n", "\r\n", "\r"]),
        "delimiter": st.sampled_from(",;\t"),
        "marks": st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0")]),
        "year": st.sampled_from(["{}", "{}.0", "{}-12-31", "30/06/{}"]),
        "header": st.sampled_from([("year", "catch", "index"), ("AÑO", "Cosecha (t) ", "Índice")]),
        "order": st.permutations(range(4)),
        "above": st.sampled_from([[], [["Harvest record, 1890 on"], []]]),
        "below": st.sampled_from([[], [[], ["Source: Peña, 1993"]]]),
    }
)


def saved(record, style, first_or_last_year=None):
    decimal, thousands = style["marks"]
    marks = str.maketrans({".": decimal, ",": thousands})
    rows = [
        [style["year"].format(year), *(f"{value:,f}".translate(marks) for value in values)]
        for year, values in record.items()
    ]
    if first_or_last_year:
        at, text = first_or_last_year
        rows[at][0] = text
    table = [[[*row, ""][at] for at in style["order"]] for row in [style["header"], *rows]]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=style["delimiter"], lineterminator=style["newline"])
    writer.writerows(style["above"] + table + style["below"])
    return text.getvalue().encode(style["encoding"])


def clean(record):
    return [[year, *map(float, record[year])] for year in sorted(record)]


def looks_like_a_plain_csv(record, style):
    """Tell whether 1.234, meaning 1234, is saved byte for byte as a plain CSV saves a decimal."""
    values = [value for pair in record.values() for value in pair]
    whole = all(value.as_tuple().exponent == 0 and value < 10**6 for value in values)
    return whole and style["delimiter"] == "," and style["marks"] == (",", ".")


@settings(max_examples=100)
@given(records, styles)
def test_the_clean_values_or_a_refusal_that_its_option_settles(read, record, style):
    data = saved(record, style)
    assert read(data, decimal=style["marks"][0]).frame.to_numpy().tolist() == clean(record)
    if looks_like_a_plain_csv(record, style):
        return
    try:
        assert read(data).frame.to_numpy().tolist() == clean(record)
    except InputError as error:
        assert "is ambiguous" in str(error)
        assert "--decimal" in str(error)


@settings(max_examples=100)
@given(records, styles, st.sampled_from([0, -1]), st.text("0123456789Ol*#?-/. x", max_size=6))
def test_no_slip_in_a_year_loses_a_row(read, record, style, at, slip):
    try:
        table = read(saved(record, style, (at, slip)), decimal=style["marks"][0])
    except InputError as error:
        assert "row" in str(error)
    else:
        assert len(table.frame) == len(record)


@settings(max_examples=100)
@given(st.text('0159.,;\t\n"-e ñ#', max_size=40).map(str.encode) | st.binary(max_size=20))
def test_any_bytes_give_sound_numbers_or_a_message(read, rest):
    try:
        frame = read(b"year,catch\n1905,1" + rest).frame
    except InputError as error:
        assert "record.csv" in str(error)
    else:
        assert np.isfinite(frame["catch"]).all()
        assert (frame["catch"] >= 0).all()
        assert 1905 in frame["year"].tolist()
