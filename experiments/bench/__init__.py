"""Benchmarks: how fast Outrook is, and how strong its search is (docs/internals/benchmarks.md)."""
