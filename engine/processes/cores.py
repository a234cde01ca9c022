"""How many cores this process may really use: its affinity, its cgroups, and SLURM's grant."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path


def usable_cores(root: Path = Path("/")) -> int:
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()]
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "")
    if granted.isdecimal():
        limits.append(int(granted))
    limits.extend(math.ceil(quota) for quota in _quotas(root))
    return min(filter(None, limits), default=1)


def _quotas(root: Path) -> Iterator[float]:
    """In cores, of the process's cgroup and of each one above it, under version 1 or 2."""
    groups = [Path()]
    with contextlib.suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(name.lstrip("/"))
                groups += [group, *group.parents]
    mount = root / "sys/fs/cgroup"
    for group in groups:
        # No limit is spelt `max` in version 2, and -1 in version 1.
        with contextlib.suppress(OSError, ValueError):
            quota, period = (mount / group / "cpu.max").read_text().split()
            yield int(quota) / int(period)
        with contextlib.suppress(OSError, ValueError):
            quota = int((mount / "cpu" / group / "cpu.cfs_quota_us").read_text())
            if quota > 0:
                yield quota / int((mount / "cpu" / group / "cpu.cfs_period_us").read_text())
