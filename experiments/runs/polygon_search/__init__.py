"""The search over polygons, for faults that need both an odd shape and an odd game.

An archive keeps a polygon and a game for each rare behaviour. A child is a mutant of such a polygon, in which
play goes on from that game (docs/internals/searches.md).
"""
