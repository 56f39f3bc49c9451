"""Workers, clusters, interruptions and the commands."""

import json
import os
import signal
import socket
import subprocess
import sys
import time

import cloudpickle
import pytest

import verified_dso
from verified_dso import InputError
from verified_dso.checking.gallery import CORRECT
from verified_dso.model.alarms import OutOfTime
from verified_dso.model.errors import LimitError
from verified_dso.searching.campaigns import batches
from verified_dso.searching.running import workers
from verified_dso.searching.running.apart import run_apart

LOOPBACK = "127.0.0.1"
NO_DASHBOARD = ["--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
SMALL = {"nodes": 2, "window": 1, "seed": 3, "out": None}


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def late_fault(view):
    """Wrong in so few cases that the find comes after the first batch."""
    age, estimate = view.reference()
    rare = view.k == 0 and estimate[:2] == (5, -3)
    return (age, [x + 1 for x in estimate]) if rare else (age, estimate)


@pytest.mark.slow
def test_a_clean_result_does_not_depend_on_the_workers():
    one, two = (verified_dso.search(cases=520, workers=n, **SMALL).to_json() for n in (1, 2))
    assert one == two
    assert (one["verdict"], one["cases"]) == ("holds", 520)


@pytest.mark.slow
def test_a_find_does_not_depend_on_the_workers():
    options = SMALL | {"rule": late_fault, "algorithm": "freshness", "seed": 5, "cases": 5000}
    one, two = (verified_dso.search(workers=n, **options).to_json() for n in (1, 2))
    assert one == two
    assert one["verdict"] == "violated"
    assert one["cases"] > 250


@pytest.mark.slow
def test_a_local_worker_that_dies_leaves_the_answer_unknown():
    home = os.getpid()

    def dies_elsewhere(view):
        return view.reference() if os.getpid() == home else os._exit(1)

    options = {"rule": dies_elsewhere, "algorithm": "freshness", "cases": 1000, "workers": 2}
    result = verified_dso.search(**options, **SMALL)
    assert (result.verdict, result.cases, "was lost" in result.reason) == ("unknown", 250, True)


def test_a_search_by_the_clock_is_repeated_by_its_number_of_cases():
    timed = verified_dso.search(budget=0.5, workers=1, **SMALL)
    assert verified_dso.search(cases=timed.cases, workers=1, **SMALL).to_json() == timed.to_json()


@pytest.mark.slow
def test_after_ctrl_c_a_search_resumes_to_the_same_result(cli, tmp_path):
    options = ["search", "--nodes", "2", "--window", "1", "--json", "--workers", "2"]
    command = [sys.executable, "-m", "verified_dso", *options, "--cases", "100000000"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    default_handler = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}

    def saved_batches():
        saved = list(tmp_path.glob("counterexamples/*.campaign.json"))
        return json.loads(saved[0].read_text())["batches"] if saved else 0

    with subprocess.Popen(command, cwd=tmp_path, **pipes, **default_handler) as process:
        try:
            wait_for(lambda: saved_batches() >= 1)
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=300)
        finally:
            process.kill()
    stopped = json.loads(out)
    assert (process.returncode, stopped["verdict"], stopped["resumable"]) == (3, "unknown", True)
    assert f"seed {stopped['seed']}" in err
    assert "Traceback" not in err
    cases = saved_batches() * 250 + 20
    assert cli(*options, "--window", "2", "--resume").code == 2
    resumed = cli(*options, "--cases", cases, "--resume")
    assert resumed.json == cli(*options, "--cases", cases, "--seed", stopped["seed"]).json
    assert (resumed.code, list(tmp_path.glob("*/*"))) == (0, [])


