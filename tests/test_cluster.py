"""Searches on real Dask worker processes, on loopback."""

import socket
import subprocess
import sys
import time
from functools import partial

import numpy as np
import psutil
import pytest

from sortcert import search
from sortcert.cluster import connection, driver, member, roster
from sortcert.cluster.connection import Cluster, connect
from sortcert.cluster.driver import Driver
from sortcert.formats.bounds import BoundsReader, read_goals
from sortcert.formats.errors import LimitExceeded, ToolError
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


def test_a_cluster_certifies_a_selection(cluster, cli, tmp_path):
    outcome = cli("certify", 10, "--median", "--scheduler", cluster.scheduler_address, "--out", tmp_path)
    assert (outcome.exit_code, outcome.stdout.splitlines()[-1]) == (0, "VERIFIED s(10 select 4-5) = 22")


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


@pytest.fixture
def client(cluster):
    with distributed.Client(cluster.scheduler_address, set_as_default=False) as made:
        made.wait_for_workers(2)  # one that an earlier test killed may be on its way back
        yield made


def test_a_worker_stops_short_of_the_memory_at_which_dask_pauses_it(client, tmp_path):
    def limit(size, dask_worker):
        dask_worker.memory_manager.memory_limit = size

    client.run(limit, 100 << 20)
    try:
        with pytest.raises(LimitExceeded, match=r"needs more than the 72 MiB .* give the workers more memory"):
            prove(client.scheduler.address, tmp_path / "s.bounds", 11, 34)
    finally:
        client.run(limit, None)


def test_paused_workers_are_reported_and_end_the_run_once_all_are(client, tmp_path, monkeypatch):
    def become(status, dask_worker):
        dask_worker.status = type(dask_worker.status)[status]

    monkeypatch.setattr(roster, "PAUSE_SECONDS", 0)
    monkeypatch.setattr(roster, "STANDSTILL_SECONDS", 1)
    address, first, said = client.scheduler.address, next(iter(client.nthreads())), []
    try:
        client.run(become, "paused", workers=[first])
        assert prove(address, tmp_path / "one.bounds", 7, 16, said=said) == 16
        assert said == [f"Dask has paused the worker {first}, which is near its memory limit"]
        client.run(become, "paused")
        with pytest.raises(LimitExceeded, match="Dask has paused every worker"):
            prove(address, tmp_path / "all.bounds", 7, 16)
    finally:
        client.run(become, "running")


def test_an_idle_worker_frees_its_store_when_the_driver_is_gone(client, tmp_path, monkeypatch):
    def provers():
        import gc

        return sum(type(each) is Prover for each in gc.get_objects())

    def set_patience(seconds):
        member.ORPHAN_SECONDS = seconds
        for run in list(member._members):  # an earlier test's paused worker may still hold one, with the old patience
            member.leave(run)

    monkeypatch.setattr(connection.Connection, "at_close", lambda *_: None)
    client.run(set_patience, 2)
    try:
        assert prove(client.scheduler.address, tmp_path / "s.bounds", 5, 9) == 9
        for _ in range(100):
            if not any(client.run(provers).values()):
                return
            time.sleep(0.3)
        pytest.fail("a worker has kept its store")
    finally:
        client.run(set_patience, member.ORPHAN_SECONDS)


def test_a_worker_that_has_freed_its_store_starts_afresh_without_blame(client, cli, tmp_path, monkeypatch):
    def forget_all():
        for run in list(member._members):
            member.leave(run)

    def fall_silent(reply):
        if next(silences, None) is not None:
            client.run(forget_all)
        return reply

    monkeypatch.setattr(driver, "ROLL_CALL_SECONDS", 0)
    silences, said = iter(range(3 * roster.MOST_FAILURES)), []
    assert prove(client.scheduler.address, tmp_path / "s.bounds", 8, 19, said=said, tamper=fall_silent) == 19
    assert not any("failed" in line for line in said)
    assert verdict(cli, tmp_path / "s.bounds") == "VERIFIED s(8) = 19"


def test_other_versions_are_named_and_end_a_run_only_if_it_fails(cluster, tmp_path, monkeypatch):
    def garble(reply):
        return reply._replace(steps=None)

    def refuse(*_, **__):
        raise TypeError("an unexpected keyword argument")

    monkeypatch.setattr(distributed.versions, "get_versions", lambda *_: {"packages": {"distributed": "1999.1"}})
    address, said = cluster.scheduler_address, []
    difference = f"has Dask {distributed.__version__}, and this machine has Dask 1999.1"
    assert prove(address, tmp_path / "s.bounds", 5, 9, said=said) == 9
    assert said[0] == f"warning: the scheduler at {address} {difference}"
    assert said[1].startswith("warning: the worker") and said[1].endswith(difference)
    with pytest.raises(ToolError, match=f"every worker has failed.*{difference}"):
        prove(address, tmp_path / "s.bounds", 6, 12, tamper=garble)
    monkeypatch.setattr(distributed, "Client", refuse)
    with pytest.raises(ToolError, match=f"^the scheduler at {address} {difference}. Install the same"):
        prove(address, tmp_path / "s.bounds", 6, 12)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


# In a process of its own, where Dask's logs go to standard error.
LOSE_THE_SCHEDULER = """
import os, sys, sortcert, sortcert.cluster.connection
def progress(stage, steps, _):
    if stage.startswith("proving") and steps:
        sortcert.cluster.connection.TIMEOUT_SECONDS = 3  # only now, or a busy machine could pass for a lost one
        os.kill(int(sys.argv[2]), 9)
try:
    sortcert.certify(11, at_least=34, out=".", scheduler=sys.argv[1], progress=progress)
except sortcert.ToolError as error:
    sys.exit(str(error))
"""


def test_a_lost_scheduler_is_one_line_and_leaves_the_journal_whole(tmp_path):
    port, quiet = free_port(), {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    scheduler = subprocess.Popen([*dask, "scheduler", "--port", str(port), *local], **quiet)
    worker = subprocess.Popen([*dask, "worker", address, "--nthreads", "1", "--no-nanny", *local], **quiet)
    try:
        distributed.Client(address, timeout=120, set_as_default=False).close()
        program = LOSE_THE_SCHEDULER, address, str(scheduler.pid)
        result = subprocess.run([sys.executable, "-c", *program], cwd=tmp_path, capture_output=True, text=True)
    finally:
        for process in scheduler, worker:
            process.kill()
            process.wait()
    assert result.stderr.startswith("lost the scheduler") and result.stderr.count("\n") == 1, result.stderr
    assert steps_in(tmp_path / "s11.bounds") > 0 and read_goals(tmp_path / "s11.bounds") == []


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
