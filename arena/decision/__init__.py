"""The game solver: two finite games, each of which handicaps one player (docs/decide.md)."""
