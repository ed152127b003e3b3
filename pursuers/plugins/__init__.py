"""Pursuers written as plain Python classes (docs/reference/plugins.md). `strategy.Plugin` is the way in."""
