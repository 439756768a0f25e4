"""Owns a store's memory, and keeps its runs few and its key bytes well chosen while threads search it."""

import threading
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from sortcert.host.budget import HEADROOM, Budget, OutOfMemory
from sortcert.host.units import format_size
from sortcert.jit.decorators import routine
from sortcert.jit.memory import I64, U8, U32, Pointer, Struct, pointer
from sortcert.jit.pages import Pool, fitted, reserve
from sortcert.jit.scalar import copy_bytes
from sortcert.sets.bitmaps import MAX_WIDTH, MAX_WORDS, byte_count
from sortcert.store.layout import (
    BOUNDS,
    ENTRY_HEAD,
    GRAIN,
    SHORT_BYTES,
    Draft,
    Store,
    View,
    append_to_tail,
    draft_entry,
    lock,
    place_entry,
    publish,
    unlock,
)
from sortcert.store.runs import Segment, build_run
from sortcert.store.short_keys import choose_selection, first_selection, short_keys

ARENA_BYTES = GRAIN << 32  # all that a reference can name
ARENA_SHARE = 0.45  # of a limited address space; the index over the sets takes about as much again
# A tail takes as many sets as its bucket has, within these limits. Longer ones cost more to scan. Shorter ones are
# merged more often, and the Python that this takes runs on one thread at a time.
SHORTEST_TAIL, LONGEST_TAIL = 256, 1024
MERGE_RATIO = 20  # a run is merged with the newer ones once it is no more than this many times their size
MERGE_BYTES = 3 * SHORT_BYTES + 16  # for each set while it is merged: two copies of its key, and its bit slices
RECHOOSE_RATIO = 4  # key bytes are chosen again each time a bucket has grown this much

References = NDArray[np.uint32]
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


class Arrivals(Struct):
    """Sets as a file gives them, on their way into the store."""

    draft: Draft
    words: Annotated[Pointer[I64], MAX_WORDS]
    count: I64
    widths: Pointer[U8]
    bounds: Pointer[U8]
    sets: Pointer[U8]
    references: Pointer[U32]


class Era:
    """Holding an era keeps alive all that is retired from then on, so a reader holds one while it is in a kernel."""

    def __init__(self) -> None:
        self.retired: object = None
        self.next: Era | None = None


class Bucket:
    def __init__(self, width: int) -> None:
        self.selection = first_selection(width)
        self.chosen_at = 0  # the size at which the selection was made
        self.segments: list[Segment] = []  # the tail, and then the others, newest first
        self.view = View()

    def references(self) -> References:
        return np.concatenate([np.empty(0, np.uint32), *(each.references[: each.count] for each in self.segments)])


