import json
import shlex

import pytest

from missiontree.evaluation.summary import wilson_interval
from tests.helpers import document

NARROW_GOAL = "format: 1\ntime_limit_s: 20\nstart: {at: [0, 0]}\ngoals: [{stop: {at: [1, 0], radius: 0.012}}]"


@pytest.fixture(autouse=True)
def files(write):
    write("far.xml", document('<DriveDistance distance="1" speed="0.3"/>'))
    write("far.yaml", NARROW_GOAL)


def test_results_do_not_depend_on_the_number_of_processes(cli):
    alone, pooled = (
        json.loads(cli("eval", "far.xml", "--runs", 8, "--jobs", n, "--json").stdout) for n in (1, 2)
    )
    assert 0 < alone["passed"] < alone["runs"] == 8
    assert alone["interval"] == list(wilson_interval(alone["passed"], 8))
    assert [run["referee"] for run in alone["results"]] == [run["referee"] for run in pooled["results"]]


def test_a_failure_comes_with_the_command_that_repeats_it(cli):
    report = cli("eval", "far.xml", "--runs", 8, "--jobs", 1).stdout
    assert "did not stop in the goal region" in report
    command = next(line for line in report.splitlines() if "missiontree run" in line)
    assert cli(*shlex.split(command)[1:]).returncode == 1


def test_wilson_interval():
    assert wilson_interval(81, 263) == pytest.approx((0.2553, 0.3662), abs=1e-4)
    assert wilson_interval(20, 20) == pytest.approx((0.8389, 1), abs=1e-4)
