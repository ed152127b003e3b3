"""Pictures of games and maps, and the report of a run (docs/guide/reports.md)."""

from arena import display
from experiments.report.page import notebook_player, write_report
from experiments.report.pictures import save_map, save_picture

display.register_renderer(notebook_player)

__all__ = ["save_map", "save_picture", "write_report"]
