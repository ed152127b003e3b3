import math

import pytest
import shapely

from arena.errors import InputError

# On a page 20 high, whose y runs downward.
ROOM = shapely.Polygon([(2, 18), (18, 18), (18, 4), (2, 4)], [[(4, 16), (8, 16), (4, 12)]])
WALL, DESK = '<rect x="2" y="2" width="16" height="14"/>', '<polygon id="desk" points="4,4 8,4 4,8"/>'


def svg(body, root='width="50mm" height="50mm" viewBox="0 0 20 20"'):
    return f'<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg" {root}>{body}</svg>'


DRAWINGS = {
    "shapes": DESK + WALL,
    "one path": '<path d="M2 2H18V16H2Z m2 2l4 0-4 4z"/>',
    "outlines": '<g fill="none" stroke="red"><polyline points="2,2 18,2 18,16 2,16 2,2"/>'
    '<path d="M4,4 8,4 4,8Z"/></g>',
    "transforms": WALL + '<g transform="translate(4 4)"><path transform="scale(2)" d="M0 0h2L0 2z"/></g>',
    "a symbol": WALL + '<symbol id="s"><path d="M0 0h4L0 4z"/></symbol><use href="#s" x="4" y="4"/>',
    "fill and outline apart": WALL + WALL + DESK,
    "what is not drawn": WALL
    + DESK
    + '<marker><circle r="9"/></marker><g style="display:none"><circle r="9"/></g>'
    + '<text x="5" y="5">desk</text>',
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("body", DRAWINGS.values(), ids=DRAWINGS)
def test_every_drawing_gives_the_same_room_the_same_way_up(load, body):
    assert load(svg(body)).local_shape.equals(ROOM)


def test_curves_become_short_walls(load):
    arch = '<path d="M10 14 Q12 6 14 14z"/>'
    polygon = load(svg(WALL + '<circle cx="6" cy="6" r="2"/>' + arch))
    assert 16 * 14 - polygon.area == pytest.approx(4 * math.pi + 2 / 3 * 4 * 4, rel=0.02)


def test_obstacles_may_overlap_each_other_and_the_wall(load):
    boxes = ((0, 3), (3, 4), (10, 10), (11, 11))
    polygon = load(svg(WALL + "".join(f'<rect x="{x}" y="{y}" width="4" height="2"/>' for x, y in boxes)))
    assert (polygon.area, len(polygon.holes)) == (16 * 14 - 11 - 13, 1)


def test_a_background_is_not_the_floor_unless_it_is_asked_for(load):
    drawing = svg('<rect width="100%" height="100%" fill="white"/>' + WALL + DESK)
    with pytest.warns(UserWarning, match="background"):
        assert load(drawing).local_shape.equals(ROOM)
    assert load(drawing, feature=0).area == 400 - 16 * 14
    assert load(drawing, feature="desk").area == 8


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ('<line x2="9" y2="9" stroke="red"/>', "open lines"),
        ('<rect width="1" height="1"/>', "--feature 2 picks"),
    ],
)
def test_what_is_left_out_is_told(load, more, message):
    with pytest.warns(UserWarning, match=message):
        assert load(svg(WALL + DESK + more)).local_shape.equals(ROOM)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (svg(WALL)[:-3], "bad SVG"),
        (svg(""), "no closed shape"),
        (svg('<polygon points="0,0 9,0 9,x 0,9"/>'), "pairs of numbers"),
        (svg('<path d="M0 0 L9 0 L9 z 4"/>'), "cannot be read"),
        (svg('<path d="M0 0 H9 V9 ?? H0 z"/>'), "cannot be read"),
        (svg('<path id="bow" d="M0 0L9 9V0L0 8z"/>'), "'bow' is not a simple polygon"),
        (svg('<g id="a"><use href="#a"/></g>'), "more than the limit"),
    ],
)
def test_a_bad_drawing_is_refused_by_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)
