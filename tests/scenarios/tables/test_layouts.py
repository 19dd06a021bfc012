"""Tables laid out in other ways than a header over a row for each year."""

import numpy as np
import pytest

from landscapes.errors import InputError
from scenarios.tables import CATCH_WORDS, Column, TableOptions, open_table

RIGHT = [[1991, 1100, 19.9], [1992, 1960, 15.4], [1993, 2820, 17]]
FLEETS = "1991,330,770,1100,19.9\n1992,588,1372,1960,15.4\n1993,846,1974,2820,17\n"


def rows(line):
    return "".join(line.format(*row, n=n, next=row[0] - 1899) + "\n" for n, row in enumerate(RIGHT))


PLAIN = rows("{},{},{}")
LAYOUTS = {
    "merged over fleets": f"Year,Catch (t),,,CPUE\n,Longline,Trawl,Total,\n{FLEETS}",
    "year in the lower row": f",Catch (t),,,\nYear,Longline,Trawl,Total,CPUE\n{FLEETS}",
    "repeated over fleets": f"Year,Catch,Catch,Catch,CPUE\nYear,North,South,Total,CPUE\n{FLEETS}",
    "centred over fleets": f"Year,,Catch (t),,CPUE\n,Longline,Trawl,Total,\n{FLEETS}",
    "unknown units below": f"year,catch,index\n,t,relative\n{PLAIN}",
    "three rows": f"Year,Catch,,,CPUE\n,Longline,Trawl,Total,\n,t,t,t,kg/day\n{FLEETS}",
    "title and two rows": f"Stock of cod\n\nYear,Catch,,,CPUE\n,Line,Net,Total,\n{FLEETS}",
    "a total among numbered": f"Year,Catch1,Catch2,Catch,CPUE\n{FLEETS}",
    "a total among named": f"Year,Trawl catch,Line catch,Catch,CPUE\n{FLEETS}",
    "groups above": f"Time,Removals,Survey\nYear,Catch,CPUE\n{PLAIN}",
    "a title split by a comma": f"Harvest of cod, stock records\nyear,catch,index\n{PLAIN}",
    "a note under the header": f"year,catch,index\nSource: ledgers, page four\n{PLAIN}",
    "aligned spaces": "  year   catch  index\n" + rows("  {}  {:6}  {:5}"),
    "spaces and a unit": "Catch by year\nyear catch (kg) index\n" + rows("{} {}000 {}"),
    "spaces and tabs": "year catch\tindex\n" + rows("{}\t{} {}"),
    "spaces and commas": "year catch index\n" + rows("{} {} {}").replace(".", ","),
    "numpy": "# year catch index\n" + rows("{:.18e} {:.6e} {:.6e}"),
    "write.table": '"year" "catch" "index"\n' + rows('"{n}" {} {} {}'),
    "write.table, tabs": "year\tcatch\tindex\n" + rows("{n}\t{}\t{}\t{}"),
    "write.table, commas": '"year","catch","index"\n' + rows('"{n}",{},{},{}'),
    "write.table, year last": '"index" "catch" "year"\n' + rows('"r{n}" {2} {1} {0}'),
    "years as row names too": "year catch index\n" + rows("{0} {0} {1} {2}"),
    "years as the only row names": '"","catch","index"\n' + rows('"{}",{},{}'),
    "years as row names, spaces": '"catch" "index"\n' + rows('"{}" {} {}'),
    "seasons": "season,catch,index\n" + rows("{}/{next},{},{}"),
    "long seasons": "Fishing year,catch,index\n" + rows("{}–19{next},{},{}"),
    "across": "Series,1991,1992,1993\nCatch,1100,1960,2820\nCPUE,19.9,15.4,17\n",
    "across, from R": '"","X1991","X1992","X1993"\n"catch",1100,1960,2820\n"index",19.9,15.4,17\n',
    "across, with all sorts": (
        "Cod\nArea;Series;Unit;1991/92;1992/93;1993/94;Total\nNorth;Catch;kt;1,1;1,96;2,82;5,88\n"
        "North;CPUE;kg/day;19,9;15,4;17;\n\nSource: ledgers\n"
    ),
    "across, spaces": "year 1993 1992 1991\ncatch 2820 1960 1100\nindex 17 15.4 19.9\n",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_each_layout_gives_the_record(read, text):
    assert read(text).frame.to_numpy() == pytest.approx(np.array(RIGHT))


@pytest.mark.parametrize(
    "header",
    [
        "Year,Catch1,Catch2,CPUE",
        "Year,Catch,Catch.1,CPUE",
        "Year,catch_1_t,catch_2_t,CPUE",
        "Year,catch_m,catch_f,CPUE",
        "Year,catch_long,catch_short,CPUE",
        "Year,Catch (North),Catch (South),CPUE",
        "Year,Catch,Foreign catch,CPUE",
        "Year,Catch (t),,CPUE\n,Longline,Trawl,",
        ",North,South,Survey\nYear,Catch,Catch,CPUE",
    ],
)
def test_two_fleets_are_asked_about_and_summed_as_the_message_says(read, refusal, header):
    text = f"{header}\n1991,330,770,19.9\n1992,588,1372,15.4\n"
    both = refusal(text).split('as in "')[1].split('"')[0]
    if "catch_m" not in header:  # metres are no mass
        for named in (both, both.split("+")):
            assert read(text, names={"catch": named, "index": "none"}).frame["catch"].tolist() == [
                1100,
                1960,
            ]


def test_a_sum_heeds_units_and_counts_no_column_twice(read, refusal):
    text = "year,a (t),b (kg),c\n1991,1,500,7\n"
    assert read(text, names={"catch": "a+b"}).frame["catch"].tolist() == [1.5]
    assert "state a unit" in refusal(text, names={"catch": "a+c"})
    assert "named twice" in refusal(text, names={"catch": "a+a"})


@pytest.mark.parametrize("pair", ["cpue1,cpue2", "cpue,cpue_survey", "CPUE,Survey CPUE"])
def test_a_second_index_is_not_dropped(read, refusal, pair):
    text = f"year,catch,{pair}\n1991,1,2,3\n"
    assert "--index-column" in refusal(text)
    assert list(read(text, names={"index": "none"}).frame) == ["year", "catch"]


def test_a_scenario_that_opened_still_does_with_a_warning(read):
    with pytest.warns(UserWarning, match=r"'planned harvest' could be it.*'harvest' is read"):
        table = read("year,harvest,planned harvest\n1991,1,2\n", section="harvest")
    assert table.frame["catch"].tolist() == [1]


@pytest.mark.parametrize("cell", ["10510", "10 510", "cod.27.1", "{n}", "{next}", "ABC {n}"])
def test_a_name_an_id_or_a_row_number_is_no_amount(read, cell):
    lines = [f"{cell.format(n=n, next=n + 1)},{1991 + n},{7 * n}" for n in range(5)]
    assert list(read("\n".join(["index,year,catch", *lines])).frame) == ["year", "catch"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("year catch index\n1991 1100 19.9\n1992 15.4\n", "row 3: there are fewer cells"),
        ("year catch index\n1991 1 100 19.9\n1992 1 960 15.4\n", "row 2: there are more cells"),
        ("year catch index\n1 1991 1100 19.9\n1992 1960 15.4\n", "row 3"),
        ("catch,year\n1,100,1991\n2,960,1992\n", "row 2"),
        ("x,1991,1992,1993\ncatch,1,abc,3\n", "column 3, row 'catch', year 1992"),
        ("x,1991,1992,1993\ncatch,1,100,2,3\n", "the year is missing"),
        ("x,1991,1992,1993\ncatch,1,2,3\ncatch,4,5,6\n", "ambiguous"),
        ("Year,,Catch\n,Trawl,Line\n1991,1,2\n", "'Catch Line' could be it"),
        ("Catch in kg\nx,1991,1992,1993\ncatch,1,2,3\n", "in brackets"),
    ],
)
def test_a_layout_never_moves_a_cell_in_silence(refusal, text, cause):
    assert cause in refusal(text)


