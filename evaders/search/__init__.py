"""What the searches share: moves, tables, archives, and hidden walks."""

from evaders.search.driver import Search

__all__ = ["Search"]
