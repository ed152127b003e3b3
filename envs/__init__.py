"""The game as one step function, and its Gymnasium faces."""
