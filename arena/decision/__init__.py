"""The game solver: two finite games, each of which handicaps one player (docs/internals/searches.md)."""