def test_a_block_of_facts_above_is_no_header(read):
    text = f"Date,1 May 2020\nVersion,2\nAuthor,Ruiz\nyear,catch,index\n{PLAIN}"
    optional = [Column("catch", required=False)]
    assert read(text, optional).frame["catch"].tolist() == [1100, 1960, 2820]


def test_a_lone_run_of_nines_is_questioned(read):
    with pytest.warns(UserWarning, match="9999 may mean no data"):
        read("year,catch,index\n1991,5,19.9\n1992,6,9999\n")


def test_any_table_gives_its_cells_and_says_what_was_used(tmp_path):
    path = tmp_path / "ports.csv"
    path.write_text("Ports\nname;lon;catch;extra\n007;-9,5;2000;x\n\nNA;1;NA;y\nTotal;;2000;\n")
    name, lon = Column("name", text=True), Column("lon", signed=True)
    catch = Column("catch", CATCH_WORDS, "t", blanks=True)
    options = TableOptions(own_unit=("individuals", 0.0003))
    table = open_table(path, [name, lon, catch], options, yearly=False)
    assert (table.rows, table.texts(name)) == ([3, 5], ["007", "NA"])
    assert table.numbers(lon).tolist() == [-9.5, 1]
    assert table.numbers(catch) == pytest.approx([0.6, np.nan], nan_ok=True)
    assert (table.reading.nodata, table.reading.left_out) == (["NA"], ["extra"])
    assert table.reading.units == {"catch": "individuals, as the header states none"}
    with pytest.raises(InputError, match="no year column"):
        open_table(path, [name])


@pytest.mark.parametrize(
    ("header", "own", "tonnes"),
    [
        ("catch_ind", ("individuals", 0.002), 1),
        ("catch (thousand individuals)", ("individuals", 0.002), 1000),
        ("catch (kg)", ("individuals", 0.002), 0.5),
        ("catch (m³)", ("m3", 0.6), 300),
        ("catch (loads)", ("loads", 0.1), 50),
    ],
)
def test_amounts_in_the_unit_of_the_resource(read, header, own, tonnes):
    table = read(f"year,{header}\n1991,500\n", own_unit=own)
    assert table.frame["catch"][0] == pytest.approx(tonnes)
