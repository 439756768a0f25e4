"""From a goal to a verdict: search, find a network, generate the certificate, and run the verified checker on it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from sortcert.certificates.verification import Verdict, verify
from sortcert.checker_hs.build import checker_path
from sortcert.cluster.connection import cluster_of
from sortcert.finding.finder import Finder
from sortcert.formats.certificate import open_certificate, write_certificate
from sortcert.formats.errors import DamagedFile, Refuted, SortcertError, UsageError
from sortcert.formats.files import StrPath, file_errors
from sortcert.formats.steps import Claim
from sortcert.formats.subject import Comparators, SelectionLike
from sortcert.host.deadline import Deadline
from sortcert.host.meter import Stage
from sortcert.host.progress import ReportProgress
from sortcert.host.resources import resources
from sortcert.host.units import parse_time
from sortcert.lifting.extension import Source
from sortcert.lifting.tail import Tail
from sortcert.networks.given import NetworkLike
from sortcert.networks.network import Network
from sortcert.proving import lifted, stages
from sortcert.proving.goal import Goal, make_goal
from sortcert.proving.keeping import Keeper
from sortcert.proving.stages import Run
from sortcert.proving.workspace import borrow_bounds, earlier_claim, is_worth_reusing, occupied, sorter_certificates


@dataclass(frozen=True)
class Certification:
    """What `certify` proved, and where it left the proof."""

    verdict: Verdict
    """The verified checker's answer, with the bounds."""

    certificate: Path

    network: Network | None
    """The network in the certificate, prefix included. None if only a lower bound was asked for."""

    shorter: Network | None
    """A network that beats the one that was given, if one was found."""

    stages: tuple[Stage, ...]

    notes: tuple[str, ...]
    """How the request was read, where that may be a surprise."""

    kept: tuple[Path, ...] = ()
    """Copies of the earlier files that this run replaced by something that is no better."""

    timed_out: bool = False
    """Whether the time limit stopped the search. The same call goes on from there."""

    def __bool__(self) -> bool:
        return bool(self.verdict)

    @property
    def completion(self) -> Network | None:
        """The comparators after the prefix. With runs, this is the merging network."""
        whole = self.network
        return whole and Network(whole.channels, whole.comparators[whole.prefix_size :])

    @property
    def optimal(self) -> bool | None:
        """Whether `network` is as short as can be. None where the bounds leave that open."""
        if self.verdict.verified and self.verdict.lower == self.verdict.upper:
            return True
        return None if self.shorter is None else False

    def _repr_svg_(self) -> str | None:
        return None if self.network is None else self.network.svg()


def certify(
    channels: int | None = None,
    *,
    out: StrPath = "out",
    at_least: int | None = None,
    prefix: NetworkLike | None = None,
    runs: Sequence[int] | None = None,
    select: SelectionLike | None = None,
    network: NetworkLike | None = None,
    from_: StrPath | None = None,
    time_limit: float | str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: ReportProgress | None = None,
) -> Certification:
    """Prove how few comparators sort or select from `channels` inputs, and have the verified checker confirm it.

    The arguments are those of `sortcert certify`. Work that an earlier call left in the folder `out` is not repeated,
    except for the check. Nothing is printed.
    """
    goal = make_goal(channels, at_least, prefix, runs, network, select, from_)
    run = Run(
        *resources(threads, memory),
        progress or (lambda *_: None),
        lambda _: None,
        cluster_of(workers, scheduler, threads),
        Deadline(None if time_limit is None else parse_time(time_limit)),
    )
    return certify_goal(goal, Path(out), run)


def certify_goal(goal: Goal, folder: Path, run: Run) -> Certification:
    kind = _LiftingJob if goal.is_lifted or goal.source is not None else _Job
    job = kind(goal, folder / f"{goal.stem}.cert", stages.find_network(goal, run), run)
    with occupied(folder):
        # A missing GHC must show now, and not after hours of search.
        checker_path(lambda: run.progress("compiling the checker", 0, None))
        if (earlier := earlier_claim(job.certificate, goal)) is not None:
            with suppress(DamagedFile):
                if result := job.finish(earlier):
                    return result
            run.say(f"{job.certificate} does not pass the check, so it is made again")
        return job.finish(None)


