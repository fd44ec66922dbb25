"""Runs a mission over many seeds, on several processes."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

from missiontree.launch.courses import load_course
from missiontree.launch.mission import load_mission
from missiontree.launch.run import Run
from missiontree.runtime.result import Outcome, RunResult


@dataclass(frozen=True)
class Trial:
    """All that a worker needs to make one run."""

    mission: str
    tree_id: str | None
    world: Path | None
    family: str | None
    seed: int
    settings: dict[str, Any]
    nodes: tuple[str, ...]

    def prepare(self) -> Run:
        mission = load_mission(self.mission, self.tree_id, self.nodes)
        course = load_course(mission.course_file, self.world, self.family, self.seed)
        return Run(mission, course, self.seed, self.settings)


def plan_trials(
    mission: str,
    tree_id: str | None,
    worlds: list[Path],
    family: str | None,
    seeds: range,
    settings: dict[str, Any],
    nodes: tuple[str, ...],
) -> tuple[list[Trial], list[str]]:
    """A trial for each seed, and any warnings. Bad input is raised here, before the first run."""
    if not worlds and family is None:
        family = load_mission(mission, tree_id, nodes).family
    courses: list[Path | None] = [*worlds] or [None]
    warnings = [
        Trial(mission, tree_id, world, family, seeds[0], settings, nodes).prepare().warnings
        for world in courses
    ]
    return [
        Trial(mission, tree_id, world, family, seed, settings, nodes)
        for seed, world in zip(seeds, cycle(courses))
    ], warnings[0]


def run_trials(trials: list[Trial], jobs: int | None = None) -> Iterator[RunResult]:
    """The results, in order. They do not depend on the number of processes."""
    jobs = min(jobs or os.cpu_count() or 1, len(trials))
    if jobs == 1:
        yield from map(_run, trials)
        return
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker) as pool:
        try:
            yield from pool.map(_run, trials)
        finally:
            pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    sys.stdout = sys.stderr


def _run(trial: Trial) -> RunResult:
    result = trial.prepare().run()
    if result.status is Outcome.INTERRUPTED:
        raise KeyboardInterrupt
    return result
