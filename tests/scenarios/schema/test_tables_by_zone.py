import pytest

from scenarios import InputError, run

CATCHES = {
    ("West", 2001): 5,
    ("West", 2002): 0,
    ("007", 2001): 7,
    ("007", 2002): 8,
    ("NA", 2002): 9,
}


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "seen.csv").write_text(text.replace(" | ", "\n"))
        return tmp_path / "seen.csv"

    return write


@pytest.fixture
def seen(zoned, table):
    def points(text, changes=None, **keys):
        return zoned({"observations": {"file": table(text)} | keys} | (changes or {})).observed

    return points


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("year,zone,catch | 2001,West,5 | 2002,west ,0 | 2001,007,7 | 2002,007,8 | 2002,NA,9", {}),
        ("year,West,007,NA | 2001,5,7, | 2002,0,8,9", {"quantity": "catch"}),
        ("year,West,007,NA | 2001,5000,7000,NA | 2002,0,8000,9000", {"quantity": "catch (kg)"}),
        ("year,CATCH_WEST,007 catch (kg),Catch (NA) | 2001,5,7000, | 2002,0,8000,9", {}),
        ("zone,2001,2002,2003 | West,5,0, | 007,7,8, | NA,,9,", {"quantity": "landings"}),
        (
            "year,zone,variable,value,unit | 2001,West,catch,5,t | 2002,West,catch,0,t | "
            "2001,007,catch,7000,kg | 2002,007,catch,8,t | 2002,NA,catch,9,t",
            {},
        ),
    ],
)
def test_long_and_wide_tables_say_the_same(seen, text, keys):
    points = seen(text, **keys)
    assert {(p.zone, p.year): p.value for p in points} == CATCHES
    assert {(p.quantity, p.index) for p in points} == {("harvest_t", False)}


@pytest.mark.parametrize(
    ("headers", "keys", "expected"),
    [
        ("catch,CPUE,effort", {}, [(6, False), (2, True), (3, False)]),
        ("catch,CPUE,effort", {"indices": []}, [(6, False), (2, False), (3, False)]),
        ("catch (kg),CPUE (t/day),effort (hours)", {}, [(0.006, False), (2000, False), (3, True)]),
        (
            "catch,CPUE (kg/hour),diver days",
            {"columns": {"effort": "diver days"}},
            [(6, False), (2, True), (3, False)],
        ),
    ],
)
def test_a_figure_in_no_known_unit_is_an_index(seen, headers, keys, expected):
    points = seen(f"year,{headers} | 2001,6,2,3", {"zones": False}, **keys)
    assert [p.quantity for p in points] == ["harvest_t", "kg_per_worker_day", "worker_days"]
    assert [(p.value, p.index) for p in points] == expected


def test_quantities_may_stand_in_a_row_above_the_zones(seen):
    points = seen(",Catch,,Effort | year,West,Total,West | 2001,5,7,30")
    assert {(p.quantity, p.zone, p.value) for p in points} == {
        ("harvest_t", "West", 5),
        ("harvest_t", None, 7),
        ("worker_days", "West", 30),
    }


def test_bare_amounts_are_in_the_resources_unit(seen):
    resource = {"resource": {"name": "urchin", "unit": "individuals", "t_per_unit": 0.002}}
    text = "year,catch,stock_end_t,CPUE (individuals/day),price | 2001,500,40,30,3"
    assert {p.quantity: p.value for p in seen(text, resource)} == pytest.approx(
        {"harvest_t": 1, "stock_end_t": 40, "kg_per_worker_day": 60, "price_per_t": 1500}
    )


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("year,zone,catch | 2001,Wets,5", {}, "row 2.*no zone 'Wets'. Did you mean 'West'"),
        ("year,zone,catch | 2001,7,5", {}, "Did you mean '007'"),
        ("year,Wets,007 | 2001,5,6", {"quantity": "catch"}, "header 'Wets'.*Did you mean 'West'"),
        ("year,West,007 | 2001,5,6", {}, "give observations.quantity"),
        ("year,zone,catch | 2001,West,5 | 2001,West,6", {}, "row 3.*earlier row.*'West'"),
        ("year,site,catch | 2001,West,5 | 2001,NA,6", {}, "observations.columns.zone"),
        ("year,variable,value | 2001,rain,5", {}, "'rain' is none of"),
    ],
)
def test_unclear_tables_are_refused(seen, text, keys, message):
    with pytest.raises(InputError, match=message):
        seen(text, **keys)


def test_a_typed_observation_needs_its_zone(zoned):
    point = {"quantity": "harvest_t", "year": 2001, "value": 5, "zone": "Wets"}
    typed = zoned({"observations.points": [point | {"value": "500 kg", "zone": 7}]}).observed[0]
    assert (typed.value, typed.zone) == (0.5, "7")
    with pytest.raises(InputError, match="Did you mean 'West'"):
        zoned({"observations.points": [point]}).build()
    with pytest.raises(InputError, match=r"\[zones\] section is needed"):
        zoned({"observations.points": [point], "zones": False})


def test_one_table_gives_each_zone_its_schedule_and_is_then_no_test_of_the_run(zoned, table):
    path = table("year,West,007,NA,Total | 2001,5,7,,12 | 2002,0,8,9,17")
    changes = {"harvest": {"rule": "schedule", "file": path}}
    result = run(zoned(changes | {"observations": {"file": path, "quantity": "catch"}}), maps=False)
    taken_t = result.zones.set_index(["zone", "year"]).harvest_t
    assert taken_t[list(CATCHES)].to_dict() == pytest.approx(CATCHES)
    assert taken_t.sum() == pytest.approx(29)
    assert "compared" not in {
        row["role"] for row in result.summary["fit"]["observations"] if "zone" in row
    }
    one = zoned(changes | {"harvest.zone": "007"})
    assert (one.harvest.harvest_t, one.rules) == ({2001: 7, 2002: 8}, {})