class Index:
    """A store for `writers` threads that add at most one set between two calls of `tend`, once a tail is full."""

    def __init__(self, memory: int, writers: int = 1) -> None:
        slack = writers * (ENTRY_HEAD + 8 * MAX_WORDS)
        room = fitted(min(memory, ARENA_BYTES - slack), ARENA_SHARE) // GRAIN * GRAIN
        self._arena = reserve(room + slack, dense=True)
        self.store = Store(arena=self._arena, used=1, room=room // GRAIN)
        self.budget, self.era = Budget(memory), Era()
        self._writers, self._pool = writers, Pool()
        self._buckets: dict[tuple[int, int], Bucket] = {}
        self._lock = threading.Lock()
        self._empty = View()
        self._views = self.store.views.view((MAX_WIDTH + 1) * BOUNDS)
        self._views[:] = self._empty.address

    def check_room(self, more: int = 0) -> None:
        if GRAIN * self.store.used + more > GRAIN * self.store.room:
            self.budget.check(more)
            raise OutOfMemory(f"has filled the {format_size(GRAIN * self.store.room)} that it could reserve for sets")

    def references(self) -> References:
        """All that look-ups can find, with similar sets near each other."""
        return np.concatenate([self._buckets[name].references() for name in sorted(self._buckets)])

    def steps_of(self, references: NDArray[np.integer]) -> NDArray[np.uint32]:
        """The step numbers of stored sets."""
        return self._arena.view(np.uint32)[references.astype(np.int64) * (GRAIN // 4)]

    def place(self, widths: NDArray[np.uint8], bounds: NDArray[np.uint8], sets: NDArray[np.uint8]) -> References:
        """Store sets, given as in a file, as the next steps. Look-ups find them only after `include`."""
        return self._place(widths, bounds, sets, to_tails=False)

    def _place(
        self, widths: NDArray[np.uint8], bounds: NDArray[np.uint8], sets: NDArray[np.uint8], *, to_tails: bool
    ) -> References:
        self.check_room(len(sets) + ENTRY_HEAD * len(widths))
        references = np.empty(len(widths), np.uint32)
        arrivals = Arrivals(count=len(widths), widths=widths, bounds=bounds, sets=sets, references=references)
        return references[: _place_all(self.store, arrivals, to_tails)]

    def include(
        self, widths: NDArray[np.uint8], bounds: NDArray[np.uint8], references: References, mapper: Mapper = map
    ) -> None:
        """Let look-ups find placed sets. `mapper` may spread the buckets over threads; the result is the same."""
        groups = split_by_bucket(widths, bounds, references)

        def include_group(name: tuple[int, int]) -> None:
            with self._lock:
                bucket = self._open(name)
                segment = Segment(self._pool, bucket.selection, 0)
                segment.references, segment.merging = groups[name], True
                parts = self._claim(bucket, [segment], len(groups[name]))
            self._merge(name, parts, groups.get((name[0], name[1] + 1)))

        list(mapper(include_group, sorted(groups, key=lambda name: -len(groups[name]))))

    def add(self, widths: NDArray[np.uint8], bounds: NDArray[np.uint8], sets: NDArray[np.uint8]) -> None:
        """`place` and `include` at once, which is cheaper for a few sets."""
        for name in split_by_bucket(widths, bounds, widths):
            self.tend(*name)
        done, offsets = 0, np.cumsum([0, *np.maximum(1, (1 << widths.astype(int)) >> 3)])
        while done < len(widths):
            done += self._place(widths[done:], bounds[done:], sets[offsets[done] :], to_tails=True).size
            self.tend(int(widths[done - 1]), int(bounds[done - 1]))

    def tend(self, width: int, bound: int) -> bool:
        """Give a bucket a tail with room. If it had a full one, merge that into its runs and return True."""
        with self._lock:
            bucket = self._open((width, bound))
            full = bucket.segments[0]
            if full.count < full.run.room:
                return False
            self._show((width, bound), [self._tail(bucket), *bucket.segments])
            full.references = full.references[: full.count]
            parts = self._claim(bucket, [], 0)
        self._merge((width, bound), parts, None)
        return True

    def _open(self, name: tuple[int, int]) -> Bucket:
        if name not in self._buckets:
            self._buckets[name] = Bucket(name[0])
            self._show(name, [self._tail(self._buckets[name])])
        return self._buckets[name]

    def _tail(self, bucket: Bucket) -> Segment:
        room = min(LONGEST_TAIL, max(SHORTEST_TAIL, sum(len(each.references) for each in bucket.segments)))
        tail = Segment(self._pool, bucket.selection, room + self._writers)
        tail.run.room = room
        return tail

    def _claim(self, bucket: Bucket, parts: list[Segment], size: int) -> list[Segment]:
        """Take as many of the newest closed runs as are due for a merge, up to one that another thread is merging."""
        for segment in bucket.segments[1:]:
            if segment.merging or (size and segment.count > MERGE_RATIO * size):
                break
            segment.merging = True
            parts.append(segment)
            size += segment.count
        return parts

    def _merge(self, name: tuple[int, int], parts: list[Segment], above: References | None) -> None:
        bucket, references = self._buckets[name], np.concatenate([part.references for part in parts])
        if MERGE_BYTES * len(references) > self.budget.memory // (2 * HEADROOM):
            self.budget.check(MERGE_BYTES * len(references))
        selection = bucket.selection
        if len(references) >= max(SHORTEST_TAIL, RECHOOSE_RATIO * bucket.chosen_at):
            if above is None:
                above = self._buckets.get((name[0], name[1] + 1), Bucket(0)).references()
            selection = choose_selection(self.store, name[0], references, above)
            bucket.selection, bucket.chosen_at = selection, len(references)

        keys, start = self._pool.take(len(references) * SHORT_BYTES).reshape(-1, SHORT_BYTES), 0
        for part in parts:
            share = keys[start : start + len(part.references)]
            if part.selection is selection and part.count:
                share[:] = part.keys[: part.count]
            else:
                short_keys(self.store, selection, part.references, share)
            start += len(share)
        merged = build_run(self._pool, self.store, selection, keys, references)
        merged.run.horizon = self.store.count

        with self._lock:
            at = next((at for at, segment in enumerate(bucket.segments) if segment in parts), 1)
            others = [segment for segment in bucket.segments if segment not in parts]
            self._show(name, [*others[:at], merged, *others[at:]])

    def _show(self, name: tuple[int, int], segments: list[Segment]) -> None:
        bucket = self._buckets[name]
        view = View(count=len(segments), runs=np.array([segment.run.address for segment in segments], np.int64))
        publish(self.store, pointer(self._views[name[0] * BOUNDS + name[1] :]), view.address)
        self.era.retired, bucket.view, bucket.segments = (bucket.view, bucket.segments), view, segments
        self.era.next = self.era = Era()


def split_by_bucket(
    widths: NDArray[np.uint8], bounds: NDArray[np.uint8], values: NDArray[Any]
) -> dict[tuple[int, int], NDArray[Any]]:
    """The values of each width and bound, in their order."""
    names = widths.astype(np.uint16) * BOUNDS + bounds
    sizes = np.bincount(names)
    present = np.flatnonzero(sizes)
    groups = np.split(values[np.argsort(names, kind="stable")], np.cumsum(sizes[present])[:-1])
    return {divmod(int(name), BOUNDS): group for name, group in zip(present, groups, strict=False)}


@routine
def _place_all(store: Store, arrivals: Arrivals, to_tails: bool) -> int:
    """Return how many were placed: all of them, unless a tail has become full."""
    sets, words = arrivals.sets, arrivals.words
    for at in range(arrivals.count):
        width = arrivals.widths[at]
        words[0] = 0
        copy_bytes(words, sets, byte_count(width))
        if width < 3:
            words[0] &= (1 << (1 << width)) - 1
        sets = sets + byte_count(width)
        draft_entry(arrivals.draft, words, width)
        lock(store)
        arrivals.references[at] = place_entry(store, arrivals.draft, words, arrivals.bounds[at])
        full = to_tails and append_to_tail(store, arrivals.draft, arrivals.references[at])
        unlock(store)
        if full:
            return at + 1
    return arrivals.count