class _Job:
    """The four stages for one goal. Each does only what the claim of an earlier certificate leaves to do."""

    def __init__(self, goal: Goal, certificate: Path, finder: Finder, run: Run) -> None:
        self.goal, self.finder, self.run = goal, finder, run
        self.certificate, self.bounds = certificate, certificate.with_suffix(".bounds")
        self.keeper = Keeper(run.say)

    def finish(self, earlier: Claim | None) -> Certification:
        lower = self._search(earlier)
        completion, shorter = self._find_network(lower, earlier)
        network = self._write_files(lower, completion, earlier)
        verdict = self._check()
        costs, kept, timed_out = tuple(self.run.stages), tuple(self.keeper.kept), self.run.deadline.cut_short
        return Certification(verdict, self.certificate, network, shorter, costs, self.goal.notes, kept, timed_out)

    def _search(self, earlier: Claim | None) -> int:
        """The lower bound."""
        if earlier is not None:
            if earlier.network is not None:
                self.finder.offer(earlier.network)
            if stages.settles(earlier.lower, self.goal, self.finder):
                self.run.say(f"search: already finished in {self.certificate}")
                return earlier.lower
        return self._prove(earlier)

    def _prove(self, earlier: Claim | None) -> int:
        self._borrow_bounds()
        return stages.prove(self.bounds, self.goal, self.finder, self.run)

    def _borrow_bounds(self) -> None:
        if (source := borrow_bounds(self.bounds, self.goal)) is not None:
            self.run.say(f"search: starting from the bounds in {source}")

    def _generate(self, lower: int, completion: Comparators | None) -> None:
        stages.generate(self.bounds, self.certificate, self.goal, completion, True, self.run)

    def _find_network(self, lower: int, earlier: Claim | None) -> tuple[Comparators | None, Network | None]:
        """The completion for the certificate, and a network that beats it if it is the user's."""
        goal = self.goal
        if goal.given is None and goal.at_least is not None:
            return (None if earlier is None else earlier.network), None
        if goal.given is not None and len(goal.given) <= lower:
            return goal.given, None
        best = stages.shortest_completion(lower, goal, self.finder, self.run)
        if goal.given is None:
            return best, None
        return goal.given, goal.network(best) if len(best) < len(goal.given) else None

    def _write_files(self, lower: int, completion: Comparators | None, earlier: Claim | None) -> Network | None:
        """The certificate, and beside it the network in it, which is returned."""
        before = None if earlier is None else earlier.network
        if before is not None and completion is not None and before != completion and len(before) <= len(completion):
            self.keeper.keep(self.certificate)

        if earlier is None or earlier.lower < lower:
            self._generate(lower, completion)
        elif before != completion:
            with self.run.stage("certgen"), open_certificate(self.certificate) as (claim, step_count, batches):
                write_certificate(self.certificate, claim._replace(network=completion), step_count, batches)
        else:
            self.run.say(f"certgen: already finished in {self.certificate}")

        if completion is None:
            return None
        network = self.goal.network(completion)
        self.keeper.save_beside(self.certificate, network, None if before is None else self.goal.network(before))
        return network

    def _check(self) -> Verdict:
        with self.run.stage("check"):
            return verify(self.certificate, threads=self.run.threads, progress=self.run.progress)


class _FaultySource(Refuted):
    """A certificate that was built on has turned out to be invalid."""


class _LiftingJob(_Job):
    """A job that extends a certificate if it has one that suffices, and otherwise searches on fewer channels."""

    def __init__(self, goal: Goal, certificate: Path, finder: Finder, run: Run) -> None:
        super().__init__(goal, certificate, finder, run)
        self._source = None if goal.source is None else lifted.survey(goal.source, run)
        self._faulty: set[Path] = set()
        self._verdict: Verdict | None = None  # of a certificate that was checked before it took its place

    def finish(self, earlier: Claim | None) -> Certification:
        while True:
            try:
                return super().finish(earlier)
            except _FaultySource as fault:
                if self.goal.source is not None:
                    raise Refuted(str(fault)) from None
                self.run.say(str(fault))

    def _prove(self, earlier: Claim | None) -> int:
        goal, run = self.goal, self.run
        if goal.source is not None:
            self._source = self._source or lifted.survey(goal.source, run)
        else:
            base, finder = next(lifted.bases(goal, run))
            self._source = self._source_in_folder(base, finder, earlier) if is_worth_reusing(base) else None
            if self._source is None:
                if is_worth_reusing(base):
                    self._borrow_bounds()
                return max(lifted.prove(self.bounds, goal, run), 0 if earlier is None else earlier.lower)
        source = self._source
        self._route, lower = lifted.plan(source.bounds, goal, run)
        if goal.at_least is not None and lower < goal.at_least:
            raise UsageError(
                f"{source.name} leads only to {goal.needs(lower)}, not to {goal.at_least}. "
                "Build on a stronger certificate, or on none."
            )
        if earlier is not None and earlier.lower >= lower:
            run.say(f"search: already finished in {self.certificate}")
            return earlier.lower
        run.say(f"lift: building on {source.name}: {self._route}")
        return lower

    def _source_in_folder(self, base: Goal, finder: Finder, earlier: Claim | None) -> Source | None:
        for path in sorter_certificates(self.certificate.parent, self.goal.subject.channels):
            if path not in self._faulty and (path != self.certificate or earlier is not None):
                with suppress(SortcertError):  # a neighbour that cannot be read is not this run's concern
                    source = lifted.survey(path, self.run)
                    if stages.settles(source.bounds.get(base.subject.channels, 0), base, finder):
                        return source
        return None

    def _generate(self, lower: int, completion: Comparators | None) -> None:
        """What is built on has not been checked, so the result replaces nothing until it has been."""
        if self._source is None:
            lifted.generate(self.bounds, self.certificate, self.goal, completion, True, self.run)
            return
        run, name, target = self.run, self._source.name, self.certificate.resolve()
        draft = target.with_name(f".{target.name}.unchecked")
        try:
            with run.stage("certgen"):
                tail = Tail(self._route, run.planner.proofs, lower, completion)
                self._source.extend(tail, draft, run.threads, partial(run.progress, "extending"))
            self._source = None  # it may hold a whole file in memory, which the checker needs now
            with run.stage("check"):
                verdict = verify(draft, threads=run.threads, progress=run.progress)
            if not verdict:
                raise DamagedFile(verdict.line.removeprefix("REJECTED "))
            with file_errors("write", self.certificate):
                draft.replace(target)
            self._verdict = verdict
        except DamagedFile as damage:
            self._faulty.add(Path(name))
            raise _FaultySource(f"{name} cannot be built on, since it does not pass the check: {damage}") from None
        finally:
            draft.unlink(missing_ok=True)

    def _check(self) -> Verdict:
        self._source = None
        return self._verdict or super()._check()
