"""The environment's `rgb_array` frames."""

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from shapely.geometry.base import BaseGeometry

from arena.geometry.arrays import Points, as_pairs, as_points
from arena.geometry.sight import walk
from arena.rules import Outcome
from envs.game import Game
from pursuers.protocol import HOLDING

# Every frame has this size, whatever the polygon, so that episodes can share a video.
WIDTH, HEIGHT, MARGIN = 640, 480, 32
_FINE = 2  # drawn this much larger and then reduced, to smooth the lines
_TRAIL = 60
_SEEN = (250, 246, 190)
_HERS, _HIS, _INK, _SOLID = (0, 90, 181), (213, 94, 0), (40, 40, 40), (226, 226, 226)


def draw(game: Game, states: NDArray[np.void]) -> NDArray[np.uint8]:
    """The last of these states, with every trail, what her robots see and, in rook mode, her frontier."""
    state, mesh = states[-1], game.polygon.mesh
    low, high = game.polygon.local.min(axis=0), game.polygon.local.max(axis=0)
    zoom = _FINE * min(np.array([WIDTH - 2 * MARGIN, HEIGHT - 2 * MARGIN]) / (high - low))
    image = Image.new("RGB", (_FINE * WIDTH, _FINE * HEIGHT), _SOLID)
    pen = ImageDraw.Draw(image, "RGBA")

    def pixels(*points: complex) -> list[tuple[float, float]]:
        spots = (np.array(points) - complex(*(low + high) / 2)).conj() * zoom
        spots = spots[np.isfinite(spots)] + complex(*image.size) / 2
        return [(x, y) for x, y in as_pairs(spots).clip(-1e5, 1e5).tolist()]

    rules, poses, rings = (
        game.rules,
        game.poses(states[-_TRAIL:]),
        list(map(as_points, game.polygon.local_rings)),
    )
    team = poses[..., 0] + 1j * poses[..., 1]
    for number, ring in enumerate(rings):
        pen.polygon(pixels(*ring), fill=_SOLID if number else "white")
    for eye, heading in zip(team[:, -1], poses[:, -1, 2], strict=True):
        for view in _view(game, eye, heading):
            pen.polygon(pixels(*view), fill=_SEEN)
    for ring in rings:
        pen.line(pixels(*ring, ring[0]), _INK, 3)
    her, him, memory = complex(state["pursuer"]), complex(state["evader"]), state["memory"]
    if memory["mode"] == HOLDING and state["outcome"] != Outcome.VIOLATION:
        reach = complex(memory["right"]) * game.polygon.diameter
        ends = [
            walk(mesh.record, her, int(state["pursuer_cell"]), her + way).point for way in (reach, -reach)
        ]
        pen.line(pixels(*ends), (*_HERS, 150), 2)
    if state["in_sight"] and game.robots == 1:
        pen.line(pixels(her, him), (*_INK, 110), 2)
    for spot in pixels(*team[:, -1]) if rules.goal != "detect" else ():
        pen.circle(spot, min(zoom * rules.capture_reach, 1e4), (*_HERS, 40))
    players = [(path, rules.body_radius, _HERS) for path in team]
    for path, radius, colour in [*players, (states["evader"][-_TRAIL:], rules.evader_radius, _HIS)]:
        pen.line(pixels(*path), (*colour, 130), 3)
        for spot in pixels(path[-1]):
            pen.circle(spot, 5 * _FINE, outline=colour, width=2)
            pen.circle(spot, zoom * radius or 5 * _FINE, colour)

    seen = state["outcome"] == Outcome.CAPTURED and rules.goal == "detect"
    status = "seen" if seen else Outcome(state["outcome"]).name.lower()
    clock = rules.units.duration(int(state["round"])) if rules.speed else f"round {state['round']}"
    caption = f"{clock}, {status}" + ("" if state["in_sight"] else ", hidden")
    pen.text((8 * _FINE, 6 * _FINE), caption, _INK, font_size=15 * _FINE)
    return np.array(image.reduce(_FINE))


def _view(game: Game, eye: complex, heading: float) -> list[Points]:
    """Outlines of what one robot sees."""
    polygon, angle = game.polygon, game.rules.field_of_view
    if not np.isfinite(eye) or (cell := polygon.mesh.cell_of(eye)) < 0:
        return []
    region: BaseGeometry = polygon.view.region(eye, cell, game.rules.sight_limit, 0j)
    if angle:
        arc = eye + 2 * polygon.diameter * np.exp(1j * (heading + angle * np.linspace(-0.5, 0.5, 9)))
        region &= shapely.Polygon(as_pairs(np.append(arc, eye)))
    return [as_points(shapely.get_coordinates(ring)) for ring in shapely.get_rings(shapely.get_parts(region))]
