"""Against a real scheduler and workers, each a process of its own on loopback."""

import ipaddress
import json
import os
import socket
import subprocess
import sys
import time
from itertools import count, islice
from types import SimpleNamespace

import distributed
import numpy as np
import pandas as pd
import psutil
import pytest

import burnin
from burnin import cluster
from burnin.jobs import heard_by, run_by, spread
from tests.cli.running import run
from tests.support import ROOT, between, weibull

DEMO = ROOT / "case_studies" / "life_test_to_plan" / "study.toml"
AGE = {"kind": "age-replacement", "age": between(0, np.inf), "planned_cost": 1, "failure_cost": 5}
FLEET = burnin.Study(population={"life": weibull(2.5, 1000)}, policy=[AGE])
ROWS = pd.DataFrame({"population.life.shape": [-1, "tall", *np.linspace(1.5, 5, 12_000)]})


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder, processes = tmp_path_factory.mktemp("cluster"), []
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    shared += ["--scheduler-file", folder / "scheduler.json"]

    def start(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *shared, *options]
        processes.append(subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--no-nanny", "--nthreads", "2", "--local-directory", folder)
        with distributed.Client(scheduler_file=str(folder / "scheduler.json"), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield SimpleNamespace(address=address, scheduler=processes[0], workers=processes[1:])
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.parametrize(
    "command",
    [
        ["plan", DEMO, "--set", "uncertainty.scenarios=41", "--set", "population.model=weibull-lfp"],
        ["simulate", DEMO, "--units", "1e5", "--seed", "4", "--set", "population.model=weibull-lfp"],
    ],
)
def test_a_cluster_gives_the_same_seeded_results(command, running):
    here, there = run(*command, "--json"), run(*command, "--json", "--scheduler", running.address)
    assert there[0] == 0
    assert json.loads(there[1]) == json.loads(here[1])


def test_pieces_run_elsewhere_lazily_and_in_order(running):
    source = count()
    with burnin.parallel(scheduler=running.address):
        found = list(islice(spread(lambda n: (time.sleep(0.05 * (n % 2 == 0)), n, os.getpid()), source, "", None), 8))
    assert [each[1] for each in found] == list(range(8))
    assert {each[2] for each in found} <= {each.pid for each in running.workers}
    assert next(source) <= 8 + 2 * len(running.workers)


def test_bad_input_on_a_worker_reads_as_it_does_here(running):
    study = FLEET.replaced(uncertainty={"inputs": {"population.life.shap": weibull(9, 3)}, "scenarios": 40})
    with pytest.raises(burnin.InputError) as here:
        burnin.plan(study)
    with pytest.raises(burnin.InputError) as there, burnin.parallel(scheduler=running.address):
        burnin.plan(study)
    assert (there.value.place, str(there.value)) == (here.value.place, str(here.value))


def test_workers_of_another_version_are_refused(running, monkeypatch):
    monkeypatch.setattr(burnin, "__version__", "99")
    with pytest.raises(burnin.InputError, match="Install 99"), burnin.parallel(scheduler=running.address):
        burnin.batch(FLEET, ROWS[:3])


def test_workers_that_die_mid_run(running, monkeypatch):
    def kill(_, done, total):
        if done > 2000:
            running.workers[0].kill()

    with burnin.parallel(scheduler=running.address):
        with heard_by(kill):
            found = burnin.batch(FLEET, ROWS)
        assert running.workers[0].wait(timeout=10) != 0
        pd.testing.assert_frame_equal(found, in_process(ROWS), check_exact=True)
        running.workers[1].kill()
        monkeypatch.setattr(cluster, "_FOR_A_WORKER", 0.0)
        with pytest.raises(burnin.InputError, match="it has no workers"):
            burnin.batch(FLEET, ROWS[:3])


def in_process(rows):
    with run_by(map):
        return burnin.batch(FLEET, rows)


def test_local_workers_listen_on_loopback_alone():
    before = set(psutil.Process().children(recursive=True))
    with burnin.parallel(workers=1):
        found = burnin.batch(FLEET, ROWS[:3000])
        ours = {psutil.Process(), *psutil.Process().children(recursive=True)} - before
        listening = [each.laddr.ip for process in ours for each in process.net_connections() if each.status == "LISTEN"]
    assert listening
    assert all(ipaddress.ip_address(each).is_loopback for each in listening)
    pd.testing.assert_frame_equal(found, burnin.batch(FLEET, ROWS[:3000]), check_exact=True)


def refusal(*options):
    status, _, errors = run("simulate", DEMO, "--set", "population.model=weibull-lfp", *options)
    assert (status, errors.count("\n")) == (2, 1), errors
    return errors


def test_what_cannot_be_reached_gives_one_message(monkeypatch):
    monkeypatch.setattr(cluster, "_TO_CONNECT", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert f'none answers at "{address}"' in refusal("--scheduler", address)
        assert "Keep one" in refusal("--scheduler", address, "--workers", "2")
    assert "not an address" in refusal("--scheduler", "")
    assert "1 or more" in refusal("--workers", "0")
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert 'pip install "burnin[dask]"' in refusal("--workers", "2")
