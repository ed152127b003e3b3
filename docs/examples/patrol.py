"""A patrol for any map. She runs to where she last saw him, and otherwise tours the walls and obstacles."""

import math


class Patrol:
    def __init__(self, polygon):
        self.polygon, self.next, self.lead = polygon, 0, None
        walls, obstacles = polygon.floor
        corners = walls[:: math.ceil(len(walls) / 8)].tolist()
        self.posts = tuple(map(tuple, corners + [hole[0].tolist() for hole in obstacles]))

    def start(self):
        return self.posts[0]

    def move(self, seen):
        here, self.lead = seen.position, seen.evader or seen.evader_before or self.lead
        if self.lead and math.dist(here, self.lead) < 1e-6:
            self.lead = None
        if math.dist(here, self.posts[self.next]) < 1e-6:
            self.next = (self.next + 1) % len(self.posts)
        x, y = self.polygon.shortest_path(here, self.lead or self.posts[self.next])[1]
        share = 1 / max(1.0, math.dist(here, (x, y)))
        return here[0] + share * (x - here[0]), here[1] + share * (y - here[1])
