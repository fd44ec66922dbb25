"""Where trials run: on this machine's cores, or on a cluster."""

import os
import queue
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from pathlib import Path
from typing import Protocol

from missiontree.evaluation.trial import Record, Trial
from missiontree.evaluation.worker import Worker

PATIENCE = 30.0  # s


class Pool(Protocol):
    def share(self, files: Mapping[Path, bytes]) -> None:
        """The user's files that the trials need."""

    def run(self, trials: Sequence[Trial]) -> Iterable[tuple[int, Record]]:
        """Each trial's number and record, as it finishes."""

    def close(self) -> None: ...


def open_pool(scheduler: str | None, jobs: int | None, most: int, patience: float = PATIENCE) -> Pool:
    if scheduler:
        from missiontree.evaluation.cluster import Cluster

        return Cluster(scheduler, patience)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return LocalPool(min(jobs or cores, most), patience)


class LocalPool:
    def __init__(self, size: int, patience: float) -> None:
        self._workers = [Worker(patience) for _ in range(size)]
        self._free: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        for worker in self._workers:
            self._free.put(worker)
        self._threads = ThreadPoolExecutor(size)

    def share(self, files: Mapping[Path, bytes]) -> None:
        pass

    def run(self, trials: Sequence[Trial]) -> Iterator[tuple[int, Record]]:
        waiting, running = enumerate(trials), set[Future[tuple[int, Record]]]()
        while True:
            room = 2 * len(self._workers) - len(running)
            running |= {self._threads.submit(self._run_one, *each) for each in islice(waiting, room)}
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()

    def _run_one(self, number: int, trial: Trial) -> tuple[int, Record]:
        worker = self._free.get()
        try:
            return number, worker.run(trial)
        finally:
            self._free.put(worker)
