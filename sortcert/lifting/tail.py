"""The steps of a route, which follow those that prove its start."""

from collections.abc import Mapping
from itertools import chain
from typing import NamedTuple

import numpy as np

from sortcert.formats.certificate import Certificate
from sortcert.formats.steps import NO_STEP, Claim, Rule, Steps, Witness
from sortcert.formats.subject import Comparators, Subject
from sortcert.lifting.planner import Lift, Route


class Tail(NamedTuple):
    """A route with its proofs, and what the certificate that it ends is to claim."""

    route: Route
    proofs: Mapping[Lift, Steps]
    lower: int  # at most the route's bound
    network: Comparators | None

    def after(self, step_count: int, start: int | None, version: int) -> tuple[Claim, Steps]:
        """The claim and the new steps, after `step_count` steps that need format `version`.

        Step `start` proves the route's start, or none does if that is trivial. Any set lies inside the set of all
        vectors, so no witness here needs a permutation.
        """
        batches: list[Steps] = []
        channels, bound, last = self.route.base, self.route.start, start
        for lift in self.route.lifts:
            bound += lift.gain
            if lift.values == 1:
                rule, witnesses = Rule.HUFFMAN_ONE_HOT, [_as_it_is(last, channels)] * lift.channels
            else:
                batches.append(_renumbered(self.proofs[lift], step_count))
                step_count += batches[-1].size
                rule, witnesses = Rule.TWO_VALUES, [_as_it_is(step_count - 1, lift.channels), _as_it_is(last, channels)]
            batches.append(Steps.on_all_vectors(lift.channels, bound, rule, witnesses))
            channels, last, step_count = lift.channels, step_count, step_count + 1
        steps = Steps.join(batches)
        root = _as_it_is(last, channels)
        return Claim(Subject(channels), self.lower, root, self.network, max(version, steps.version)), steps

    def append_to(self, certificate: Certificate) -> Certificate:
        """The longer certificate, from one whose claim is the route's start."""
        base, step_count, batches = certificate
        claim, steps = self.after(step_count, None if base.root is None else base.root.step, base.steps_version)
        return Certificate(claim, step_count + steps.size, chain(batches, [steps]))


def _as_it_is(step: int | None, width: int) -> Witness | None:
    return None if step is None else Witness(step, False, tuple(range(width)))


def _renumbered(steps: Steps, first: int) -> Steps:
    named = steps.witness_step
    return steps._replace(witness_step=np.where(named == NO_STEP, named, named + np.uint32(first)))
