"""Running tasks on Ray, or in this process (docs/guide/campaigns.md)."""

from experiments.cluster.pool import Pool
from experiments.cluster.processors import cpu_count

__all__ = ["Pool", "cpu_count"]
