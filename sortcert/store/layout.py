"""The stored sets with their bounds, and the layout of the spatial index over them.

Sets of one width and bound form a bucket. A bucket's `View` lists its runs, newest first: an open tail, which new
sets are appended to, and then runs that never change. Writers take the store's lock. Readers take none: an entry is
whole before it is counted, and a view is whole before it is published.
"""

from typing import Annotated

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, U8, U16, U32, Pointer, Shared, Struct
from sortcert.jit.scalar import caster, copy_bytes, exchange, follower, store_release, yield_processor
from sortcert.jit.simd import Row
from sortcert.sets.bitmaps import MAX_WIDTH, Bitmap, as_bytes, as_u32, as_words, word_count
from sortcert.sets.features import KEY_ROWS, MIRROR, WEIGHT_ROWS, Features, describe, make_key, tabulate_pairs

BOUNDS = 256  # a bound is one byte in every file
GRAIN = 16  # entries lie at multiples of this, so a reference of 32 bits spans 64 GiB
ANY_STEP = 1 << 32  # above every step's number
NOTHING = 0  # the reference to no entry

SHORT_ROWS = 2  # the index keeps this many rows of chosen bytes from each key; one row passes twice the candidates
SHORT_BYTES = 64 * SHORT_ROWS
LEAF_SIZE = 512  # one bit for each fills a cache line
GROUP_SIZE = 8  # leaves under one minimum
LEVELS = 4  # six do no better
# From this width on, a set whose counts fit a byte keeps a table of pairs, which spares the matcher reading the set.
TABLED_WIDTH, TABLED_SIZE = 10, 255
ENTRY_HEAD = GRAIN * (3 + 2 * MAX_WIDTH)  # the most bytes that an entry takes beside its bitmap
MOST_USES = 255  # the count stops here, so that threads do not keep taking a popular entry from each other's caches


class Entry(Struct):
    """A set that needs `bound` comparators. After its signature come its table of pairs and its bitmap."""

    step: U32
    size: U32
    width: U8
    bound: U8
    # Signature and key are those of the set's negation if this is 1. Turning all sets the same way packs them into
    # half the space, so that one of a query's two polarities visits little of the index.
    flip: U8
    table: U8  # the grains that its table of pairs takes; 0 if it has none
    uses: U32  # how often look-ups have found it. It only orders the index, so threads may lose each other's counts
    signature: Annotated[Pointer[U32], 0]  # for each channel, its lanes of the weight rows


class Selection(Struct):
    """Which bytes of a key a run keeps."""

    bytes: Annotated[Pointer[U16], SHORT_BYTES]


class Run(Struct):
    count: Shared
    selection: Pointer[Selection]
    keys: Pointer[Row]
    references: Pointer[U32]
    horizon: I64  # all its sets are earlier steps than this
    room: I64  # a tail is full with so many
    leaf_count: I64  # 0 for a tail, which is scanned
    popular: I64  # its first leaves, this many, hold the sets that have been used most
    limits: Pointer[Row]  # see `limits_of`
    slices: Pointer[Row]  # see `slices_of`
    leaf_minima: Pointer[Row]
    group_minima: Pointer[Row]


class View(Struct):
    count: I64
    runs: Pointer[Pointer[Run]]


class Store(Struct):
    views: Annotated[Pointer[Pointer[View]], (MAX_WIDTH + 1) * BOUNDS]
    arena: Pointer[U8]
    room: I64  # the grains that may be used before every writer adds one entry more
    apart: Annotated[Pointer[Row], 1]  # keeps what is written off the cache lines that look-ups read
    lock: Annotated[Pointer[Shared], 1]
    used: Shared  # grains of the arena
    count: Shared
    of_width: Annotated[Pointer[Shared], MAX_WIDTH + 1]  # the same count, for each width


class Draft(Struct):
    """What is computed for an entry before the lock is taken."""

    features: Features
    key: Annotated[Pointer[Row], KEY_ROWS]
    flip: I64


_as_entries, _follow_view = caster(Entry), follower(View)


@inline
def bucket_of(width: int, bound: int) -> int:
    return width * BOUNDS + bound


