import pickle
import warnings

import numpy as np
import pytest
import shapely
from shapely import box

from landscapes.errors import InputError
from landscapes.kinds.mapped import Mapped
from landscapes.zones import NO_ZONE, ZoneFile


@pytest.fixture(scope="module")
def ground(tmp_path_factory, write_layer):
    """Ten by four stands of 1 km, and a row of stands that fill a fifth of their cells."""
    path = write_layer(tmp_path_factory.mktemp("ground") / "stands.geojson", [box(0, 0, 10, 4.2)])
    return Mapped(file=path, crs="metres", units="t/ha", field="1").build()


@pytest.fixture
def lay(tmp_path, ground, write_layer):
    def call(shapes, field=None, **fields):
        path = write_layer(tmp_path / "zones.geojson", shapes, **fields)
        return ZoneFile(file=path, crs="metres", field=field).lay(ground)

    return call


def test_a_stand_goes_to_the_zone_that_covers_most_of_it(lay, ground):
    strips = [box(0, 0, 3.4, 4.2), box(3.4, 0, 6.6, 4.2), box(6.6, 0, 10, 4.2)]
    with warnings.catch_warnings(action="error"):
        zones = lay(strips, name=["W", "M", "E"], depth=[1, 2, 3])
    assert zones.labels == ("W", "M", "E")
    assert (zones.of_stand == np.digitize(ground.ground.x_km, [3, 7])).all()
    assert zones.sum(ground.ground.area_ha) == pytest.approx([1260, 1680, 1260])
    assert pickle.loads(pickle.dumps(zones)).index("E", "") == 2


@pytest.mark.parametrize(
    ("given", "names"),
    [([7.0, 12.5, 7], ("7", "12.5")), (["007", "NA", " 007"], ("007", "NA"))],
)
def test_names_are_text_and_polygons_of_one_name_are_one_zone(lay, given, names):
    zones = lay([box(0, 0, 3, 5), box(3, 0, 6, 5), box(6, 0, 10, 5)], code=given)
    assert zones.names == names
    assert list(zones.stand_counts) == [35, 15, 0]


def test_stands_in_no_zone_and_a_zone_with_no_stands_are_told(lay):
    with pytest.warns(UserWarning, match="zones.geojson") as told:
        zones = lay([box(0, 0, 7.3, 5), box(20, 0, 30, 5)], name=["West", "Sea"])
    assert "no zone holds 15 of the 50 stands, with 30%" in str(told[0].message)
    assert "no stands in zone 'Sea'" in str(told[1].message)
    assert zones.labels == ("West", "Sea", NO_ZONE)
    assert list(zones.sum(np.ones(50))) == [35, 0, 15]


def test_a_sliver_of_overlap_passes_and_a_changed_file_is_read_again(lay):
    with warnings.catch_warnings(action="error"):
        assert lay([box(0, 0, 5.001, 5), box(5, 0, 10, 5)]).names == ("1", "2")
    assert lay([box(0, 0, 10, 5)], name=["All"]).names == ("All",)


@pytest.mark.parametrize(
    ("second", "keys", "message"),
    [
        (box(4, 0, 10, 5), {"name": "AB"}, "'A' and 'B' overlap by 5 km², 20% of the smaller"),
        (box(1, 1, 2, 2), {"name": "AB"}, "100% of the smaller"),
        (shapely.Point(7, 1), {"name": "AB"}, "zone 'B' is a point or a line"),
        (box(5, 0, 10, 5), {"name": ["A", None]}, "feature 2: it has no name"),
        (box(5, 0, 10, 5), {"a": "AB", "b": "CD"}, "2 fields: a, b. Choose one with zones.field"),
        (box(5, 0, 10, 5), {"field": "nme", "name": "AB"}, "'nme' is not among its fields"),
    ],
)
def test_faulty_zones_are_refused(lay, second, keys, message):
    with pytest.raises(InputError, match=message):
        lay([box(0, 0, 5, 5), second], **keys)


@pytest.mark.parametrize(
    ("typed", "advice"),
    [("Wset", "mean 'West'"), ("WEST", "mean 'West'"), ("7", "mean '007'"), ("x", "zones are")],
)
def test_a_misspelt_zone_is_answered_with_the_nearest(lay, typed, advice):
    zones = lay([box(0, 0, 5, 5), box(5, 0, 10, 5)], name=["West", "007"])
    with pytest.raises(InputError, match=f"rules.cap.zone: there is no zone '{typed}'.*{advice}"):
        zones.index(typed, "rules.cap.zone")
