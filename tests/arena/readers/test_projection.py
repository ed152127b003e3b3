"""Longitude and latitude, against lengths on the ellipsoid."""

import math

import pytest
import shapely

from arena.errors import InputError
from arena.readers import load_polygon

# At latitude 45, a degree is 78,847 m eastward and 111,132 m northward.
EAST, NORTH = 1 / 78_847, 1 / 111_132


def plot(lon=7.0, lat=45.0):
    """200 m by 50 m, at latitude 45."""
    return [[lon + x * EAST, lat + y * NORTH] for x, y in ((0, 0), (200, 0), (200, 50), (0, 50), (0, 0))]


def geojson(*rings, crs=None):
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return {"type": "Polygon", "coordinates": rings, **named}


WKT = shapely.Polygon(plot()).wkt
GEOGRAPHIC = {
    "GeoJSON": geojson(plot()),
    "in the south": geojson(plot(-70, -45)),
    "across longitude 180": geojson([[(lon + 180) % 360 - 180, lat] for lon, lat in plot(179.999)]),
    "a crs": geojson(plot(), crs="urn:ogc:def:crs:EPSG::4258"),
    "Esri": {"rings": [plot()], "spatialReference": {"wkid": 4326}},
    "an SRID": f"SRID=4326;{WKT}",
    "columns": "Latitude;Longitude\n" + "\n".join(f"{lat};{lon}" for lon, lat in plot()),
    "keys": {"points": [{"lat": lat, "lng": lon} for lon, lat in plot()]},
    "Osmosis": "plot\n1\n" + "".join(f"{lon} {lat}\n" for lon, lat in plot()) + "END\nEND\n",
}


@pytest.mark.parametrize("content", GEOGRAPHIC.values(), ids=GEOGRAPHIC)
def test_degrees_become_metres(load, content):
    with pytest.warns(UserWarning, match="projected to metres"):
        polygon = load(content)
    assert polygon.local_shape.bounds == pytest.approx((-100, -25, 100, 25), abs=0.1)
    assert "projected" in polygon.notes[0]
    assert load(content, coordinates="planar", scale=100).vertices[:, 1].min() in (4500, -4500)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "content",
    [
        WKT,
        f"SRID=32633;{WKT}",
        geojson(plot(), crs="EPSG:27700"),
        geojson(plot(0.2, 0.2)),
        geojson(plot(500)),
    ],
)
def test_other_files_stay_planar(load, content):
    assert load(content).area == pytest.approx(10_000 * EAST * NORTH)


@pytest.mark.filterwarnings("ignore")
def test_a_large_map_is_projected_only_if_it_says_so(load):
    ring = [[0, 0], [2, 0], [2, 2], [0, 2]]
    assert load(geojson(ring)).area == 4
    for said in ({"crs": "urn:ogc:def:crs:OGC:1.3:CRS84"}, {"crs": "EPSG:4326"}):
        assert load(geojson(ring, **said), scale=1e-3).area == pytest.approx(4 * 111.3 * 110.6, rel=1e-3)


def test_the_option_projects_the_map_and_its_center():
    polygon = load_polygon(plot(), coordinates="geographic", center=(7, 45 - 25 * NORTH), scale=0.1)
    assert polygon.area == pytest.approx(100, rel=1e-4)
    assert math.dist(polygon.center, (-10, -5)) < 0.01


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("lat", [45, -45])
def test_an_obstacle_against_a_wall_stays_against_it(load, lat):
    shed = [[7 + x * EAST, lat + y * NORTH] for x, y in ((90, 0), (110, 0), (110, 10), (90, 10))]
    polygon = load(geojson(plot(7, lat), shed))
    assert (polygon.area, polygon.holes) == (pytest.approx(9800, rel=1e-4), ())


@pytest.mark.parametrize(("kind", "message"), [("geographic", "out of range"), ("polar", "must be")])
def test_a_wrong_kind_of_coordinates_is_refused(kind, message):
    with pytest.raises(InputError, match=message):
        load_polygon([(0, 0), (400, 0), (0, 300)], coordinates=kind)
