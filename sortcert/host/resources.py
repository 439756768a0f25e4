"""The cores and the memory that a run may use: the machine's, or less where a cgroup or `ulimit` says so."""

import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from sortcert.formats.errors import UsageError
from sortcert.host.units import parse_size

MAX_THREADS = 1024


def resources(threads: int | None, memory: int | str | None) -> tuple[int, int]:
    """The threads and the bytes that the user asked for, or the defaults."""
    if threads is None:
        threads = default_threads()
    elif type(threads) is not int or not 1 <= threads <= MAX_THREADS:
        raise UsageError(f"the number of threads must be from 1 to {MAX_THREADS}, not {threads!r}.")
    if memory is None:
        return threads, default_memory()
    size = parse_size(str(memory))
    if size < 1 << 20:
        raise UsageError(f"the memory {memory!r} is only {size} bytes. Give it a unit, as in 512M or 16G.")
    return threads, size


def default_threads(root: Path = Path("/")) -> int:
    """The cores that this process may run on, and no more than its cgroup's share of processor time."""
    cores = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for folder in _cgroups(root, "cpu"):
        for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
            match _numbers(folder, names):
                case [quota, period] if quota > 0 and period > 0:
                    cores.append(-(-quota // period))
    return min(cores)


def default_memory(root: Path = Path("/")) -> int:
    """The bytes that this process can grow to without swapping, within its cgroup's limits and its address space."""
    import psutil

    held = psutil.Process().memory_info().rss
    limits = [held + psutil.virtual_memory().available]
    if (free := free_address_space()) is not None:
        limits.append(held + free // 2)  # the store is reserved whole, and its index may need as much beside it
    for folder in _cgroups(root, "memory"):
        for name in "memory.max", "memory.high", "memory.limit_in_bytes":  # past `high`, a process all but stands still
            limits += _numbers(folder, [name])
    return int(min(limits))


def soft_limit(kind: int) -> int | None:
    """What `ulimit` allows of one of `resource.RLIMIT_*`, or None for no limit."""
    limit, _ = resource.getrlimit(kind)
    return None if limit == resource.RLIM_INFINITY else limit


def free_address_space() -> int | None:
    """The bytes that this process may still reserve under `ulimit -v`, or None for no limit."""
    if (limit := soft_limit(resource.RLIMIT_AS)) is None:
        return None
    import psutil

    return max(0, limit - int(psutil.Process().memory_info().vms))


def _cgroups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's cgroup and of all that enclose it, in both versions of the hierarchy."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                yield from (root / "sys/fs/cgroup" / controllers / part for part in (own, *own.parents))


def _numbers(folder: Path, names: list[str]) -> list[int]:
    """The numbers in some files. There are none if a file is missing or says `max`."""
    try:
        return [int(word) for name in names for word in (folder / name).read_text().split()]
    except (OSError, ValueError):
        return []
