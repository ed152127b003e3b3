"""Checking a sweep: that a team, at given poses, sees every evader (docs/internals/sweeps.md)."""
