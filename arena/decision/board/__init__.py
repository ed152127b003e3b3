"""A map cut into cells, with sight and movement as bit masks (docs/internals/soundness.md).

This is the solver's geometry. Nothing here is trusted: `arena.proof` works it all out again.
"""
