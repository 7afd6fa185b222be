"""Restarts on a Dask cluster that these tests start on the loopback address, and on processes."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import Counter
from functools import partial

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from joblib import Parallel, delayed, parallel_config

import lukas
from lukas.data.degrees import DegreeTable
from lukas.learner.learn import learn
from lukas.learner.outcomes.labels import Labels
from lukas.runtime.clock import Clock
from lukas.runtime.interrupts import stopping_on_interrupt
from lukas.runtime.parcels import packed, unpacked
from lukas.runtime.restarts import restarts
from lukas.settings import Effort, Settings
from support import cluster_probes as probes

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None}
# Without a dashboard, a scheduler still serves its health over HTTP: keep that to loopback too.
NO_DASHBOARD = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
QUICK = Settings(effort=Effort.QUICK)


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs=NO_DASHBOARD, **LOOPBACK
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def on_dask(client):
    client.wait_for_workers(2, timeout=30)
    return partial(parallel_config, backend="dask", client=client)


@pytest.fixture
def empty_cluster():
    with (
        LocalCluster(n_workers=0, scheduler_kwargs=NO_DASHBOARD, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False, timeout=1) as client,
    ):
        yield client


def noisy_cases():
    """So noisy that the front depends on every seed."""
    rng = np.random.default_rng(0)
    features = pd.DataFrame(rng.integers(0, 20, (400, 4)), columns=list("abcd"))
    features["e"] = rng.choice(["x", "y", "z"], 400)
    truth = (features.a > 9) & (features.e != "x") | (features.b > 15)
    return features, Labels.of(truth ^ (rng.random(400) < 0.15))


def front(settings=QUICK):
    learned = learn(*noisy_cases(), settings)
    model = learned.model
    return str(model.rule), [str(point.rule) for point in model.front], model.chosen.estimate


@pytest.fixture(scope="module")
def on_one_core():
    return front(Settings(effort=Effort.QUICK, jobs=1))


def appears(path):
    give_up = time.monotonic() + 10
    while not path.exists() and time.monotonic() < give_up:
        time.sleep(0.02)
    return path.exists()


def test_the_rule_is_that_of_one_core_and_each_worker_fetches_the_table_once(
    client, on_dask, on_one_core, monkeypatch
):
    handlers, fetched = client.cluster.scheduler.handlers, []
    fetch = handlers["publish_get"]

    def counting(**request):
        fetched.append(str(request))
        return fetch(**request)

    monkeypatch.setitem(handlers, "publish_get", counting)
    with on_dask():
        assert front() == on_one_core
    assert 1 <= sum("-table" in request for request in fetched) <= 2
    assert not client.list_datasets()


@pytest.mark.parametrize("command", ["learn", "select", "recover"])
def test_commands_print_the_same_with_a_scheduler(client, run, cases, tmp_path, command):
    if command == "recover":
        table = lukas.truth_table(lukas.parse("x and y or z"), values=5)
        table.loc[::9, "value"] = 0.5  # No formula is exact, so the restarts have to run.
        table.to_csv(cases := tmp_path / "degrees.csv", index=False)
    arguments = command, cases, "--effort", "quick"
    tasks_before = client.cluster.scheduler.n_tasks
    spread = run(*arguments, "--scheduler", client.scheduler.address)
    assert (spread.code, spread.out) == (0, run(*arguments, "--jobs", 1).out)
    assert client.cluster.scheduler.n_tasks > tasks_before


def test_two_rounds_share_one_journey_of_the_table(on_dask, tmp_path):
    table, workers = probes.Table(tmp_path / "arrivals"), set()
    for jobs in (None, 2):
        task = partial(probes.process, table)
        with on_dask(), restarts(task, 8, jobs, Clock(), table) as results:
            workers |= set(results)
    assert len(workers - {os.getpid()}) == 2
    assert Counter(map(int, table.log.read_text().split())) == dict.fromkeys(workers, 1)


def test_leaving_the_block_stops_the_workers(on_dask, tmp_path):
    with on_dask(), restarts(partial(probes.until_stopped, tmp_path), 2, None, Clock()) as results:
        assert next(results) == "done"
        assert not (tmp_path / "released").exists()
    assert appears(tmp_path / "released")


def test_a_deadline_holds_on_workers_that_disagree_on_the_time(on_dask, tmp_path, monkeypatch):
    class Behind:
        time = staticmethod(lambda: time.time() - 3600)

    monkeypatch.setattr("lukas.runtime.clock.time", Behind)
    task = partial(probes.until_stopped, tmp_path)
    with on_dask(), restarts(task, 2, None, Clock.start(2)) as results:
        assert list(results) == ["done", "stopped"]


def test_ctrl_c_collects_what_the_workers_have(on_dask, tmp_path, keyboard):
    task = partial(probes.until_stopped, tmp_path)
    with on_dask(), stopping_on_interrupt(list), restarts(task, 2, None, Clock()) as results:
        assert next(results) == "done"
        signal.raise_signal(signal.SIGINT)
        assert list(results) == ["stopped"]


def test_workers_use_one_blas_thread(client, on_dask):
    assert list(client.run(probes.widen_blas).values()) == [{2}, {2}]
    with on_dask(), restarts(probes.blas_threads, 2, None, Clock()) as results:
        assert list(results) == [{1}, {1}]


def test_an_error_on_a_worker_reaches_the_caller(client, on_dask):
    task = probes.failing
    with on_dask(), pytest.raises(ZeroDivisionError), restarts(task, 1, 1, Clock()) as results:
        next(results)
    assert not client.list_datasets()


def test_fits_that_fill_the_cluster_do_not_wait_for_it(on_dask, on_one_core):
    fit = delayed(learn)(*noisy_cases(), QUICK)
    with on_dask():
        fits = Parallel(timeout=30)([fit, fit])
    assert {str(learned.model.rule) for learned in fits} == {on_one_core[0]}


def test_the_rule_is_the_same_when_a_worker_is_killed(client, on_dask, on_one_core):
    scheduler, processes, killed = client.cluster.scheduler, client.run(os.getpid), []

    def kill_a_busy_worker():
        give_up = time.monotonic() + 10
        while not killed and time.monotonic() < give_up:
            time.sleep(0.001)
            for address, worker in list(scheduler.workers.items()):
                if worker.processing and not killed:
                    os.kill(processes[address], signal.SIGKILL)
                    killed.append(address)

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    with on_dask():
        found = front()
    killer.join()
    assert killed[0] not in scheduler.workers
    assert found == on_one_core


def test_a_cluster_without_workers_is_an_error(empty_cluster):
    with (
        parallel_config(backend="dask", client=empty_cluster, wait_for_workers_timeout=0.2),
        pytest.raises(ConnectionError, match="no worker"),
    ):
        front()


def test_a_time_limit_gives_a_result_even_if_no_worker_does(empty_cluster, monkeypatch):
    monkeypatch.setattr("lukas.runtime.cluster.GRACE", 0.1)
    with (
        parallel_config(backend="dask", client=empty_cluster),
        restarts(partial(probes.process, None), 3, None, Clock.start(0.2)) as results,
    ):
        assert list(results) == [os.getpid()]


def test_a_lost_scheduler_is_an_error(empty_cluster):
    closing = threading.Timer(0.3, empty_cluster.cluster.close)
    closing.start()
    with (
        parallel_config(backend="dask", client=empty_cluster),
        pytest.raises(ConnectionError, match="connection"),
    ):
        front()
    closing.join()


def test_an_unreachable_scheduler_is_bad_input(run, cases, monkeypatch):
    monkeypatch.setattr("lukas.runtime.scheduler.CONNECTING_TIME", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
    result = run("learn", cases, "--scheduler", address)
    assert (result.code, result.out) == (2, "")
    assert f"no Dask scheduler answered at {address}" in result.err
    assert "certificates" in run("learn", cases, "--scheduler", address.replace("tcp", "tls")).err


@pytest.mark.parametrize("address", ["", "127.0.0.1:port"])
def test_a_malformed_address_is_bad_input(run, cases, address):
    result = run("learn", cases, "--scheduler", address)
    assert result.code == 2
    assert "tcp://HOST:8786" in result.err


def test_without_dask_the_flag_says_what_to_install(run, cases, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = run("learn", cases, "--scheduler", "unused")
    assert result.code == 2
    assert "pip install dask distributed" in result.err


def test_processes_give_the_rule_of_one_core_and_can_be_left(on_one_core, tmp_path):
    with parallel_config(backend="loky"):
        assert front(Settings(effort=Effort.QUICK, jobs=2)) == on_one_core
        with restarts(partial(probes.until_stopped, tmp_path), 2, 2, Clock()) as results:
            assert next(results) == "done"
    assert not (tmp_path / "released").exists()


def test_threads_import_no_dask():
    program = """
import sys
from lukas.runtime.clock import Clock
from lukas.runtime.restarts import restarts
with restarts(lambda index, clock: index, 3, 2, Clock()) as results:
    assert list(results) == [0, 1, 2]
assert not {"dask", "distributed"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_caches_stay_behind():
    degrees = np.random.default_rng(0).random((1000, 3))
    table = DegreeTable.of(["x", "y"], degrees[:, :2], degrees[:, 2])
    misses = table.misses(formula := lukas.parse("x and y"))
    parcel = packed(table)
    assert len(parcel) < 1.1 * degrees.nbytes
    np.testing.assert_array_equal(unpacked(parcel).misses(formula), misses)
