"""The few things that a run asks of Dask, each with a time limit and a plain error."""

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

from sortcert.cluster import versions
from sortcert.formats.errors import ToolError, UsageError

MAX_WORKERS = 256
TIMEOUT_SECONDS = 15  # a lost scheduler can cost this three times over: a result, a roll call, and the farewell


class Cluster(NamedTuple):
    """Where the workers are: `workers` new processes on this machine, or those of a running scheduler."""

    workers: int | None
    scheduler: str | None
    threads: int | None  # of each worker


def cluster_of(workers: int | None, scheduler: str | None, threads: int | None) -> Cluster | None:
    if workers is not None and scheduler is not None:
        raise UsageError("--workers starts a cluster and --scheduler joins one. Give only one of them.")
    if workers is not None and (type(workers) is not int or not 1 <= workers <= MAX_WORKERS):
        raise UsageError(f"the number of workers must be from 1 to {MAX_WORKERS}, not {workers!r}.")
    if scheduler is not None and not scheduler.strip():  # Dask would start a cluster of its own
        raise UsageError("the scheduler's address is empty. Write it like tcp://HOST:8786.")
    return None if workers is None and scheduler is None else Cluster(workers, scheduler, threads)


class Connection:
    def __init__(self, client: Any, name: str, limits: tuple[int | None, int | None], exits: ExitStack) -> None:
        self.limits = limits  # each worker's threads and memory
        self.difference = _scheduler_difference(name)
        self._client, self._name, self._exits = client, name, exits

    def workers(self) -> dict[str, int]:
        """The threads at each worker's address."""
        with self._reaching():
            return dict(self._client.nthreads(callback_timeout=TIMEOUT_SECONDS))

    def running(self) -> set[str]:
        """The workers that start tasks. The others are paused, or are just joining or leaving."""
        with self._reaching():
            return set(self._client.sync(self._client.scheduler.ncores_running, callback_timeout=TIMEOUT_SECONDS))

    def differences(self, addresses: list[str]) -> dict[str, str]:
        """A sentence for each of these workers that is seen to have other versions than this machine."""
        question = {
            "msg": {"op": "versions", "packages": versions.PACKAGES},
            "workers": addresses,
            "on_error": "ignore",
        }
        reports = {}
        with suppress(Exception):
            reports = self._client.sync(
                self._client.scheduler.broadcast, callback_timeout=TIMEOUT_SECONDS / 3, **question
            )
        found = {address: versions.difference(f"the worker {address}", report) for address, report in reports.items()}
        return {address: sentence for address, sentence in found.items() if sentence}

    def submit(self, address: str, function: Callable[..., object], *arguments: object) -> Any:
        with self._reaching():
            return self._client.submit(_call, _Sealed(function, arguments), workers=[address], pure=False)

    def result(self, task: Any) -> Any:
        return task.result(TIMEOUT_SECONDS)

    def at_close(self, function: Callable[..., object], *arguments: object) -> None:
        """Have every worker that can still be reached call a function when the run ends."""

        def farewell() -> None:
            with suppress(Exception):
                self._client.run(function, *arguments, on_error="ignore", callback_timeout=TIMEOUT_SECONDS / 3)

        self._exits.callback(farewell)

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            advice = f"{self.difference}. {versions.ADVICE}" if self.difference else "run the command again to go on."
            raise ToolError(f"lost the scheduler at {self._name}. The bounds file is whole: {advice}") from error


class _Sealed:
    """A call that Dask passes on whole, where it would search tuples for tasks of its own."""

    def __init__(self, function: Callable[..., object], arguments: tuple[object, ...]) -> None:
        self.function, self.arguments = function, arguments


def _call(sealed: _Sealed) -> object:
    return sealed.function(*sealed.arguments)


@contextmanager
def connect(cluster: Cluster, cores: int, memory: int) -> Iterator[Connection]:
    """Local workers share the cores and the memory. A scheduler's workers each use what they have."""
    try:
        import dask
        from distributed import Client, LocalCluster
    except ImportError:
        raise ToolError("a cluster run needs Dask. In sortcert's folder, run: pip install '.[cluster]'") from None

    with ExitStack() as exits:
        exits.enter_context(_quiet_dask())
        exits.enter_context(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}))
        limits: tuple[int | None, int | None] = cluster.threads, None
        address = cluster.scheduler
        if cluster.workers is not None:
            limits = cluster.threads or max(1, cores // cluster.workers), memory // cluster.workers
            exits.enter_context(dask.config.set({"distributed.worker.profile.enabled": False}))
            local = LocalCluster(
                n_workers=cluster.workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            address = exits.enter_context(local).scheduler_address
        try:
            client = Client(address, timeout=TIMEOUT_SECONDS, set_as_default=False)
        except Exception as error:
            raise _no_client(str(address), error) from error
        exits.callback(_close, client)
        yield Connection(client, str(address), limits, exits)


def worker_allowance() -> int | None:
    """In a task: the memory at which Dask pauses or ends this worker, if it does."""
    import dask
    from distributed import get_worker

    limit = get_worker().memory_manager.memory_limit
    shares = [
        share for level in ("pause", "terminate") if (share := dask.config.get(f"distributed.worker.memory.{level}"))
    ]
    return int(limit * min(shares, default=1)) if limit else None


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask would log, with tracebacks, what this package reports in one line. Its loggers each have a handler."""
    with ExitStack() as exits, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Mismatched versions")
        names = [
            name for name in list(logging.root.manager.loggerDict) if name.split(".")[0] in ("distributed", "tornado")
        ]
        for log in map(logging.getLogger, names):
            exits.callback(setattr, log, "handlers", log.handlers)
            exits.callback(setattr, log, "propagate", log.propagate)
            log.handlers, log.propagate = [logging.NullHandler()], False
        yield


def _scheduler_difference(address: str) -> str | None:
    return versions.difference(f"the scheduler at {address}", versions.ask_scheduler(address, TIMEOUT_SECONDS / 3))


def _no_client(address: str, error: Exception) -> ToolError:
    cause = str(error).splitlines()[0] if str(error) else type(error).__name__
    if isinstance(error, OSError):
        return ToolError(f"cannot reach the scheduler at {address}: {cause}")
    if difference := _scheduler_difference(address):
        return ToolError(f"{difference}. {versions.ADVICE}")
    return ToolError(f"cannot use the scheduler at {address}: {cause}")


def _close(client: Any) -> None:
    with suppress(Exception):
        client.close(timeout=TIMEOUT_SECONDS / 3)
