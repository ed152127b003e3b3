"""Certificates, and the checker that a verdict rests on (docs/internals/soundness.md).

Nothing here imports the solver, the geometry kernel or any compiled code.
"""