@inline
def view_of(store: Store, bucket: int) -> View:
    view: View = _follow_view(store.views + bucket)[0]
    return view


@inline
def entry_at(store: Store, reference: int) -> Entry:
    entry: Entry = _as_entries(store.arena + reference * GRAIN)[0]
    return entry


@inline
def grains_for(width: int) -> int:
    """The length of an entry, without a table of pairs."""
    return 1 + width + (word_count(width) + 1) // 2


@inline
def pairs_of(entry: Entry) -> Pointer[int]:
    table: Pointer[int] = as_bytes(entry.signature + WEIGHT_ROWS * entry.width)
    return table


@inline
def words_of(entry: Entry) -> Bitmap:
    words: Bitmap = as_words(pairs_of(entry) + GRAIN * entry.table)
    return words


@inline
def limits_of(run: Run, leaf: int, level: int) -> Pointer[Row]:
    """A quantile of every byte of a leaf's short keys. They lie by level, since most visits end at the first ones."""
    return run.limits + SHORT_ROWS * (level * run.leaf_count + leaf)


@inline
def slices_of(run: Run, leaf: int) -> Pointer[Row]:
    """For each of a leaf's limits, level by level, which of its keys are below it in that byte."""
    return run.slices + LEVELS * SHORT_BYTES * leaf


@inline
def count_use(entry: Entry) -> None:
    if entry.uses < MOST_USES:
        entry.uses += 1


@inline
def lock(store: Store) -> None:
    while store.lock[0] or exchange(store.lock, 1):
        yield_processor()


@inline
def unlock(store: Store) -> None:
    store.lock[0] = 0


@routine
def publish(store: Store, cell: Pointer[int], address: int) -> None:
    """Change a stored pointer at a moment when no writer is using it."""
    lock(store)
    store_release(cell, address)
    unlock(store)


@routine
def draft_entry(draft: Draft, words: Bitmap, width: int) -> None:
    describe(draft.features, words, width, 0)
    draft.flip = draft.features.tilt < 0
    if draft.flip:
        describe(draft.features, words, width, 1)
    make_key(draft.key, draft.features)


@routine
def shorten(short: Pointer[Row], key: Pointer[Row], selection: Selection, negate: int) -> None:
    """Take the selected bytes of a set's key, or those of its negation's."""
    target, source = as_bytes(short), as_bytes(key)
    if negate:
        for at in range(SHORT_BYTES):
            target[at] = source[MIRROR[selection.bytes[at]]]
    else:
        for at in range(SHORT_BYTES):
            target[at] = source[selection.bytes[at]]


@routine
def place_entry(store: Store, draft: Draft, words: Bitmap, bound: int) -> int:
    """Copy a drafted set into the arena as the next step, and return its reference. The caller holds the lock."""
    reference, width = store.used, draft.features.width
    entry = entry_at(store, reference)
    entry.step, entry.size, entry.width, entry.bound = store.count, draft.features.size, width, bound
    entry.flip, entry.uses = draft.flip, 0
    for at in range(WEIGHT_ROWS):
        for channel in range(width):
            entry.signature[WEIGHT_ROWS * channel + at] = as_u32(draft.features.profile + at)[channel]
    entry.table = 0
    if width >= TABLED_WIDTH and entry.size <= TABLED_SIZE:
        entry.table = -(-width * (width + 1) // GRAIN)
        tabulate_pairs(pairs_of(entry), draft.features)
    copy_bytes(words_of(entry), words, 8 * word_count(width))
    store.used += grains_for(width) + entry.table
    store.count += 1
    store.of_width[width] += 1
    return reference


@routine
def append_to_tail(store: Store, draft: Draft, reference: int) -> bool:
    """Let look-ups find a placed entry, and say whether its tail is now full. The caller holds the lock."""
    entry = entry_at(store, reference)
    tail = view_of(store, bucket_of(entry.width, entry.bound)).runs[0][0]
    count = tail.count
    shorten(tail.keys + SHORT_ROWS * count, draft.key, tail.selection[0], 0)
    tail.references[count] = reference
    tail.count = count + 1
    return count + 1 >= tail.room
