"""The ways of attacking a game, each an entry of `evaders.registry`."""
