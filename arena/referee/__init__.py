"""The slow, independent referee: whether a game is legal, in exact arithmetic."""

from arena.referee.legality import (
    Sight,
    Sighting,
    Verdict,
    confirm,
    grazes_the_rules,
    sight,
    sightings,
    sights,
)

__all__ = ["Sight", "Sighting", "Verdict", "confirm", "grazes_the_rules", "sight", "sightings", "sights"]
