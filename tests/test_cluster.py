"""Searches on real Dask worker processes, on loopback."""

import socket
import subprocess
import sys
from functools import partial

import numpy as np
import psutil
import pytest

from sortcert import search
from sortcert.cluster import connection, driver
from sortcert.cluster.connection import Cluster, connect
from sortcert.cluster.driver import Driver
from sortcert.formats.bounds import BoundsReader, read_goals
from sortcert.formats.errors import ToolError
from sortcert.formats.steps import NO_STEP, Steps
from sortcert.formats.subject import Subject
from sortcert.search.prover import Answer, Prover, Question
from sortcert.search.sharing import believe, take_refutations

distributed = pytest.importorskip("distributed")

MEMORY = 64 << 30
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}


@pytest.fixture(scope="module")
def cluster():
    search.exact_size(range(8), 3)  # compile once, here
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, memory_limit=0, silence_logs=50, **LOOPBACK
    ) as made:
        yield made


def prove(address, path, channels, at_least=None, progress=None, said=None, tamper=None):
    with connect(Cluster(None, address, 1), 1, MEMORY) as link:
        if tamper is not None:
            honest = link.result
            link.result = lambda task: tamper(honest(task))
        local, say = partial(Prover, threads=1, memory=MEMORY), ([] if said is None else said).append
        options = {"upper": lambda _: 255, "threads": 1, "memory": MEMORY, "progress": progress}
        new_prover = partial(Driver, link, local, say)
        return search.prove_bounds(path, Subject(channels), at_least=at_least, new_prover=new_prover, **options)


def verdict(cli, bounds):
    cli("certgen", bounds, "-o", bounds.with_suffix(".cert"))
    return cli("verify", bounds.with_suffix(".cert")).stdout.splitlines()[-1]


def steps_in(path):
    reader = BoundsReader(path)
    count = sum(record.size for record in reader if isinstance(record, Steps))
    assert reader.torn is None
    return count


def test_a_local_cluster_certifies(cli, tmp_path):
    outcome = cli("certify", 8, "--workers", 2, "--out", tmp_path)
    assert (outcome.exit_code, outcome.stdout.splitlines()[-1]) == (0, "VERIFIED s(8) = 19")
    assert "exchanged" in outcome.stderr


def test_a_run_moves_between_one_machine_and_a_cluster(cluster, cli, tmp_path):
    path, join = tmp_path / "s.bounds", ("--scheduler", cluster.scheduler_address)
    assert cli("search", 9, "--at-least", 23, "-o", path).exit_code == 0
    assert cli("search", 9, "--at-least", 24, "-o", path, *join).exit_code == 0
    assert verdict(cli, path) == "VERIFIED s(9) >= 24"
    assert cli("search", 9, "-o", path).exit_code == 0
    before = steps_in(path)
    assert cli("search", 10, "--at-least", 29, "-o", path, *join).exit_code == 0
    assert verdict(cli, path) == "VERIFIED s(10) = 29"
    assert steps_in(path) - before <= 2  # each worker has only to lift the bound for 9


def test_a_refutation_is_not_taken_on_trust(cluster, tmp_path):
    def deny(reply):
        return reply._replace(answer=reply.answer and Answer(False, None))

    assert prove(cluster.scheduler_address, tmp_path / "s.bounds", 5, tamper=deny) == 9


def test_a_prover_need_not_refute_what_another_has():
    question = Question(np.full(2, -1, np.int64), 7, 16)
    first, told, untold = (Prover(threads=1, memory=MEMORY) for _ in range(3))
    assert first.prove(question).holds
    refutations = take_refutations(first)
    assert refutations.size and not take_refutations(first).size
    believe(told, refutations)
    assert told.prove(question).holds and untold.prove(question).holds
    assert take_refutations(told).size == 0 < take_refutations(untold).size


def test_false_refutations_of_subgoals_cost_only_time(cluster, cli, tmp_path):
    def slander(reply):
        return reply._replace(refutations=reply.refutations * np.resize([1, 0], reply.refutations.size))

    assert prove(cluster.scheduler_address, tmp_path / "s.bounds", 9, 25, tamper=slander) == 25
    assert verdict(cli, tmp_path / "s.bounds") == "VERIFIED s(9) = 25"


def test_a_false_step_does_not_pass_the_checker(cluster, cli, tmp_path):
    def forge(reply):
        return reply._replace(steps=reply.steps._replace(witness_step=np.full_like(reply.steps.witness_step, NO_STEP)))

    assert prove(cluster.scheduler_address, tmp_path / "s.bounds", 6, 12, tamper=forge) == 12
    assert verdict(cli, tmp_path / "s.bounds").startswith("REJECTED")


def test_malformed_steps_never_reach_the_journal(cluster, tmp_path):
    def garble(reply):
        return reply._replace(steps=reply.steps._replace(bound=np.append(reply.steps.bound, 1)))

    with pytest.raises(ToolError, match="every worker has failed"):
        prove(cluster.scheduler_address, tmp_path / "s.bounds", 6, 12, tamper=garble)
    assert steps_in(tmp_path / "s.bounds") == 0


def test_a_killed_worker_costs_only_time(cluster, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(driver, "ROLL_CALL_SECONDS", 0)
    victims, said = [psutil.Process(cluster.workers[0].pid)], []

    def kill_one(progress):
        if progress.steps and victims:
            victims.pop().kill()

    assert prove(cluster.scheduler_address, tmp_path / "s.bounds", 9, 25, kill_one, said) == 25
    assert not victims and any("the worker" in line for line in said)
    assert verdict(cli, tmp_path / "s.bounds") == "VERIFIED s(9) = 25"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_a_lost_scheduler_leaves_the_journal_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "TIMEOUT_SECONDS", 3)
    port, quiet = free_port(), {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    scheduler = subprocess.Popen([*dask, "scheduler", "--port", str(port), *local], **quiet)
    worker = subprocess.Popen([*dask, "worker", address, "--nthreads", "1", "--no-nanny", *local], **quiet)
    try:
        distributed.Client(address, timeout=120, set_as_default=False).close()
        with pytest.raises(ToolError, match="lost the scheduler"):
            prove(address, tmp_path / "s.bounds", 11, 34, lambda progress: progress.steps and scheduler.kill())
    finally:
        for process in scheduler, worker:
            process.kill()
            process.wait()
    assert steps_in(tmp_path / "s.bounds") > 0 and read_goals(tmp_path / "s.bounds") == []


def test_an_unreachable_scheduler_is_one_line(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "TIMEOUT_SECONDS", 1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        outcome = cli(
            "search", 5, "-o", tmp_path / "s.bounds", "--scheduler", "tcp://{}:{}".format(*closed.getsockname())
        )
    assert outcome.exit_code == 2 and "cannot reach the scheduler" in outcome.stderr
    assert len(outcome.stderr.splitlines()) == 1 and not list(tmp_path.iterdir())


@pytest.mark.parametrize("options", [("--workers", 0), ("--workers", 2, "--scheduler", "x"), ("--scheduler", "")])
def test_bad_cluster_options(cli, tmp_path, options):
    outcome = cli("certify", 5, "--out", tmp_path, *options)
    assert outcome.exit_code == 2 and len(outcome.stderr.splitlines()) == 1
