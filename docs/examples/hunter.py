"""A hunter for a map without obstacles.

She goes to where she last saw him, and from there to random corners.
"""

import math


class Hunter:
    randomised = True
    constants = ("corners",)

    def __init__(self, polygon):
        self.polygon, self.corners = polygon, tuple(map(tuple, polygon.floor[0].tolist()))
        self.goal = self.corners[0]

    def start(self):
        return self.corners[0]

    def move(self, seen):
        here, self.goal = seen.position, seen.evader or seen.evader_before or self.goal
        while math.dist(here, self.goal) < 1e-6:
            self.goal = self.corners[seen.rng.integers(len(self.corners))]
        x, y = self.polygon.shortest_path(here, self.goal)[1]
        share = 1 / max(1.0, math.dist(here, (x, y)))
        return here[0] + share * (x - here[0]), here[1] + share * (y - here[1])
