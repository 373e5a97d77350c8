"""The cores that this process may use, and the control groups that bound it."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress


def cores(root: str = "/sys/fs/cgroup", own: str = "/proc/self/cgroup") -> int:
    """A container's quota of processor time counts as so many cores."""
    count = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    for folder in groups("cpu", root, own):
        names = "max", "cfs_quota_us", "cfs_period_us"
        quota, period, *_ = *" ".join(text_of(f"{folder}/cpu.{n}") for n in names).split(), "", ""
        if quota.isdigit() and period.isdigit() and int(period):
            count = min(count, max(math.ceil(int(quota) / int(period)), 1))
    return count


def groups(controller: str, root: str, own: str) -> Iterator[str]:
    """Yield the folders of this process's group and of each above it, in either version."""
    for line in text_of(own).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            base, parts = (
                f"{root}/{controller}" if controllers else root,
                path.rstrip("/").split("/"),
            )
            yield from (base + "/".join(parts[: depth + 1]) for depth in range(len(parts)))


def text_of(path: str) -> str:
    with suppress(OSError), open(path, encoding="ascii", errors="replace") as file:
        return file.read()
    return ""
