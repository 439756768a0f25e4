"""From a goal to a verdict: search, find a network, generate the certificate, and run the verified checker on it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sortcert.certificates.verification import Verdict, verify
from sortcert.checker_hs.build import checker_path
from sortcert.cluster.connection import cluster_of
from sortcert.formats.certificate import open_certificate, write_certificate
from sortcert.formats.errors import DamagedFile, SortcertError
from sortcert.formats.files import StrPath
from sortcert.formats.steps import Claim
from sortcert.formats.subject import Comparators
from sortcert.host.meter import Stage
from sortcert.host.progress import ReportProgress
from sortcert.host.resources import resources
from sortcert.networks.finder import Finder
from sortcert.networks.network import Network
from sortcert.proving import stages
from sortcert.proving.goal import Goal, NetworkLike, make_goal
from sortcert.proving.stages import Run
from sortcert.proving.workspace import borrow_bounds, earlier_claim, occupied


@dataclass(frozen=True)
class Certification:
    """What `certify` proved, and where it left the proof."""

    verdict: Verdict
    """The verified checker's answer, with the bounds."""

    certificate: Path

    network: Network | None
    """The sorter in the certificate, prefix included. None if only a lower bound was asked for."""

    shorter: Network | None
    """A sorter that beats the one that was given, if one was found."""

    stages: tuple[Stage, ...]

    notes: tuple[str, ...]
    """How the request was read, where that may be a surprise."""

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
    network: NetworkLike | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: ReportProgress | None = None,
) -> Certification:
    """Prove how few comparators sort `channels` inputs, and have the verified checker confirm it.

    The arguments are those of `sortcert certify`. Work that an earlier call left in the folder `out` is not repeated,
    except for the check. Nothing is printed.
    """
    goal = make_goal(channels, at_least, prefix, runs, network)
    run = Run(
        *resources(threads, memory),
        progress or (lambda *_: None),
        lambda _: None,
        cluster_of(workers, scheduler, threads),
    )
    return certify_goal(goal, Path(out), run)


def certify_goal(goal: Goal, folder: Path, run: Run) -> Certification:
    certificate = folder / f"{goal.stem}.cert"
    finder = stages.find_network(goal, run)
    with occupied(folder):
        # A missing GHC must show now, and not after hours of search.
        checker_path(lambda: run.progress("compiling the checker", 0, None))
        if (earlier := earlier_claim(certificate, goal)) is not None:
            with suppress(DamagedFile):
                result = _finish(certificate, earlier, goal, finder, run)
                if result.verdict.verified:
                    return result
            run.say(f"{certificate} does not pass the check, so it is made again")
        return _finish(certificate, None, goal, finder, run)


def _finish(certificate: Path, earlier: Claim | None, goal: Goal, finder: Finder, run: Run) -> Certification:
    """Run the stages that the certificate of an earlier run does not make needless."""
    bounds = certificate.with_suffix(".bounds")
    if earlier is not None and earlier.network is not None:
        finder.offer(earlier.network)
    if earlier is not None and stages.settles(earlier.lower, goal, finder):
        run.say(f"search: already finished in {certificate}")
        lower = earlier.lower
    else:
        if (source := borrow_bounds(bounds, goal)) is not None:
            run.say(f"search: starting from the bounds in {source}")
        lower = stages.prove(bounds, goal, finder, run)

    completion, shorter = goal.given, None
    if goal.given is None:
        if goal.at_least is None:
            completion = stages.shortest_completion(lower, goal, finder, run)
        elif earlier is not None:
            completion = earlier.network
    elif len(goal.given) > lower:
        best = stages.shortest_completion(lower, goal, finder, run)
        shorter = goal.sorter(best) if len(best) < len(goal.given) else None

    if earlier is None or earlier.lower < lower:
        stages.generate(bounds, certificate, goal, completion, True, run)
    elif earlier.network != completion:
        _replace_network(certificate, completion, run)
    else:
        run.say(f"certgen: already finished in {certificate}")

    sorter = None if completion is None else goal.sorter(completion)
    if sorter is not None:
        _save_beside(certificate, sorter)
    with run.stage("check"):
        verdict = verify(certificate, threads=run.threads, progress=run.progress)
    return Certification(verdict, certificate, sorter, shorter, tuple(run.stages), goal.notes)


def _replace_network(certificate: Path, completion: Comparators | None, run: Run) -> None:
    with run.stage("certgen"), open_certificate(certificate) as (claim, step_count, batches):
        write_certificate(certificate, claim._replace(network=completion), step_count, batches)


def _save_beside(certificate: Path, sorter: Network) -> None:
    sorter.save(certificate.with_suffix(".svg"))
    listing = certificate.with_suffix(".json")
    with suppress(SortcertError):
        if Network.read(listing) == sorter:
            return  # it may be the user's own file, with their comments
    sorter.save(listing)
