"""Decides whether a bound for a wide pruned set is worth a search.

A bound that only just holds has the longest proof, and a false one wastes its search. So a pruned set is first vetted
by beams. And once the store is rich, it is searched only for a bound with comparators to spare. Otherwise its parent
goes on to its successors, whose pruned sets have room to spare or are mostly found in the store.
"""

from sortcert.jit.decorators import inline
from sortcert.search.beam import beam_size
from sortcert.search.frames import Child, Worker
from sortcert.search.memo import remember
from sortcert.sets.bitmaps import Bitmap

NARROW = 8  # up to this width, a guess is searched sooner than a beam would judge it
MOST_CARE = 2  # each further channel, up to so many, adds one beam and one comparator to spare
GROWTH = 4  # the breadth of the first beam, and the factor to the next
# A poor store has few answers for the successors. Goals that end sooner than this are faster with nothing to spare.
EAGER_STEPS = 400_000
# Sparing makes more steps of the parent's width. Those are dear, and of less use later than the narrower ones that they
# replace. So while they exceed a quota, in percent of all steps, one comparator less is spared. The quota for the
# widest rises as the store fills, and a rich store needs neither. All were tuned on s(11) >= 35.
FIXED_QUOTA = 17
FIRST_QUOTA, STEPS_FOR_EACH_PERCENT = 12, 200_000
RICH_STEPS = 4_000_000


@inline
def _care(width: int) -> int:
    return max(0, min(width - NARROW, MOST_CARE))


@inline
def spare_for(worker: Worker, width: int) -> int:
    """How far below its best known network a bound must lie, for a pruned set of this width to be searched."""
    store, care = worker.store[0], _care(width)
    if not care or store.count < worker.eager_steps:
        return 0
    if store.count >= RICH_STEPS:
        return care
    rising = max(FIRST_QUOTA, store.count // STEPS_FOR_EACH_PERCENT)
    quota = rising if care == MOST_CARE else FIXED_QUOTA
    return care - (100 * store.of_width[width + 1] > quota * store.count)


@inline
def is_vetted(child: Child, width: int) -> bool:
    return child.facts.effort > _care(width)  # the greedy network is the first effort


@inline
def vet(worker: Worker, child: Child, words: Bitmap, width: int) -> None:
    """Run the next beam on a pruned set."""
    facts = child.facts
    size = beam_size(worker.beam[0], words, width, child.size - width - 1, 1, GROWTH**facts.effort, facts.upper - 1)
    facts.upper, facts.effort = min(facts.upper, size), facts.effort + 1
    remember(worker.memo[0], facts)
