"""Pictures of games, and the report of a run (docs/reports.md)."""

from experiments.report.pictures import save_picture

__all__ = ["save_picture"]
