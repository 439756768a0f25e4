"""What the driver and a worker tell each other, a few times a second."""

from typing import NamedTuple

from sortcert.formats.steps import Steps
from sortcert.search.prover import Answer, Question
from sortcert.search.sharing import Refutations, Tags


class Request(NamedTuple):
    run: str  # names the run, since a worker may serve several
    threads: int | None  # None: what the worker has
    memory: int | None
    serial: int  # of the question
    question: Question
    news: Steps  # what others have proved, without hints
    refutations: Refutations  # and what they have found false
    seniors: Tags  # the open goals of the workers that joined earlier
    juniors: Tags


class Reply(NamedTuple):
    serial: int
    steps: Steps  # numbered as the worker counts: all that it had before, then these, then the request's news
    refutations: Refutations
    goals: Tags
    fraction: float
    answer: Answer | None


class Forgotten(Exception):
    """The worker has freed its store, as the driver was silent for too long. It must be started afresh."""
