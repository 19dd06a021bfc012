import pytest

from landscapes.errors import InputError
from scenarios.tables import (
    CATCH_WORDS,
    EFFORT_WORDS,
    INDEX_WORDS,
    PRICE_WORDS,
    RUBBER_WORDS,
    STOCK_WORDS,
    TAKE_WORDS,
    Column,
    convert,
)

TAKE = [Column("kg_per_worker_day", TAKE_WORDS, unit="kg/day")]


@pytest.mark.parametrize(
    ("header", "tonnes", "unit"),
    [
        (" CATCH ", 2, None),
        ("Total annual harvest", 2, None),
        ("Captura (toneladas)", 2, "toneladas"),
        ("Cosecha de guayule en kg", 0.002, "kg"),
        ("harvest_kt", 2000, "kt"),
        ("HarvestKg", 0.002, "kg"),
        ("harvest_kt (kt)", 2000, "kt"),
        ("Landings ['000 t]", 2000, "'000 t"),
        ("Catch (10³ t)", 2000, "10³ t"),
        ("Cosecha (miles de toneladas)", 2000, "miles de toneladas"),
        ("Catch (t/yr)", 2, "t/yr"),
        ("Catch (Mg)", 2, "Mg"),
        ("Catch (million lb)", 907.18474, "million lb"),
        ("Catch (short tons)", 1.81436948, "short tons"),
    ],
)
def test_a_stated_unit_is_converted_and_reported(read, header, tonnes, unit):
    table = read(f"year,{header}\n1905,2\n")
    assert table.frame["catch"].tolist() == pytest.approx([tonnes], rel=1e-12)
    assert table.units == {"catch": unit}


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("catch (tons)", "metric, short or long"),
        ("catch_mt", "megatonnes"),
        ("catch (mg)", "milligrams"),
        ("catch (thousands)", "cannot be converted"),
        ("catch (t/ha)", "cannot be converted"),
        ("catch_t_ha", "cannot be converted"),
        ("catch_bales", "cannot be converted"),
        ("catch_kt (kg)", "cannot be converted"),
    ],
)
def test_an_unclear_unit_is_refused(refusal, header, cause):
    message = refusal(f"year,{header}\n1905,2\n")
    assert header in message
    assert cause in message


@pytest.mark.parametrize(
    ("header", "kg"),
    [
        ("kg_per_worker_day", 2),
        ("lb_per_worker_day", 0.90718474),
        ("take (t/day)", 2000),
        ("take (kg day⁻¹)", 2),
        ("Daily take (t)", 2000),
        ("Recolección diaria (kg/jornal)", 2),
        ("take per worker-day (t)", 2000),
    ],
)
def test_rates_are_converted(read, header, kg):
    assert read(f"year,{header}\n1905,2\n", TAKE).frame.iloc[0, 1] == pytest.approx(kg)


@pytest.mark.parametrize("header", ["take (kg)", "take (kg/hour)", "take (kg/crew-day)"])
def test_another_kind_of_rate_is_refused(refusal, header):
    assert "cannot be converted to kg/day" in refusal(f"year,{header}\n1905,2\n", TAKE)


def test_any_unit_is_reported_where_none_is_expected(read):
    table = read("year,price_usd_per_lb\n1905,$1.25\n", [Column("price", PRICE_WORDS)])
    assert table.frame["price"].tolist() == [1.25]
    assert table.units == {"price": "usd/lb"}


def test_a_name_that_ends_in_its_unit_answers_to_other_units(read):
    columns = [Column("planted_t", unit="t")]
    assert read("year,planted_kg\n1905,500\n", columns).frame["planted_t"].tolist() == [0.5]
    assert read("year,planted_t\n1905,500\n", columns).units == {"planted_t": "t"}


def test_a_row_of_units_under_the_header_counts(read):
    assert read("year,catch\n,(kt)\n1905,2\n").frame["catch"].tolist() == [2000]


@pytest.mark.parametrize(
    "layout", ["Harvest in kg\n{}", "{}Note: all figures in thousands\n", "Cosecha (kt)\n{}"]
)
def test_a_unit_in_a_title_or_note_is_not_ignored(read, refusal, layout):
    assert "in brackets" in refusal(layout.format("year,catch\n1905,2\n"))
    assert read(layout.format("year,catch (t)\n1905,2\n")).frame["catch"].tolist() == [2]


def test_every_alias_finds_its_own_column_and_no_other(read):
    lists = CATCH_WORDS, INDEX_WORDS, EFFORT_WORDS, STOCK_WORDS, RUBBER_WORDS, PRICE_WORDS
    names = "catch", "index", "effort", "stock", "rubber", "price", "take"
    aliases = dict(zip(names, (*lists, TAKE_WORDS), strict=True))
    columns = [Column(name, words, required=False) for name, words in aliases.items()]
    for name, words in aliases.items():
        for word in words:
            assert list(read(f"year,{word}\n1905,2\n", columns).frame) == ["year", name]


def test_two_headers_that_fit_are_refused_until_one_is_named(read, refusal):
    text = "year,catch,landings (kg)\n1905,1,2000\n"
    assert "ambiguous: 'catch', 'landings (kg)'" in refusal(text)
    assert "--catch-column" in refusal(text)
    assert "harvest.columns.catch" in refusal(text, section="harvest")
    assert read(text, names={"catch": "Landings"}).frame["catch"].tolist() == [2]


def test_one_header_cannot_be_two_columns(refusal):
    columns = [Column("shrub", ("weight",)), Column("rubber", ("weight",))]
    assert "could be shrub or rubber" in refusal("year,weight\n1905,1\n", columns)


@pytest.mark.parametrize(
    ("header", "named"),
    [("Peso (kg)", "peso"), ("peso_kg", "peso_kg"), ("kg_pulled", None), ("Total (kg)", "Total")],
)
def test_a_named_column_keeps_its_unit(read, refusal, header, named):
    text = f"zafra,{header}\n1905,500\n"
    names = {"year": "Zafra", "catch": named or header}
    if named:
        assert read(text, names=names).frame.to_numpy().tolist() == [[1905, 0.5]]
    else:
        assert "cannot be converted" in refusal(text, names=names)


def test_a_missing_column_lists_the_headers_under_the_title(refusal):
    assert "'when', 'peso'. Name it with --year-column" in refusal("Title\nwhen;peso\n1905;1\n")
    assert "no header is 'cpu'" in refusal("year,catch\n1905,1\n", names={"index": "cpu"})


def test_an_optional_column_is_not_passed_over_for_an_unknown_word(read, refusal):
    assert "--index-column" in refusal("year,catch,index_north\n1905,1,2\n")
    assert list(read("year,catch,catch_cv,index_se\n1905,1,2,3\n").frame) == ["year", "catch"]


def test_options_are_checked(read):
    with pytest.raises(InputError, match="Did you mean 'catch'"):
        read("year,catch\n1905,1\n", names={"cach": "x"})
    with pytest.raises(InputError, match=r"harvest\.decimal must be"):
        read("year,catch\n1905,1\n", decimal=";", section="harvest")


def test_convert():
    assert convert(1500, "kg", "t") == 1.5
    assert convert(1, "long ton", "lb") == 2240
    with pytest.raises(InputError, match="ambiguous"):
        convert(1, "t", "tons")
