"""Turns the step numbers of one worker into those of the journal."""

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.columns import check_shape
from sortcert.formats.steps import NO_STEP, Steps


class Numbering:
    def __init__(self) -> None:
        self.count = 0
        self._numbers = np.empty(0, np.uint32)

    def extend(self, first: int, count: int) -> None:
        """The worker's next steps are these of the journal."""
        if self.count + count > len(self._numbers):
            self._numbers = np.resize(self._numbers, 2 * (self.count + count))
        self._numbers[self.count : self.count + count] = np.arange(first, first + count)
        self.count += count

    def translate(self, steps: NDArray[np.uint32]) -> NDArray[np.uint32]:
        if (steps >= self.count).any():
            raise ValueError("a witness names a step that does not exist")
        return self._numbers[steps]

    def adopt(self, steps: Steps, first: int) -> Steps:
        """The worker's new steps, as the journal holds them from number `first` on. Raises if they are malformed."""
        check_shape(steps)
        self.extend(first, steps.size)
        witnesses, real = steps.witness_step.astype(np.uint32), steps.witness_step != NO_STEP
        witnesses[real] = self.translate(witnesses[real])
        if (real & (witnesses >= np.repeat(np.arange(first, first + steps.size), steps.witness_count))).any():
            raise ValueError("a witness names a later step")
        return steps._replace(witness_step=witnesses)
