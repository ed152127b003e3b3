"""Running tasks on Ray, or in this process (docs/cluster.md)."""

from experiments.cluster.pool import Pool, cpu_count

__all__ = ["Pool", "cpu_count"]
