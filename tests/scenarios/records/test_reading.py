"""Records as people keep them, and what is said of faulty rows."""

import json

import pytest
from shapely import box

from scenarios import InputError, load

GOOD = "2001,-101.55,24.55,1\n" * 3


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    for name, shape in (
        ("map", box(-101.6, 24.5, -101.5, 24.6)),
        ("lake", box(-101.53, 24.5, -101.3, 24.6)),
    ):
        (folder / f"{name}.geojson").write_text(json.dumps(shape.__geo_interface__))
    (folder / "s.toml").write_text(
        "start_year = 2001\nend_year = 2005\nharvest.harvest_t = 10\n"
        '[landscape]\nkind = "file"\nfile = "map.geojson"\nfield = "1"\nunits = "t/ha"\n'
        'barriers.file = "lake.geojson"\n'
    )

    def records(rows, header="year,lon,lat,harvest_t", **keys):
        path = folder / f"{len(list(folder.iterdir()))}.csv"
        path.write_text(f"{header}\n{rows}")
        return load(folder / "s.toml", {"records": {"file": path, **keys}}).build().records

    return records


@pytest.mark.parametrize(
    ("row", "message", "kept"),
    [
        ("2001,-103,24.55,1", r"off the map.* 2 of 5 rows\. The first is row 5, at -103, 24.55", 3),
        ("2001,-101.35,24.55,1", r"on a barrier, far.* 2 of 5 rows.*row 5.*left out", 3),
        ("2001,-101.528,24.55,1", r"on a barrier in 2 of 5 rows.*row 5.*nearest stand", 5),
        ("2001,,,1", r"no place is given in 2 of 5 rows.*row 5", 3),
        ("2000,-101.55,24.55,1", r"outside the run's 2001-2005 in 2 of 5 rows.*row 5", 3),
    ],
)
def test_no_row_is_dropped_in_silence(read, row, message, kept):
    with pytest.warns(UserWarning, match=message):
        assert len(read(GOOD + f"{row}\n" * 2)) == kept


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (GOOD + "2001,24.55,-101.55,1", "latitude seem swapped in 1 of 4 rows.*row 5"),
        (GOOD.replace("-", ""), "off the map in 3 of 3 rows.*row 2.*signs"),
        (GOOD + "2004,-101.55,24.55,1", r"no rows for 2002, 2003.* 1 of 4 rows.*row 5"),
    ],
)
def test_faulty_places_and_years_are_refused(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(rows)


def dated(read, *dates, **keys):
    return read("".join(f"{date},-101.55,24.55\n" for date in dates), "date,lon,lat", **keys)


@pytest.mark.parametrize(
    "dates",
    [
        ("2001-02-01", "2001-02-13 08:30"),
        ("01/02/2001", "13/02/2001"),
        ("2/1/2001", "2/13/2001"),
        ("1 Feb 2001", "13 de febrero de 2001"),
    ],
)
def test_dates_give_the_day_of_the_year(read, dates):
    assert (365 * dated(read, *dates).season).tolist() == pytest.approx([31.5, 43.5])


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        (("2001-02-01", "2001-02-02", "03/02/2001"), "another format in 1 of 3 rows.*row 4"),
        (("13/02/2001", "14/02/2001", "02/15/2001"), "another format in 1 of 3 rows.*row 4"),
        (("01/02/2001", "01/03/2001"), "either way.*records.day_first"),
        (("36923", "36924"), "spreadsheet's day number in 2 of 2 rows"),
        (("2001-02-01", "2001-02-30"), "no such date in 1 of 2 rows"),
    ],
)
def test_doubtful_dates_are_refused(read, dates, message):
    with pytest.raises(InputError, match=message):
        dated(read, *dates)


def test_day_first_settles_a_date_and_a_header_its_unit(read):
    assert 365 * dated(read, "01/02/2001", day_first=False).season[0] == pytest.approx(1.5)
    assert read(GOOD, "Year,Longitude,Latitude,Catch (kg)").harvest_t.tolist() == [0.001] * 3


def test_a_misspelt_zone_is_refused(zoned, tmp_path):
    (tmp_path / "r.csv").write_text("year,zone\n2001,NA\n2001,Wets\n")
    with pytest.raises(InputError, match=r"1 of 2 rows.*row 3, with 'Wets'. Did you mean 'West'"):
        zoned({"records.file": tmp_path / "r.csv"}).build()
