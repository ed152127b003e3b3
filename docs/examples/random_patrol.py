"""A guard who sweeps her posts in order, but at each may linger or turn back. She runs at him on sight."""

import math


class RandomPatrol:
    randomised = True

    def __init__(self, polygon, turn_back=0.25, linger=0.5):
        self.polygon, self.turn_back, self.linger = polygon, turn_back, linger
        walls, obstacles = polygon.floor
        corners = walls[:: math.ceil(len(walls) / 12)].tolist()
        self.posts = tuple(map(tuple, corners + [hole[0].tolist() for hole in obstacles]))
        self.next, self.way = 0, 1

    def start(self):
        return self.posts[0]

    def move(self, seen):
        here = seen.position
        if not seen.evader and math.dist(here, self.posts[self.next]) < 1e-6:
            if seen.rng.random() < self.linger:
                return here
            if seen.rng.random() < self.turn_back:
                self.way = -self.way
            self.next = (self.next + self.way) % len(self.posts)
        try:
            x, y = self.polygon.shortest_path(here, seen.evader or self.posts[self.next])[1]
        except ValueError:  # he is beyond a door that is too narrow for her
            x, y = self.polygon.shortest_path(here, self.posts[self.next])[1]
        share = 1 / max(1.0, math.dist(here, (x, y)))
        return here[0] + share * (x - here[0]), here[1] + share * (y - here[1])
