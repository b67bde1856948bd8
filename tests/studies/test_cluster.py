import itertools
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import pytest

import pdpdsl
from benchmarks.futures.outages import Outages
from pdpdsl.api import scheduler
from pdpdsl.solver.futures import workers

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def start():
    """Starts a Python module in a process group of its own, which is ended with the test."""

    def end(process):
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)

    def start_module(*arguments, **options):
        command = [sys.executable, "-m", *map(str, arguments)]
        process = stack.enter_context(subprocess.Popen(command, start_new_session=True, text=True, **options))
        stack.callback(end, process)
        return process

    with ExitStack() as stack:
        yield start_module


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def comparable(output):
    keys = ("settings", "status", "objective", "outcome", "variables", "diagnostics")
    return [{key: run[key] for key in keys} for run in json.loads(output)["runs"]]


@pytest.fixture
def two_workers(start, tmp_path):
    """A client, and one worker's process and address. They stand in an empty folder, and see no spec."""
    distributed = pytest.importorskip("distributed")
    (elsewhere := tmp_path / "elsewhere").mkdir()
    address_file = elsewhere / "scheduler.json"
    start("dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", address_file, cwd=elsewhere)
    wait_for(lambda: address_file.exists() and address_file.read_text().rstrip().endswith("}"))
    address = json.loads(address_file.read_text())["address"]

    worker = ("dask", "worker", address, *LOOPBACK, "--nthreads", 1, "--local-directory", elsewhere)
    start(*worker, cwd=elsewhere)  # a daemon, under its nanny
    doomed = start(*worker, "--no-nanny", "--name", "doomed", cwd=elsewhere)
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=180)
        names = {one["name"]: key for key, one in client.scheduler_info()["workers"].items()}
        yield client, doomed, names["doomed"]


def test_a_worker_that_dies_loses_no_run(command, shop, start, two_workers, monkeypatch):
    monkeypatch.chdir(shop.parent)
    sweep = [
        "sweep",
        shop.name,
        "--vary",
        "buy.cost=1,2,3,4,-inf",
        "--driver",
        "exact",
        "--workers",
        1,
        "--json",
    ]
    client, doomed, its_address = two_workers
    remote = start("pdpdsl", *sweep, "--scheduler", client.scheduler.address, stdout=subprocess.PIPE)
    wait_for(lambda: any("solve" in task for task in client.processing()[its_address]))
    doomed.kill()
    output, _ = remote.communicate(timeout=180)

    assert remote.returncode == 0
    assert comparable(output) == comparable(command(*sweep).stdout)
    assert [run["objective"]["value"] for run in comparable(output)] == [100, 200, 300, 400, None]


def test_a_stopped_sweep_frees_its_worker(command, start, tmp_path):
    distributed = pytest.importorskip("distributed")
    command("generate", "--problem", 3, "-o", tmp_path)
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "processes": False}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as machines:
        (worker,) = machines.workers.values()
        endless = (
            "--driver",
            "ga",
            "--preset",
            "paper",
            "--gap",
            0,
            "--time-limit",
            900,
            "--iterations",
            10**9,
        )
        sweep = start(
            "pdpdsl", "sweep", tmp_path / "model.pdp", *endless, "--scheduler", machines.scheduler_address
        )
        wait_for(lambda: any("solve" in key for key in worker.active_threads.copy().values()))
        sweep.send_signal(signal.SIGINT)
        assert sweep.wait(180) == 130
        wait_for(lambda: not worker.active_threads)


def test_no_scheduler_answers(command, shop, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(scheduler, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        ran = command("sweep", shop, "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert ran.exit_code == 2
    assert "no Dask scheduler answers" in ran.stderr


def test_dask_is_not_installed(command, shop, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = command("sweep", shop, "--scheduler", "")
    assert ran.exit_code == 2
    assert "pdpdsl[dask]" in ran.stderr


def test_plans_are_simulated_and_confirmed_on_the_cluster(command, shop, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.delattr("pdpdsl.studies.sweep.sweeping.solve_locally")
    flags = ("--vary", "uncertainty.beta=0.5,0.99", "--simulate", 2000, "--service", 0.95, "--json")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "processes": False}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as machines:
        sweep = json.loads(command("sweep", shop, *flags, "--scheduler", machines.scheduler_address).stdout)

    assert [run["simulation"]["held"] for run in sweep["runs"]] == pytest.approx([0.5, 0.99], abs=0.03)
    assert (sweep["service"]["beta"], sweep["service"]["simulation"]["samples"]) == (0.99, 8000)


@pytest.fixture
def outages(tmp_path):
    return Outages(seed=1, scale=0.2).write(tmp_path / "outages")


def test_futures_reach_the_local_optimum_though_a_worker_dies(command, outages, start, two_workers):
    client, doomed, its_address = two_workers
    solve = ("solve", outages, "--gap", 1e-7, "--time-limit", 170, "--json")
    remote = start("pdpdsl", *solve, "--scheduler", client.scheduler.address, stdout=subprocess.PIPE)
    wait_for(lambda: sum("answer" in task["key"] for task in client.get_task_stream()) > 40)
    wait_for(lambda: any("answer" in task for task in client.processing()[its_address]))
    doomed.kill()
    found, local = json.loads(remote.communicate(timeout=180)[0]), json.loads(command(*solve).stdout)

    assert (found["status"], found["solver"]["driver"], found["diagnostics"]) == ("optimal", "benders", [])
    assert found["objective"]["value"] == pytest.approx(local["objective"]["value"], rel=1e-7)
    assert found["variables"]["depots.open"] == local["variables"]["depots.open"]


def test_futures_go_on_locally_once_the_cluster_fails(command, outages, monkeypatch):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "processes": False}
    each, calls = workers.Cluster.each, itertools.count()

    def failing(cluster, *arguments):
        if next(calls) == 6:
            cluster._client.close()
        return each(cluster, *arguments)

    monkeypatch.setattr(workers.Cluster, "each", failing)
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as machines:
        ran = command("solve", outages, "--json", "--scheduler", machines.scheduler_address)
    result = json.loads(ran.stdout)
    assert result["status"] == "optimal" and [one["code"] for one in result["diagnostics"]] == [
        "cluster-lost"
    ]


def test_a_solve_without_futures_has_no_use_for_a_scheduler(command, shop):
    ran = command("solve", shop, "--scheduler", "tcp://127.0.0.1:1")
    assert ran.exit_code == 2 and "no `futures`" in ran.stderr
    with pytest.raises(ValueError, match="no `futures`"):
        pdpdsl.load(shop).solve(scheduler="tcp://127.0.0.1:1")
