import csv
import json
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack
from xml.etree import ElementTree

import pytest

from missiontree.evaluation.summary import wilson_interval
from tests.helpers import COMMAND, ROOM, document, wait_for

NARROW_GOAL = "format: 1\ntime_limit_s: 20\nstart: {at: [0, 0]}\ngoals: [{stop: {at: [1, 0], radius: 0.012}}]"
MODEL = '<TreeNodesModel><SubTree ID="Main"><input_port name="far" default="1.0"/></SubTree></TreeNodesModel>'
FAR = '<Fallback><DriveDistance distance="{far}" speed="0.3"/><Beep name="Complain"/></Fallback>'
NODES = """
import gc, os, time, missiontree
from helper import PAUSE
from missiontree.trees import Condition

@missiontree.action
def Misbehave(how: str):
    print("chatter")
    {"hang": lambda: time.sleep(99), "die": lambda: os._exit(7), "raise": lambda: 1 / 0}.get(how, str)()

class Hoard(Condition):
    def check(self):
        gc.disable()  # as good as true of a worker, whose full collections are rare
        return sum(type(each).__name__ == "Hoard" for each in gc.get_objects()) == 1

@missiontree.action
def Dawdle():
    time.sleep(PAUSE)
"""


@pytest.fixture(autouse=True)
def files(write):
    write("far.xml", document(FAR, MODEL))
    write("far.yaml", NARROW_GOAL)
    write("nodes.py", NODES)
    write("helper.py", "PAUSE = 0.15")
    write("slow.xml", document(f"<Sequence><Dawdle/>{FAR}</Sequence>", MODEL))


def outcomes(output):
    return [(run["seed"], run["time_s"], run["referee"]) for run in json.loads(output)["results"]]


def journalled(tmp_path):
    return sum(len(file.read_text().split("\n")) - 1 for file in tmp_path.glob("cache/**/*.jsonl"))


def test_the_same_seeds_give_the_same_results_alone_in_a_pool_and_on_a_cluster_that_loses_a_worker(
    cli, tmp_path
):
    distributed = pytest.importorskip("distributed")
    batch = ["eval", "slow.xml", "--world", tmp_path / "far.yaml", "--runs", "24", "--json"]
    alone, pooled = (cli(*batch, "--jobs", jobs).stdout for jobs in (1, 3))
    assert 0 < json.loads(alone)["passed"] < 24
    assert outcomes(alone) == outcomes(pooled)
    (elsewhere := tmp_path / "elsewhere").mkdir()
    options = {
        "host": "127.0.0.1",
        "scheduler_kwargs": {"dashboard": False},
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(n_workers=0, **options) as cluster, ExitStack() as stack:
        start = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--nthreads=1",
        ]
        start += ["--no-nanny", "--no-dashboard", "--host=127.0.0.1", "--dashboard-address=127.0.0.1:0"]
        workers = [stack.enter_context(subprocess.Popen(start, cwd=elsewhere)) for _ in range(2)]
        for worker in workers:
            stack.callback(worker.kill)
        wait_for(lambda: len(cluster.scheduler.workers) == 2)
        contest = [*COMMAND, "eval", "far.xml", "--against", "slow.xml", "--world", "far.yaml", "--runs", "2"]
        here, there = (
            subprocess.run([*contest, *where], cwd=tmp_path, capture_output=True, text=True, check=False)
            for where in ((), ("--scheduler", cluster.scheduler_address, "--fresh"))
        )
        assert "slow" in here.stdout
        assert there.stdout == here.stdout
        shutil.rmtree(tmp_path / "cache")
        command = [*COMMAND, *batch, "--scheduler", cluster.scheduler_address]
        with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as client:
            wait_for(lambda: journalled(tmp_path) >= 4)
            workers[0].kill()
            (tmp_path / "helper.py").unlink()  # the workers must be using their own copies
            assert journalled(tmp_path) < 24
            assert outcomes(client.communicate()[0]) == outcomes(alone)


def test_an_interrupted_batch_keeps_its_results_and_resumes(cli, tmp_path):
    batch = ["eval", "slow.xml", "--world", "far.yaml", "--runs", "12", "--jobs", "1", "--json"]
    with subprocess.Popen([*COMMAND, *batch], cwd=tmp_path, stdout=subprocess.PIPE) as first:
        wait_for(lambda: journalled(tmp_path) >= 2)
        first.send_signal(signal.SIGINT)
        kept = json.loads(first.communicate()[0])["results"]
    assert first.returncode == 130
    assert 2 <= len(kept) < 12
    resumed = cli(*batch)
    assert "Resuming" in resumed.stderr
    assert json.loads(resumed.stdout)["results"][:2] == kept[:2]  # even to their tick times
    assert (json.loads(resumed.stdout)["runs"], journalled(tmp_path)) == (12, 0)


