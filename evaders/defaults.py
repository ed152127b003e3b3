"""The solver's defaults, where the command line can read them without loading anything."""

DEFAULT_SPACING = 0.5  # of his speed
DEFAULT_STATE_LIMIT = 2_000_000
