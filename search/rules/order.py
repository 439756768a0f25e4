"""Which rules a frame tries, and in which order. The successors come last, since that rule is never stuck."""

from sortcert.jit.decorators import inline
from sortcert.search.frames import HUFFMAN, NEW, PROVED, SUCCESSORS, TOUCH, Frame, Worker
from sortcert.search.rules import huffman, successors, touch


@inline
def begin_next_rule(worker: Worker, frame: Frame, above: Frame) -> None:
    frame.current, frame.done = -1, 0
    if frame.stage == NEW and worker.selecting:
        frame.stage = TOUCH
        touch.begin(worker, frame, above)
    elif frame.stage == NEW:
        frame.stage = HUFFMAN
        huffman.begin(worker, frame, above)
    else:
        frame.stage = SUCCESSORS
        successors.begin(worker, frame, above)


@inline
def advance_rule(worker: Worker, frame: Frame, above: Frame) -> int:
    if frame.stage == HUFFMAN:
        outcome = huffman.advance(worker, frame, above)
        if outcome == PROVED:
            huffman.conclude(worker, frame)
    elif frame.stage == TOUCH:
        outcome = touch.advance(worker, frame, above)
        if outcome == PROVED:
            touch.conclude(worker, frame)
    else:
        outcome = successors.advance(worker, frame, above)
        if outcome == PROVED:
            successors.conclude(worker, frame)
    return outcome
