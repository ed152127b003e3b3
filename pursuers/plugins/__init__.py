"""Pursuers written as plain Python classes (docs/plugins.md). `strategy.Plugin` is the way in."""
