"""Gives up a guessed bound early, by looking for a network that refutes it.

A rule may ask a child for a bound that is false. The search would find that out too, but only after proving every
successor that it tries before the right one, and that can take longer than all the rest. So each time that a guess has
cost four times as much, a beam search four times as broad looks for the network.
"""

from sortcert.jit.decorators import inline, routine
from sortcert.search.beam import beam_size, broadest
from sortcert.search.frames import FALSE, Frame, Worker, surplus_of
from sortcert.search.vetting import GROWTH, NARROW

REVIEW_TURNS = 64  # the stack is looked at this often
FIRST_BREADTH = 8
# The turns that a guess must have cost for each set of the beam. They double with each channel above 8, as the beam's
# cost does. With 4, bound 34 on 11 channels takes 3% fewer steps, and the beams take half of its time.
TURNS_FOR_EACH_SET = 80


@inline
def begin_doubting(worker: Worker, frame: Frame) -> None:
    frame.opened, frame.breadth = worker.turns, max(FIRST_BREADTH, GROWTH**frame.facts.effort) * frame.guess


@routine
def review(worker: Worker) -> None:
    """Run the beams that are due. If one refutes its goal, or leaves it too little to spare, go back to that frame."""
    for depth in range(worker.depth):
        frame = worker.frames[depth]
        due = frame.opened + (TURNS_FOR_EACH_SET * frame.breadth << max(0, frame.width - NARROW))
        if frame.breadth and worker.turns >= due:
            words, breadth, most = frame.goal.words, frame.breadth, frame.bound + frame.spare - 1
            surplus, sorting = surplus_of(worker, frame), 1 - worker.selecting
            size = beam_size(worker.beam[0], words, frame.width, surplus, sorting, breadth, most)
            frame.breadth = GROWTH * breadth if breadth < broadest(frame.width) else 0
            if size <= most:
                frame.facts.upper, frame.stage, worker.depth = size, FALSE, depth
                return
