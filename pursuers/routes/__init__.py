"""Route files: a team that follows waypoints or a timetable (docs/reference/routes.md)."""

from pursuers.routes.writing import save_routes

__all__ = ["save_routes"]