def test_a_run_that_crashes_or_hangs_fails_and_the_batch_goes_on(cli, write):
    write("bad.xml", document('<Misbehave how="{how}"/>'))
    done = cli("eval", "bad.xml", "--sweep", "how=hang,die,raise,fine", "--runs", 1, "--timeout", 3, "--json")
    assert [run["status"] for run in json.loads(done.stdout)["results"]] == [
        "HUNG",
        "CRASHED",
        "FAILURE",
        "SUCCESS",
    ]


def test_a_failure_comes_with_the_command_that_repeats_it(cli):
    done = cli("eval", "far.xml", "--runs", 8, "--noise", 2, "--fault", "beams=0.2", "--min-pass", 95)
    assert done.returncode == 1
    assert "did not stop in the goal region" in done.stdout
    assert "Never ran: Complain" in done.stdout
    command = next(line for line in done.stdout.splitlines() if "missiontree run" in line)
    assert "--noise 2.0 --fault beams=0.2" in command
    assert cli(*shlex.split(command)[1:]).returncode == 1


def test_a_rival_and_a_sweep_meet_the_same_seeds_and_course(cli, write):
    write("twin.xml", document(FAR, MODEL))
    batch = json.loads(
        cli("eval", "far.xml", "--against", "twin.xml", "--sweep", "noise=0,9", "--runs", 7, "--json").stdout
    )
    assert [(side["label"], side["passed"]) for side in batch["variants"]] == [
        ("far.xml noise=0", 7),
        ("far.xml noise=9", 0),
        ("twin.xml noise=0", 7),
        ("twin.xml noise=9", 0),
    ]
    assert batch["variants"][1]["against"] == {
        "label": "far.xml noise=0",
        "gained": 0,
        "lost": 7,
        "p": 2 / 128,
    }


def test_reports_keep_a_users_text_as_text(cli, write, tmp_path):
    write("odd.xml", document('<AlwaysFailure name="=1+1&lt;script&gt;"/>'))
    assert (
        cli(
            "eval", "odd.xml", "--runs", 2, "--csv", "r.csv", "--junit", "r.xml", "--html", "r.html"
        ).returncode
        == 0
    )
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    assert [row["failed_node"] for row in rows] == ["'=1+1<script>"] * 2
    assert ElementTree.parse(tmp_path / "r.xml").find(".//failure").get("message").startswith("=1+1<script>")
    page = (tmp_path / "r.html").read_text()
    assert ("<script" in page, page.count("<img")) == (False, 2)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--sweep", "far"], "KEY=A,B"),
        (["--fault", "drift=1"], "gyro"),
        (["--csv", "far.xml"], "already uses"),
    ],
)
def test_bad_input_is_refused_before_any_run(cli, options, complaint):
    done = cli("eval", "far.xml", *options)
    assert (done.returncode, complaint in done.stderr, done.stdout) == (2, True, "")


def test_a_frozen_sensor_holds_the_robot_and_then_ends_the_run(cli):
    plain, held, dead = (
        json.loads(cli("run", "far.xml", *fault, "--json").stdout)
        for fault in ([], ["--fault=lidar=1:3"], ["--fault=lidar=1"])
    )
    assert held["time_s"] > plain["time_s"] + 1.5
    assert (dead["status"], "lidar" in dead["reason"]) == ("FAULT", True)


def test_tune_mends_a_mistuned_mission_and_checks_on_fresh_seeds(cli, write):
    write("wide.yaml", NARROW_GOAL.replace("0.012", "0.15") + "\n" + ROOM)
    options = [
        "--world",
        "wide.yaml",
        "--set",
        "far=0.3",
        "--runs",
        3,
        "--budget",
        9,
        "--check-runs",
        6,
        "--json",
    ]
    found = json.loads(cli("tune", "far.xml", "--vary", "far=0.2:1.6", *options).stdout)
    assert 0.85 < found["best"]["far"] < 1.0  # the near side of the goal is quicker
    assert (found["before"]["passed"], found["after"]["passed"], found["first_fresh_seed"]) == (0, 6, 9)
    assert 'Did you mean "far"' in cli("tune", "far.xml", "--vary", "fars=0:1").stderr


def test_wilson_interval():
    assert wilson_interval(81, 263) == pytest.approx((0.2553, 0.3662), abs=1e-4)
    assert wilson_interval(20, 20) == pytest.approx((0.8389, 1), abs=1e-4)


def test_a_worker_keeps_nothing_of_its_earlier_runs(cli, write):
    mission = write("hoard.xml", document("<Hoard/>"))
    done = cli("eval", mission, "--runs", "4", "--jobs", "1", "--json")
    assert [run["status"] for run in json.loads(done.stdout)["results"]] == ["SUCCESS"] * 4
