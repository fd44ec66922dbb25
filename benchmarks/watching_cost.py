"""What a recording and one browser add to a tick, and whether memory stays flat over a simulated hour."""

import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from missiontree.launch.courses import load_course
from missiontree.launch.mission import load_mission, mission_from_text
from missiontree.launch.publisher import Publisher
from missiontree.launch.run import Run
from missiontree.viewer.server import PageServer

BROWSER = """
import sys
from playwright.sync_api import sync_playwright
with sync_playwright() as driver:
    browser = driver.chromium.launch(executable_path=sys.argv[1], args=["--disable-background-networking"])
    browser.new_page().goto(sys.argv[2])
    print(flush=True)
    sys.stdin.read()
"""
LAPS = """<root BTCPP_format="4"><BehaviorTree ID="Laps">
<Timeout msec="3600000"><FollowWall distance="0.45"/></Timeout>
</BehaviorTree></root>"""


def watch(job: Run, stack: ExitStack) -> Publisher:
    publisher = Publisher(job, "benchmark")
    publisher.record(Path(stack.enter_context(tempfile.TemporaryDirectory())) / "run.mcap", False, [])
    server = stack.enter_context(closing(PageServer(None)))
    publisher.sinks.append(server)
    command = [sys.executable, "-c", BROWSER, str(shutil.which("chromium")), server.url]
    stack.enter_context(
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    ).stdout.readline()
    return publisher


def median_tick_ms(is_watched: bool) -> float:
    """In real time, from reading the robot until the last observer is done."""
    mission = load_mission("triple-threat")
    job = Run(mission, load_course(mission.course_file, None, None, 0), 0, {}, speed=1)
    starts, ends, read = [], [], job.robot.read
    job.robot.read = lambda: (starts.append(time.perf_counter()), read())[1]
    with ExitStack() as stack:
        runnable = watch(job, stack) if is_watched else job
        job.runner.observers.append(lambda: ends.append(time.perf_counter()))
        runnable.run()
    return 1000 * statistics.median(end - start for start, end in zip(starts, ends, strict=True))


def memory_over_an_hour() -> None:
    mission, peaks = mission_from_text(LAPS, None, (), False), {}
    job = Run(mission, replace(load_course(mission.course_file, None, None, 0), time_limit=4000), 0, {})
    with ExitStack() as stack:
        publisher = watch(job, stack)
        job.runner.observers.append(
            lambda: peaks.update(
                {int(job.simulator.time // 600): resource.getrusage(resource.RUSAGE_SELF).ru_maxrss}
            )
        )
        result = publisher.run()
    print(
        f"Peak MB by each ten minutes of {result.time_s:.0f} s:", *(peak // 1024 for peak in peaks.values())
    )


if __name__ == "__main__":
    memory_over_an_hour()
    alone, watched = median_tick_ms(False), median_tick_ms(True)
    print(f"Median tick: {alone:.2f} ms alone, {watched:.2f} ms recorded and watched")
