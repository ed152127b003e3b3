"""One L-shaped room with a pillar, laid out as the programs of the field write their files."""

import pytest
import shapely

ROOM = [(0, 0), (4, 0), (4, 2), (2, 2), (2, 4), (0, 4)]
PILLAR = [(0.5, 0.5), (0.5, 1.5), (1.5, 1.5), (1.5, 0.5)]
SHAPE = shapely.Polygon(ROOM, [PILLAR])


def rows(ring, form):
    return "".join(form.format(x, y) for x, y in ring)


FILES = {
    "earcut.json": [ROOM, PILLAR],
    "country.geojson": {
        "type": "Feature",
        "properties": {"scalerank": 1, "admin": "Ell", "note": None},
        "geometry": SHAPE.__geo_interface__,
    },
    "poly2tri.dat": rows(ROOM, "{:.1f} {:.1f}\r\n") + "HOLE\r\n" + rows(PILLAR, "{} {}\r\n"),
    "rpg.line": "".join(
        f"{len(ring) + 1}\n" + rows([*ring, ring[0]], "{:.16f}  {:.16f}\n") + "\n" for ring in (ROOM, PILLAR)
    ),
    "visilibity.environment": "//Environment Model\n//Outer Boundary\n"
    + rows(ROOM, "{:f}  {:f}\n")
    + "//Hole\n"
    + rows(PILLAR, "{:f}  {:f}\n"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_a_file_of_the_field_gives_the_room(load, name):
    assert load(FILES[name], name).local_shape.equals(SHAPE)


def test_a_map_saver_s_pair_of_files_gives_the_room(load, folder):
    def shade(column, row):
        centre = shapely.Point(column / 2 - 1.75, 5.75 - row / 2)
        return 254 if SHAPE.contains(centre) else 0 if SHAPE.distance(centre) < 0.5 else 205

    pixels = bytes(shade(column, row) for row in range(16) for column in range(16))
    (folder / "saved.pgm").write_bytes(b"P5\n# CREATOR: map_saver.cpp 0.500 m/pix\n16 16\n255\n" + pixels)
    settings = (
        "image: ./saved.pgm\nresolution: 0.500000\norigin: [-2.000000, -2.000000, 0.000000]\n"
        "negate: 0 # white is free\noccupied_thresh: 0.65\nfree_thresh: 0.196\n\n"
    )
    assert load(settings, "saved.yaml").local_shape.equals(SHAPE)
