"""A pursuer in the compiled form. She runs to where she last saw him."""

import math


class FastChaser:
    def __init__(self, polygon):
        self.memory = polygon.vertices[0].copy()  # her goal

    def start(self):
        return self.memory[0], self.memory[1]

    @staticmethod
    def compiled_move(polygon, memory, seen):
        if not math.isnan(seen.evader[0]):
            memory[0], memory[1] = seen.evader
        x, y = seen.position
        share = 1 / max(1.0, math.hypot(memory[0] - x, memory[1] - y))
        target = (x + share * (memory[0] - x), y + share * (memory[1] - y))
        return target if polygon.sees(seen.position, target) else seen.position
