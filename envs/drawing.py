"""The environment's `rgb_array` frames."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from arena.geometry.arrays import as_pairs, as_points
from arena.geometry.sight import walk
from arena.rules import Outcome
from envs.game import Game
from pursuers.protocol import HOLDING

# Every frame has this size, whatever the polygon, so that episodes can share a video.
WIDTH, HEIGHT, MARGIN = 640, 480, 32
_FINE = 2  # drawn this much larger and then reduced, to smooth the lines
_TRAIL = 60
_HERS, _HIS, _INK, _SOLID = (0, 90, 181), (213, 94, 0), (40, 40, 40), (226, 226, 226)


def draw(game: Game, states: NDArray[np.void]) -> NDArray[np.uint8]:
    """The last of these states, with both trails, her two ranges and, in rook mode, her frontier."""
    state, mesh = states[-1], game.polygon.mesh
    low, high = game.polygon.local.min(axis=0), game.polygon.local.max(axis=0)
    zoom = _FINE * min(np.array([WIDTH - 2 * MARGIN, HEIGHT - 2 * MARGIN]) / (high - low))
    image = Image.new("RGB", (_FINE * WIDTH, _FINE * HEIGHT), _SOLID)
    pen = ImageDraw.Draw(image, "RGBA")

    def pixels(*points: complex) -> list[tuple[float, float]]:
        spots = (np.array(points) - complex(*(low + high) / 2)).conj() * zoom
        spots = spots[np.isfinite(spots)] + complex(*image.size) / 2
        return [(x, y) for x, y in as_pairs(spots).clip(-1e5, 1e5).tolist()]

    for number, ring in enumerate(map(as_points, game.polygon.local_rings)):
        pen.polygon(pixels(*ring), fill=_SOLID if number else "white")
        pen.line(pixels(*ring, ring[0]), _INK, 3)
    her, him, memory = complex(state["pursuer"]), complex(state["evader"]), state["memory"]
    if memory["mode"] == HOLDING and state["outcome"] != Outcome.VIOLATION:
        reach = complex(memory["right"]) * game.polygon.diameter
        ends = [
            walk(mesh.record, her, int(state["pursuer_cell"]), her + way).point for way in (reach, -reach)
        ]
        pen.line(pixels(*ends), (*_HERS, 150), 2)
    if state["in_sight"]:
        pen.line(pixels(her, him), (*_INK, 110), 2)
    for spot in pixels(her):
        pen.circle(spot, min(zoom * game.rules.capture_reach, 1e4), (*_HERS, 40))
        if game.rules.sight_limit < game.polygon.diameter:
            pen.circle(spot, zoom * game.rules.sight_limit, outline=(*_HERS, 120), width=2)
    for player, colour in (("pursuer", _HERS), ("evader", _HIS)):
        pen.line(pixels(*states[player][-_TRAIL:]), (*colour, 130), 3)
        for spot in pixels(state[player]):
            pen.circle(spot, 5 * _FINE, colour)

    status = Outcome(state["outcome"]).name
    caption = f"round {state['round']}, {status.lower()}" + ("" if state["in_sight"] else ", hidden")
    pen.text((8 * _FINE, 6 * _FINE), caption, _INK, font_size=15 * _FINE)
    return np.array(image.reduce(_FINE))