@pytest.mark.parametrize("text", ["", "[]", '{"format": 2}', '{"format": 1, "batches": 9}'])
def test_a_damaged_campaign_file_is_refused(text, tmp_path):
    def interrupt(view):
        raise KeyboardInterrupt

    options = SMALL | {"rule": interrupt, "algorithm": "freshness", "out": tmp_path}
    with pytest.raises(KeyboardInterrupt):
        verified_dso.search(**options)
    (saved,) = tmp_path.iterdir()
    saved.write_text(text)
    with pytest.raises(InputError, match="cannot be resumed"):
        verified_dso.search(resume=True, **options)


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers, each in a process of its own, all on loopback."""
    distributed = pytest.importorskip("distributed")
    started, file = [], tmp_path / "scheduler.json"

    def start(role, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *NO_DASHBOARD, *arguments]
        started.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        return started[-1]

    try:
        start("scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        assert address.startswith(f"tcp://{LOOPBACK}:")
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path)]
        processes = {name: start("worker", address, "--name", name, *options) for name in "ab"}
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
            yield address, client, processes
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_worker_ended_in_mid_run_loses_no_result(cluster, monkeypatch):
    address, client, processes = cluster
    names = {key: worker["name"] for key, worker in client.scheduler_info()["workers"].items()}
    ended, waiting = [], workers.wait

    def end_a_busy_worker(*arguments):
        if not ended:
            busy = wait_for(lambda: [key for key, jobs in client.processing().items() if jobs])
            ended.append(processes[names[busy[0]]])
            ended[0].kill()
        return waiting(*arguments)

    monkeypatch.setattr(workers, "wait", end_a_busy_worker)
    on_cluster = verified_dso.search(cases=520, scheduler=address, **SMALL)
    monkeypatch.undo()
    assert ended[0].wait() == -signal.SIGKILL
    assert on_cluster.to_json() == verified_dso.search(cases=520, workers=1, **SMALL).to_json()
    grid = verified_dso.prove_grid("age-bound", nodes=2, window=[1, 2], scheduler=address)
    assert [claim.verdict for claim in grid.claims] == ["holds", "holds"]


@pytest.mark.slow
def test_a_class_that_hangs_on_a_cluster_is_ended_and_frees_its_worker(cluster):
    address, client, _ = cluster

    class Hangs(CORRECT["freshness"]):
        def step(self, message):
            time.sleep(3600 * (message["k"] == 2))
            return super().step(message)

    options = {"algorithm": "freshness", "seed": 1, "cases": 50, "timeout": 2, "out": None}
    result = verified_dso.search(Hangs, scheduler=address, **options)
    assert (result.verdict, "did not return within 2 s" in result.reason) == ("unknown", True)
    wait_for(lambda: not any(client.processing().values()))


def test_a_job_that_ignores_alarms_is_ended_with_its_process():
    def deaf():
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        time.sleep(3600)

    with pytest.raises(LimitError, match="never returned"):
        run_apart(cloudpickle.dumps(deaf), 1)


@pytest.mark.slow
def test_a_case_that_outlasts_the_budget_is_cut_off_and_is_no_pass():
    def endless(view):
        while True:
            pass

    result = verified_dso.search(rule=endless, algorithm="freshness", budget=1, workers=1, **SMALL)
    assert (result.verdict, "when the budget ran out" in result.reason) == ("unknown", True)


def test_a_case_that_is_cut_off_among_its_choices_is_no_error(monkeypatch):
    draw_case, calls = batches.draw_case, []

    def cut_off(choose, space, family):
        calls.append(family)
        if len(calls) == 5:
            raise OutOfTime
        return draw_case(choose, space, family)

    monkeypatch.setattr(batches, "draw_case", cut_off)
    assert 1 <= verified_dso.search(cases=20, workers=1, **SMALL).cases <= 4


def test_a_scheduler_that_is_not_there_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_SECONDS_TO_CONNECT", 1)
    with socket.socket() as own:
        own.bind((LOOPBACK, 0))
        with pytest.raises(InputError, match="no Dask scheduler at"):
            verified_dso.search(scheduler=f"tcp://{LOOPBACK}:{own.getsockname()[1]}", **SMALL)


@pytest.mark.slow
def test_the_command_saves_a_find_that_run_replays(cli, tmp_path):
    found = cli("search", "--break", "robust", "--json", "--report", "find.html")
    assert (found.code, found.json["verdict"]) == (1, "violated")
    assert f"seed {found.json['seed']}" in found.err
    assert cli("run", found.json["counterexample"]).code == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["counterexamples", "find.html"]


@pytest.mark.slow
def test_a_clean_search_calls_itself_sampled_and_leaves_nothing(cli, tmp_path):
    clean = cli("search", "--algorithm", "resilient", "--cases", 60, "--seed", 1, "--details")
    assert clean.code == 0
    for words in ("sampled", "--seed 1", "lies delivered", "ties", "evictions", "our bound of"):
        assert words in clean.out
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_a_grid_decides_every_instance_and_keeps_counterexamples(cli):
    sizes = ["--nodes", "2-3", "--window", "1,2", "--workers", 2, "--json"]
    sound = cli("grid", "age-bound", *sizes)
    assert (sound.code, [claim["scope"] for claim in sound.json["claims"]]) == (0, ["bounded"] * 4)
    assert "N = 3, T = 1" in sound.json["claims"][2]["detail"]
    wrong = cli("grid", "age-bound", "--nodes", 2, "--variant", "fewer-links", "--json")
    assert cli("run", wrong.json["claims"][0]["counterexample"]).code == wrong.code == 1
    assert cli("grid", "age-bound", "--nodes", "3-2").code == 2


def test_an_interrupted_grid_is_unknown_and_resumes(tmp_path):
    options = {"nodes": 2, "window": [1, 2], "workers": 1, "out": tmp_path}

    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        verified_dso.prove_grid("age-bound", progress=interrupt, **options)
    assert [claim.verdict for claim in stop.value.result.claims] == ["holds", "unknown"]
    counts = []
    resumed = verified_dso.prove_grid(
        "age-bound", resume=True, progress=lambda done, total: counts.append(done), **options
    )
    assert counts == [2]
    assert resumed.to_json() == verified_dso.prove_grid("age-bound", **options).to_json()
