"""The cores and the memory that a run may use: the machine's, or less where a cgroup or `ulimit` says so."""

import ctypes
import logging
import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from sortcert.formats.errors import UsageError
from sortcert.host.units import parse_size

MAX_THREADS = 1024
USUAL_STACK_BYTES = 8 << 20
THREAD_BYTES = 13 << 20  # of address space, for a search thread's frames, favourites and room for look-ups
THREADS_SHARE = 0.125  # of a limited address space; the store and its index need the rest
M_ARENA_MAX = -8  # the number of this option in glibc's malloc.h


def resources(threads: int | None, memory: int | str | None) -> tuple[int, int]:
    """The threads and the bytes that the user asked for, or the defaults."""
    if threads is None:
        threads = fit_threads(default_threads())
    elif type(threads) is not int or not 1 <= threads <= MAX_THREADS:
        raise UsageError(f"the number of threads must be from 1 to {MAX_THREADS}, not {threads!r}.")
    elif (fitting := fit_threads(threads)) < threads:
        logging.getLogger("sortcert").warning("warning: `ulimit -v` has room for %d of %d threads.", fitting, threads)
        threads = fitting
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


def fit_threads(wanted: int) -> int:
    """As many of the wanted threads as `ulimit -v` has room for. Under that limit, they are made to share a heap."""
    if (free := free_address_space()) is None:
        return wanted
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(M_ARENA_MAX, 2)  # or glibc reserves 64 MiB for each thread, up to eight times for each core
    return max(1, min(wanted, int(THREADS_SHARE * free) // (stack_bytes() + THREAD_BYTES)))


def stack_bytes() -> int:
    """The most address space that a new thread's stack takes."""
    return soft_limit(resource.RLIMIT_STACK) or USUAL_STACK_BYTES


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
