"""How the rules order their children, and handle their witnesses."""

from sortcert.jit.decorators import inline
from sortcert.search.frames import Child, Frame, Step, Worker
from sortcert.sets.bitmaps import Bitmap, relabel
from sortcert.sets.layers import keep_one_pair
from sortcert.store.layout import NOTHING, Store, entry_at, words_of
from sortcert.store.lookup import Witness


@inline
def _copy(target: Witness, source: Witness) -> None:
    target.reference, target.negate, target.permutation = source.reference, source.negate, source.permutation


@inline
def take(child: Child, above: Frame, store: Store) -> None:
    """Note what the frame above has proved about the child, which may be more than was asked."""
    _copy(child.witness, above.witness)
    child.proved = above.bound if above.witness.reference == NOTHING else entry_at(store, above.witness.reference).bound


@inline
def needed_by(words: Bitmap, child: Child, width: int, worker: Worker) -> None:
    """Cut the child's set down to the vectors that its witness rests on.

    The trivial bound rests on two of one weight. For a sorter all are kept, as format version 1 counts them.
    """
    witness = child.witness
    if witness.reference != NOTHING:
        relabel(
            words, words_of(entry_at(worker.store[0], witness.reference)), width, witness.negate, witness.permutation
        )
    elif worker.selecting:
        keep_one_pair(words, worker.greedy.sets, width)


@inline
def insert_by_size(frame: Frame, number: int, sign: int) -> None:
    """Put a new child into the order of those before it: from small to large if the sign is 1, and back if -1."""
    at, size = number, frame.children[number].size
    while at and sign * (frame.children[frame.order[at - 1]].size - size) > 0:
        frame.order[at] = frame.order[at - 1]
        at -= 1
    frame.order[at] = number


@inline
def keep(step: Step, child: Child) -> None:
    _copy(step.witnesses[step.count], child.witness)
    step.count += 1
