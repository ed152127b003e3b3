"""A pursuer who heads for where the evader is going, and patrols when she has lost him. She has a flaw."""

import math


class Interceptor:
    def __init__(self, polygon):
        self.polygon = polygon
        self.corners = [(x, y) for ring in (polygon.vertices, *polygon.holes) for x, y in ring.tolist()]
        self.goal = self.corners[0]

    def start(self):
        return self.goal

    def move(self, seen):
        here, now, before = seen.position, seen.evader, seen.evader_before
        if now is not None:
            self.goal = now
            if before is not None and math.dist(here, now) > 2:
                ahead = (2 * now[0] - before[0], 2 * now[1] - before[1])
                if self.polygon.sees(now, ahead):  # never aim through a wall
                    self.goal = ahead
        while now is None and (here == self.goal or not self.polygon.sees(here, self.goal)):
            self.corners.append(self.corners.pop(0))
            self.goal = self.corners[0]
        distance = math.dist(here, self.goal)
        if distance <= 1:
            return self.goal
        return tuple(h + (g - h) / distance for h, g in zip(here, self.goal, strict=True))
