"""How many processors there are to use. Ray could say, but asking it would import it."""

import os
from pathlib import Path

CGROUP = Path("/sys/fs/cgroup")
# The files that hold a container's processor time and the period that it is for, in cgroups 2 and 1.
_QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))


def cpu_count() -> int:
    """The processors that this process may use. A container's quota is rounded down, but not below 1."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for names in _QUOTA_FILES:
        try:
            quota, period = (int(word) for name in names for word in (CGROUP / name).read_text().split())
        except (OSError, ValueError):  # no such files, or a quota of "max"
            continue
        if quota > 0:
            count = min(count, max(1, quota // period))
    return count
