"""The stages from a bounds file to a certificate: load, prune, derive, emit."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sortcert.certgen.deriver import derive
from sortcert.certgen.emitter import batches, in_order, list_unseen
from sortcert.certgen.ledger import Ledger
from sortcert.certgen.pruner import prune, survivor
from sortcert.formats.bounds import BoundsReader, read_goals
from sortcert.formats.certificate import Certificate, write_certificate
from sortcert.formats.errors import DamagedFile, LimitExceeded, UsageError
from sortcert.formats.files import StrPath
from sortcert.formats.steps import Claim, Rule, Steps, Witness, pack_permutation, unpack_permutation
from sortcert.formats.subject import Comparators, Subject
from sortcert.host.budget import cause_of
from sortcert.jit.memory import pointer

DERIVE_CHUNK = 512


class Progress(NamedTuple):
    stage: str
    steps: int
    fraction: float | None


def generate(
    bounds_path: StrPath,
    cert_path: StrPath,
    *,
    subject: Subject | None,
    network: Comparators | None,
    hints: bool,
    threads: int,
    memory: int,
    progress: Callable[[Progress], None] | None = None,
    finish: Callable[[Certificate], Certificate] | None = None,
) -> int:
    """Write the minimal certificate for a goal's best bound, or for the file's last goal. Return its step count.

    `finish` may add to it on its way to the file.
    """

    def write(certificate: Certificate) -> int:
        certificate = finish(certificate) if finish else certificate
        write_certificate(cert_path, *certificate)
        return certificate.step_count

    claim = _best_goal(bounds_path, subject)._replace(network=network)
    if claim.root is None:
        return write(Certificate(claim, 0, iter(())))

    def report(stage: str, total: int, done: int) -> None:
        if progress is not None:
            progress(Progress(stage, done, done / total))

    pool, files = ThreadPoolExecutor(threads), ExitStack()
    try:
        ledger = Ledger(claim.root.step + 1, memory, pool, files, cert_path)
        _load(ledger, bounds_path, hints, partial(report, "loading", ledger.step_count))
        prune(ledger, partial(report, "pruning", ledger.step_count))
        step, negate, permutation = survivor(
            ledger.columns, claim.root.step, int(claim.root.negate), _signed(pack_permutation(claim.root.permutation))
        )
        _explain_all(ledger, step, claim.version, bounds_path, partial(report, "deriving", ledger.step_count))
        order = in_order(ledger, step)
        root = Witness(len(order) - 1, bool(negate), unpack_permutation(permutation, claim.subject.channels))
        counted = _counted(batches(ledger, order), partial(report, "writing", len(order)))
        return write(Certificate(claim._replace(root=root), len(order), counted))
    except MemoryError as error:
        raise LimitExceeded(f"certgen {cause_of(error)}. {bounds_path} is whole: go on with more memory.") from None
    finally:
        pool.shutdown(cancel_futures=True)
        files.close()


def _signed(word: int) -> int:
    return word - (word >> 63 << 64)


def _best_goal(path: StrPath, subject: Subject | None) -> Claim:
    goals = read_goals(path)
    if goals and subject is None:
        subject = goals[-1].subject
    goals = [goal for goal in goals if goal.subject == subject]
    if not goals:
        raise UsageError(f"{path} does not yet prove a bound for this goal. Let the search finish first.")
    return max(goals, key=lambda goal: goal.lower)


def _load(ledger: Ledger, path: StrPath, hints: bool, report: Callable[[int], None]) -> None:
    """Steps after the root cannot be needed."""
    loaded = 0
    for record in BoundsReader(path, hints=hints):
        if isinstance(record, Steps):
            [wanted] = record.cut([0, min(record.size, ledger.step_count - loaded)])
            ledger.add(wanted)
            loaded += wanted.size
            report(loaded)
            if loaded == ledger.step_count:
                return
    raise DamagedFile(f"the goal in {path} rests on step {ledger.step_count - 1}, but the file has only {loaded} steps")


def _explain_all(ledger: Ledger, root: int, version: int, path: StrPath, report: Callable[[int], None]) -> None:
    """From the root outwards, give every step that is used a reason. Only steps without hints need the whole index."""
    if not (ledger.rule == Rule.NO_HINT).any():
        return
    whole = cache(lambda: ledger.index_of(np.arange(ledger.step_count, dtype=np.uint32)))
    seen, queue = np.zeros(ledger.step_count, np.uint8), np.empty(ledger.step_count, np.uint32)
    seen[root], queue[0], start, end = 1, root, 0, 1
    while start < end:
        wave: NDArray[np.uint32] = queue[start:end]
        bare = np.sort(wave[ledger.rule[wave] == Rule.NO_HINT])
        if len(bare):
            index, references = whole()
            chunks = np.split(bare, range(DERIVE_CHUNK, len(bare), DERIVE_CHUNK))
            derived = ledger.pool.map(partial(derive, index.store, version), (references[each] for each in chunks))
            for chunk, reasons in zip(chunks, derived, strict=True):
                if len(failed := chunk[reasons.rule == Rule.NO_HINT]):
                    raise DamagedFile(f"step {failed[0]} of {path} does not follow from the other bounds in it")
                ledger.explain(chunk, reasons)
                report(start + int(np.searchsorted(bare, chunk[-1])))
        fresh = list_unseen(ledger.columns, pointer(wave), len(wave), pointer(seen), pointer(queue[end:]))
        start, end = end, end + fresh


def _counted(steps: Iterator[Steps], report: Callable[[int], None]) -> Iterator[Steps]:
    done = 0
    for batch in steps:
        yield batch
        done += batch.size
        report(done)
