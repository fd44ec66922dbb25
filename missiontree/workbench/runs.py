"""Runs of the mission as it stands in the editor, each in a process of its own.

So the user's code is read afresh every time, and nothing that it does can take the editor down.
"""

import json
import subprocess
import threading
from contextlib import closing, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from missiontree.errors import InputError
from missiontree.evaluation.pool import open_pool
from missiontree.evaluation.trial import Trial
from missiontree.evaluation.worker import start_process
from missiontree.runtime.debugger import Action
from missiontree.runtime.recording.values import dumps
from missiontree.viewer.server import PageServer

SEEDS = 20
_GRACE = 2.0  # s for a run to end, before each harsher way of ending it
_LOADING_TIME = 60.0  # s
_DIED = "The run's process ended without a result. A leaf may have hung or crashed; see the terminal."


class LiveRuns:
    """One at a time, shown on the page."""

    def __init__(self, page: PageServer) -> None:
        self._page = page
        self._spare = start_process("missiontree.workbench.run_process")
        self._running: subprocess.Popen[str] | None = None
        self._relay: threading.Thread | None = None
        self._is_closed = self._is_real = False

    def start(self, trial: Trial, speed: float) -> None:
        """Ends the one before, and waits until the mission is loaded. Raises InputError if it cannot be."""
        if self._is_real and self._running and self._running.poll() is None:
            raise InputError("The robot is still running. Stop it first.")
        self._stop_and_wait()
        process = self._running = self._spare
        self._is_real = trial.robot is not None
        assert process.stdout is not None
        self._send(process, {"trial": asdict(trial), "name": Path(trial.mission).stem, "speed": speed})
        patience = threading.Timer(_LOADING_TIME, process.kill)
        patience.daemon = True
        patience.start()
        first = json.loads(process.stdout.readline() or "{}")
        patience.cancel()
        if not self._is_closed:
            self._spare = start_process("missiontree.workbench.run_process")
        if "header" not in first:
            raise InputError("\n".join(first.get("summary", [_DIED])))
        self._page.start(first["header"])
        self._relay = threading.Thread(target=self._pass_on, args=(process,), daemon=True)
        self._relay.start()

    def act(self, action: Action) -> None:
        if (process := self._running) is None or process.poll() is not None:
            raise ValueError("nothing is running")
        self._send(process, action)
        if action["do"] == "emergency_stop":
            threading.Thread(target=_see_it_end, args=(process,), daemon=True).start()

    def close(self) -> None:
        self._is_closed = True
        self._stop_and_wait()
        self._spare.kill()
        self._spare.wait()

    def _stop_and_wait(self) -> None:
        if self._running:
            self._send(self._running, {"do": "emergency_stop"})
            _see_it_end(self._running)
        if self._relay:
            self._relay.join(_GRACE)

    def _pass_on(self, process: "subprocess.Popen[str]") -> None:
        assert process.stdout is not None
        last = ""
        for line in process.stdout:
            if line.endswith("\n"):
                self._page.write(last := line.rstrip())
        if process is self._running:
            self._is_real = False
        if not last.startswith('{"result"'):
            self._page.write(dumps({"result": {"status": "FAULT", "passed": False}, "summary": [_DIED]}))

    @staticmethod
    def _send(process: "subprocess.Popen[str]", message: Any) -> None:
        with suppress(OSError, ValueError):
            print(json.dumps(message), file=process.stdin, flush=True)


def _see_it_end(process: "subprocess.Popen[str]") -> None:
    for harsher in (process.terminate, process.kill):
        with suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE)
            return
        harsher()
    process.wait()


class SeedTrials:
    """The same mission on many seeds, flat out."""

    def __init__(self, trial: Trial) -> None:
        self.trials = [replace(trial, seed=seed) for seed in range(SEEDS)]
        self.results: list[dict[str, Any] | None] = [None] * SEEDS
        self._pool = open_pool(None, None, SEEDS)
        threading.Thread(target=self._run, daemon=True).start()

    def close(self) -> None:
        self._pool.close()

    def _run(self) -> None:
        with closing(self._pool), suppress(Exception):  # closing it early cancels the rest
            for seed, record in self._pool.run(self.trials):
                reason = record["reason"] or record["referee"]["reason"]
                self.results[seed] = {"passed": record["passed"], "reason": reason, "time": record["time_s"]}
