"""Memory from the operating system. Look-ups read at random, and take half as long from huge pages."""

import errno
import mmap
import resource
import weakref
from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np
import psutil
from numpy.typing import NDArray

from sortcert.host.budget import OutOfMemory

HUGE_PAGE = 2 << 20
MOST_POOLED = 2 * HUGE_PAGE  # a larger block is made so seldom that the system may as well clear a new one
_NO_RESERVE = getattr(mmap, "MAP_NORESERVE", 0x4000 if hasattr(mmap, "MAP_POPULATE") else 0)  # named from Python 3.13


def fitted(size: int, share: float) -> int:
    """How much to reserve where `size` is wished for: under ulimit -v or -d, at most a share of what is left."""
    for kind in resource.RLIMIT_AS, resource.RLIMIT_DATA:
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            usage = psutil.Process().memory_info()
            used = usage.vms if kind == resource.RLIMIT_AS else getattr(usage, "data", usage.rss)
            size = min(size, max(HUGE_PAGE, int(share * (limit - used))))
    return size


def reserve(size: int, *, dense: bool) -> NDArray[np.uint8]:
    """Zeroed address space, which takes memory only where it is touched: in huge pages, if it is `dense`."""
    whole = -(-size // HUGE_PAGE) * HUGE_PAGE + HUGE_PAGE if dense else size
    try:
        area = mmap.mmap(-1, whole, flags=mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS | _NO_RESERVE)
    except OSError as error:
        if error.errno != errno.ENOMEM:
            raise
        raise OutOfMemory("needs more address space than the system allows it (see ulimit -v)") from None
    if not dense:
        return np.frombuffer(area, np.uint8)
    with suppress(AttributeError, OSError):
        area.madvise(mmap.MADV_HUGEPAGE)
    return np.frombuffer(area, np.uint8, size, -np.frombuffer(area, np.uint8).ctypes.data % HUGE_PAGE)


def release(reserved: Any, start: int) -> None:
    """Give back the memory behind what `reserve` returned, from a page boundary on. It stays safe to touch."""
    area = reserved.base.obj
    area.madvise(mmap.MADV_DONTNEED, reserved.ctypes.data - np.frombuffer(area, np.uint8).ctypes.data + start)


class Pool:
    """Hands out blocks in huge pages, however small they are. A block is used again once its array is gone."""

    def __init__(self) -> None:
        self._free: defaultdict[int, list[memoryview]] = defaultdict(list)

    def take(self, size: int) -> NDArray[np.uint8]:
        """Bytes with any contents, which start on a cache line."""
        if size > MOST_POOLED:
            return reserve(size, dense=True)
        length = max(64, 1 << (size - 1).bit_length())
        free = self._free[length]
        try:
            block = free.pop()
        except IndexError:
            pages = reserve(max(length, HUGE_PAGE), dense=True).data
            block = pages[:length]
            free += [pages[at : at + length] for at in range(length, len(pages), length)]
        array = np.frombuffer(block, np.uint8, size)
        weakref.finalize(array, free.append, block).atexit = False
        return array
