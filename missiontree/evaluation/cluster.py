"""Trials on a Dask cluster whose workers have missiontree installed. The user's files travel with them."""

import posixpath
import sys
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from missiontree.errors import InputError
from missiontree.evaluation.trial import Record, Trial
from missiontree.evaluation.worker import Worker
from missiontree.paths import PACKAGE

_IN_THE_PACKAGE = "<missiontree>/"
_MOST_IN_FLIGHT = 2000
_kept = threading.local()  # on a Dask worker: each thread's process, and the files that it was started with


class Cluster:
    def __init__(self, address: str, patience: float) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('--scheduler needs the dask extra. In a clone: pip install ".[dask]"') from None
        self._dask: Any = distributed
        try:
            self._client = self._dask.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot reach a Dask scheduler: {error}. Check the address.") from None
        self._patience = patience
        self._parcel: Any = None

    def share(self, files: Mapping[Path, bytes]) -> None:
        contents = {path.parts[1:]: data for path, data in files.items()}
        # As a task, and not scattered, so that it is made again if the workers that hold it die.
        self._parcel = self._client.submit(
            _Parcel, _Sealed(contents), "/".join(Path.cwd().parts[1:]), pure=False
        )

    def run(self, trials: Sequence[Trial]) -> Iterator[tuple[int, Record]]:
        if not self._client.scheduler_info()["workers"]:
            print(
                'Waiting for a worker to join the cluster. Start one with "dask worker ADDRESS".',
                file=sys.stderr,
            )
        waiting, numbers = enumerate(trials), dict[str, int]()
        running = self._dask.as_completed(loop=self._client.loop)
        while True:
            for number, trial in islice(waiting, _MOST_IN_FLIGHT - len(numbers)):
                future = self._client.submit(
                    _run, _Sealed(_portable(trial)), self._parcel, self._patience, pure=False
                )
                numbers[future.key] = number
                running.add(future)
            if not numbers:
                return
            future = next(running)
            number = numbers.pop(future.key)
            try:
                record = future.result()
            except self._dask.KilledWorker:
                record = trials[number].unfinished("CRASHED", "every worker that tried it died")
            except Exception as error:
                raise InputError(
                    f"The cluster failed: {error!r}. Has each worker this same missiontree?"
                ) from None
            yield number, record

    def close(self) -> None:
        self._client.close()


class _Sealed:
    """Keeps Dask from looking into a value for tasks."""

    def __init__(self, value: Any) -> None:
        self.value = value


class _Parcel:
    def __init__(self, contents: _Sealed, working_folder: str) -> None:
        self.name = uuid.uuid4().hex
        self._contents = contents.value
        self._working_folder = working_folder

    def unpack(self, root: Path) -> Path:
        """The files keep their places relative to the working folder, which is returned."""
        for parts, data in self._contents.items():
            root.joinpath(*parts).parent.mkdir(parents=True, exist_ok=True)
            root.joinpath(*parts).write_bytes(data)
        (root / self._working_folder).mkdir(parents=True, exist_ok=True)
        return root / self._working_folder


def _run(trial: _Sealed, parcel: _Parcel, patience: float) -> Record:
    if getattr(_kept, "name", None) != parcel.name:
        if hasattr(_kept, "worker"):
            _kept.worker.close()
            _kept.folder.cleanup()
        _kept.folder = tempfile.TemporaryDirectory(prefix="missiontree-")
        _kept.worker = Worker(patience, parcel.unpack(Path(_kept.folder.name)))
        _kept.name = parcel.name
    record: Record = _kept.worker.run(_with_paths(trial.value, _at_home))
    return record


def _portable(trial: Trial) -> Trial:
    """With paths that mean the same on a worker of any system."""

    def relative(name: str) -> str:
        path = Path(name)
        if path.is_absolute() and path.is_relative_to(PACKAGE):
            return _IN_THE_PACKAGE + path.relative_to(PACKAGE).as_posix()
        if path.anchor:  # the parcel leaves out the drive, so this does too
            return posixpath.relpath(*("/" + "/".join(each.parts[1:]) for each in (path, Path.cwd())))
        return path.as_posix() if "\\" in name else name

    return _with_paths(trial, relative)


def _at_home(name: str) -> str:
    return str(PACKAGE / name.removeprefix(_IN_THE_PACKAGE)) if name.startswith(_IN_THE_PACKAGE) else name


def _with_paths(trial: Trial, change: Callable[[str], str]) -> Trial:
    return replace(
        trial,
        mission=change(trial.mission),
        world=trial.world and change(trial.world),
        robot=trial.robot and (f"sim:{change(trial.robot[4:])}" if trial.robot[4:] else trial.robot),
        nodes=tuple(map(change, trial.nodes)),
        settings=tuple(
            f"map={change(text[4:])}" if text.startswith("map=") else text for text in trial.settings
        ),
    )
