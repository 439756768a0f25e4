"""How the rules handle the witness of a child."""

from sortcert.jit.decorators import inline
from sortcert.search.frames import Child, Frame, Step
from sortcert.sets.bitmaps import Bitmap, relabel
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
def needed_by(words: Bitmap, child: Child, width: int, store: Store) -> None:
    """Cut the child's set down to the vectors that its witness rests on. A trivial bound rests on all of them."""
    witness = child.witness
    if witness.reference != NOTHING:
        relabel(words, words_of(entry_at(store, witness.reference)), width, witness.negate, witness.permutation)


@inline
def keep(step: Step, child: Child) -> None:
    _copy(step.witnesses[step.count], child.witness)
    step.count += 1
