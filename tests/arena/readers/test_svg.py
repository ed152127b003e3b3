import math

import pytest
import shapely

from arena.errors import InputError

# On a page 20 high, whose y runs downward.
ROOM = shapely.Polygon([(2, 18), (18, 18), (18, 4), (2, 4)], [[(4, 16), (8, 16), (4, 12)]])
WALL, DESK = '<rect x="2" y="2" width="16" height="14"/>', '<polygon id="batches" points="4,4 8,4 4,8"/>'
FLOOR, BOX = WALL.replace("/>", ' fill="white"/>'), 'd="M11 11h2v2h-2z"'
PAGE = '<rect width="100%" height="100%" fill="white"/>'
LINED = WALL.replace("/>", ' fill="none" stroke="black"/>')


def svg(body, root='width="50mm" height="50mm" viewBox="0 0 20 20"'):
    return f'<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg" {root}>{body}</svg>'


DRAWINGS = {
    "shapes": DESK + WALL,
    "one path": '<path fill-rule="evenodd" d="M2 2H18V16H2Z m2 2l4 0-4 4z"/>',
    "one path, wound both ways": '<path d="M2 2H18V16H2Z m2 2v4l4-4z"/>',
    "a path wound one way": '<path fill="white" d="M2 2H18V16H2Z m9 9h2v2h-2z"/>' + DESK,
    "a floor in two strokes": '<g fill="tan"><path d="M2 2H12V16H2z"/><path d="M9 2h9V16H9z"/></g>' + DESK,
    "a style sheet": "<style>g > .a, #b { display: none } .c { opacity: 0 !important }"
    + ".d { fill: #fff }</style>"
    + '<rect class="d" x="2" y="2" width="16" height="14"/>'
    + DESK
    + f'<g><path class="a" {BOX}/></g><path id="b" {BOX}/><path class="c" style="opacity: 1" {BOX}/>',
    "unseen shapes": f"<path {BOX}/>"
    + FLOOR
    + DESK
    + f'<path fill="white" {BOX}/><path fill="none" {BOX}/><path fill-opacity="0" {BOX}/>'
    + f'<g visibility="hidden"><path {BOX}/></g><g opacity="0"><path opacity="1" {BOX}/></g>'
    + f'<path fill="transparent" stroke="red" stroke-width="0" {BOX}/>'
    + f"<flowRoot><flowRegion><path {BOX}/></flowRegion></flowRoot><pattern><path {BOX}/></pattern>",
    "capitals": FLOOR + DESK + f'<path style="DISPLAY: NONE" {BOX}/>',
    "a scaled symbol": FLOOR
    + '<symbol id="s" viewBox="0 0 8 8"><path d="M-8 0H8L0 8H-8z"/></symbol>'
    + '<use href="#s" x="4" y="4" width="4" height="4"/>',
    "a clip": FLOOR
    + '<clipPath id="c"><path d="M0 0h4L0 4z"/></clipPath>'
    + '<g transform="translate(4 4)" clip-path="url(#c)"><circle r="9"/></g>',
    "outlines": '<g fill="none" stroke="red"><polyline points="2,2 18,2 18,16 2,16 2,2"/>'
    '<path d="M4,4 8,4 4,8Z"/></g>',
    "transforms": WALL + '<g transform="translate(4 4)"><path transform="scale(2)" d="M0 0h2L0 2z"/></g>',
    "a symbol": WALL + '<symbol id="s"><path d="M0 0h4L0 4z"/></symbol><use href="#s" x="4" y="4"/>',
    "fill and outline apart": WALL + WALL + DESK,
    "what is not drawn": WALL
    + DESK
    + '<marker><circle r="9"/></marker><g style="display:none"><circle r="9"/></g>'
    + '<text x="5" y="5">batches</text>',
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("body", DRAWINGS.values(), ids=DRAWINGS)
def test_every_drawing_gives_the_same_room_the_same_way_up(load, body):
    assert load(svg(body)).local_shape.equals(ROOM)


def test_curves_become_short_walls(load):
    arch = '<path d="M10 14 Q12 6 14 14z"/>'
    polygon = load(svg(WALL + '<circle cx="6" cy="6" r="2"/>' + arch))
    assert 16 * 14 - polygon.area == pytest.approx(4 * math.pi + 2 / 3 * 4 * 4, rel=0.02)


def test_a_skewed_circle_keeps_its_area(load):
    polygon = load(svg(FLOOR + '<circle r="2" transform="matrix(1 0 .5 1 9 9)"/>'))
    assert 16 * 14 - polygon.area == pytest.approx(4 * math.pi, rel=0.01)


WALLED = {
    "an outline": LINED,
    "a black shape below": '<path d="M1 1H19V17H1z"/>' + FLOOR,
    "a grey shape below": '<path fill="#ccc" d="M1 1H19V17H1z"/>' + FLOOR,
    "a ring": '<path fill-rule="evenodd" d="M1 1H19V17H1z M2 2H18V16H2z"/>',
    "four bars": '<path d="M1 1H19V2H1z"/><path d="M1 16H19V17H1z"/>'
    + '<path d="M1 1H2V17H1z"/><path d="M18 1H19V17H18z"/>',
    "lines": '<g fill="none" stroke="black"><path d="M2 2H18V16"/><path d="M2 2V16H18"/></g>',
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("paper", ["", PAGE])
@pytest.mark.parametrize("walls", WALLED.values(), ids=WALLED)
def test_the_floor_is_what_the_walls_enclose(load, walls, paper):
    assert load(svg(paper + walls + DESK)).local_shape.equals(ROOM)


@pytest.mark.parametrize("paper", [PAGE, PAGE.replace("white", "navy")])
def test_a_small_room_on_a_large_page_is_the_floor(load, paper):
    bar = '<rect x="5" y="90" width="90" height="3"/>'
    with pytest.warns(UserWarning, match="background|wall"):
        assert load(svg(paper + LINED + DESK + bar, 'viewBox="0 0 100 100"')).area == ROOM.area


def test_graph_paper_is_no_room(load):
    grid = "".join(f'<path stroke="silver" d="M{at} 0V20M0 {at}H20"/>' for at in range(0, 21, 5))
    with pytest.warns(UserWarning, match="open lines"):
        assert load(svg(grid + LINED + DESK)).local_shape.equals(ROOM)


def test_a_page_with_only_solid_obstacles_is_the_floor(load):
    with pytest.warns(UserWarning, match="the page is taken as the floor"):
        assert load(svg(PAGE + DESK + f"<path {BOX}/>")).area == 400 - 12


def test_obstacles_may_overlap_each_other_and_the_wall(load):
    boxes = ((0, 3), (3, 4), (10, 10), (11, 11))
    polygon = load(svg(WALL + "".join(f'<rect x="{x}" y="{y}" width="4" height="2"/>' for x, y in boxes)))
    assert (polygon.area, len(polygon.holes)) == (16 * 14 - 11 - 13, 1)


def test_a_background_is_not_the_floor_unless_it_is_asked_for(load):
    drawing = svg('<rect width="100%" height="100%" fill="white"/>' + WALL + DESK)
    with pytest.warns(UserWarning, match="background"):
        assert load(drawing).local_shape.equals(ROOM)
    assert load(drawing, feature=0).area == 400 - 16 * 14
    assert load(drawing, feature="batches").area == 8


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ('<line x2="9" y2="9" stroke="red"/>', "open lines"),
        ('<rect width="1" height="1"/>', "beside the floor"),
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
        (svg(WALL + '<use href="other.svg#a"/>'), "not an element of this file"),
        (svg("<style>@import 'other.css';</style>" + WALL), "imports a style sheet"),
        (svg(WALL.replace("/>", ' mask="url(#m)"/>')), "`mask`"),
        (svg(LINED + '<path fill="none" stroke="red" d="M2.5 2.5h15v13h-15z"/>'), "wall, or of a corridor"),
        (svg(PAGE + '<path fill="none" stroke="red" d="M2 2H18V16H2V5"/>'), "encloses no room"),
        (svg(PAGE + '<path d="M2 2H18V16H2V5H3V15H17V3H2z"/>'), "walls do not close"),
        (svg(FLOOR + '<path fill="lightblue" d="M12 2h6V16H12z"/>'), "pale areas side by side"),
        (svg('<g id="a"><use href="#a"/></g>'), "more than the limit"),
    ],
)
def test_a_bad_drawing_is_refused_by_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)
