"""How much memory a job may have, so that one too large is refused before it starts."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress

from chirpdft.errors import ChirpdftError
from chirpdft.units import size

SURELY_FITS = 32 << 20
"""Smaller needs are not worth asking the system about."""

sharers = 1
"""The processes that draw on the machine's memory at once. Each may count on an equal part."""


def require(needed: float, job: str, way_out: str) -> None:
    """Refuse a job that needs more bytes than are available."""
    if needed > SURELY_FITS and needed > (free := available()):
        shared = f" to each of {sharers} jobs (see --jobs)" if sharers > 1 else ""
        raise ChirpdftError(
            f"{job} needs about {size(needed)} of memory, and {size(max(free, 0))} is available"
            f"{shared}. {way_out}"
        )


def available() -> float:
    """Return the bytes left under the tightest of the machine's, cgroups' and ulimit's bounds."""
    return min(min(_physical(), *_cgroups()) / sharers, *_ulimits())


def _physical() -> float:
    if "MemAvailable" in (memory := _fields("/proc/meminfo")):
        return 1024 * memory["MemAvailable"]
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return math.inf


def _cgroups(root: str = "/sys/fs/cgroup", own: str = "/proc/self/cgroup") -> Iterator[float]:
    """Yield the room in this process's group and in each above it. Idle file cache is room."""
    yield math.inf
    for line in _text(own).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:
            base, names, cache = root, ("max", "current"), "inactive_file"
        elif "memory" in controllers.split(","):
            base, cache = f"{root}/memory", "total_inactive_file"
            names = "limit_in_bytes", "usage_in_bytes"
        else:
            continue
        parts = path.rstrip("/").split("/")
        for folder in (base + "/".join(parts[: depth + 1]) for depth in range(len(parts))):
            limit, used = (_text(f"{folder}/memory.{name}").strip() for name in names)
            if limit.isdigit() and used.isdigit():
                yield int(limit) - int(used) + _fields(f"{folder}/memory.stat").get(cache, 0)


def _ulimits() -> Iterator[float]:
    yield math.inf
    if sys.platform != "win32":
        import resource

        used = _fields("/proc/self/status")
        for kind, field in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - 1024 * used.get(field, 0)


def _fields(path: str) -> dict[str, int]:
    rows = (line.split() for line in _text(path).splitlines())
    return {row[0].rstrip(":"): int(row[1]) for row in rows if row[1:] and row[1].isdigit()}


def _text(path: str) -> str:
    with suppress(OSError), open(path, encoding="ascii", errors="replace") as file:
        return file.read()
    return ""
