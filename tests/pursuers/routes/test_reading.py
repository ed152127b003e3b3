"""Route files as people and spreadsheets save them."""

import math

import pytest

from arena.errors import InputError
from pursuers.routes.reading import read_routes


def read(text):
    robots = read_routes(text.replace(" / ", "\n")).robots
    return {name: [(float(x), float(y), *rest) for _, x, y, *rest in rows] for name, rows in robots.items()}


@pytest.mark.parametrize(
    "text",
    [
        "robot,x,y,heading,time / a,1.5,-2,0,0 / a,3,4,90deg,90",
        "Night patrol;;;; /  / Robot;X (m);Y (m);Heading (\u00b0);Time (min) / "
        "a;1,5;\u22122;0;0 / ;3;4;90;1,5 / ;;;;",
        "# x and y, in metres / t\tyaw_deg\ty\tx\tRobot name\tnote / "
        "0\t0\t-2\t1.5\ta / 90 s\t90\t4\t3\ta\tdoor",
        "# robot x y heading time / a  1.5 -2 0 0 / # a comment / #a 9 9 0 5 / a 3 4 90\u00b0 90 # the door",
        'robot,x,y,heading,time / "a","1,5",="-2",0,0 / robot,x,y,heading,time / '
        "a,3m,4m,90 degrees,90 / evader,1,1,,0",
    ],
)
def test_every_way_of_writing_a_file_reads_the_same(text):
    assert read(text) == {"a": [(1.5, -2, 0, 0), (3, 4, math.pi / 2, 90)]}


@pytest.mark.parametrize("names", [["#1", "#2"], ["Robot #1", "(spare)", "% 2", "7", "Zo\u00eb, east"]])
def test_a_name_is_any_text(names):
    assert list(read("robot,x,y / " + " / ".join(f'"{name}",1,2' for name in names))) == names


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2 / 3,4", "no row names the columns"),
        ("robot,x,y / evader,1,1", "no waypoint"),
        ("x,y,heading / 1,1,0 / 1,1,90", r"row 3: .* heading \(deg\)"),
        ("x,y,heading / 1,1,3m", "row 2: .* no unit of angle"),
        ("x,y,heding / 1,1,1", "is the column 'heding' the heading"),
        ("name,x,y / a,1,1", "is the column 'name' the robot"),
        ("x,y / 1,5,2,5", "row 2 has more cells"),
        ("x,y / 1,1 / #REF!,2", "row 3: x '#REF!' is not a number"),
        ("x,y / 1,nan", "row 2: y 'nan' is not a number"),
        ("x,y,time / 1,1,0 / 2,1,", "row 3 has no time"),
        ("x,y,time / 1,1,5 / 2,1,4", "row 3: the time goes back"),
        ("robot,x,y / a,1,1 / #2,2,2", "row 3: is '#2' a robot"),
        ("robot,x,y / a,1,1 / a,2,2 / Total,3,3", "row 4: is 'Total' a robot"),
        ('x,y,note / 1,1,"door / 2,2,hall / 3,3,end', "row 2 opens a quote"),
        ("robot,x,y / " + " / ".join(f"{n},1,1" for n in range(17)), "row 18 .* limit of 16"),
        pytest.param("x,y" + " / 1,1" * 400_001, "limit of 200,000", id="long"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
