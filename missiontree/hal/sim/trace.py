"""Keeping the true poses that a simulator reports: in a file, or in memory."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from missiontree.formats.writing import Draft, write_error
from missiontree.geometry import Pose, wrap_angle


@contextmanager
def writing_trace(path: Path, *, flushing: bool = False) -> Iterator[Callable[[float, Pose], None]]:
    """A watcher that writes CSV rows t,x,y,theta. With `flushing`, they can be read as they come.

    A full disk must not end a run, so it raises InputError only once the run is over.
    """
    failures: list[OSError] = []

    def write(time: float, pose: Pose) -> None:
        if failures:
            return
        try:
            draft.file.write(f"{time:.3f},{pose.x:.6f},{pose.y:.6f},{wrap_angle(pose.theta):.6f}\n".encode())
            if flushing:
                draft.in_place()
        except OSError as error:
            failures.append(error)

    try:
        draft = Draft(path)
    except OSError as error:
        raise write_error(path, error) from None
    with closing(draft):
        draft.file.write(b"t,x,y,theta\n")
        yield write
        try:
            if failures:
                raise failures[0]
            draft.in_place()
        except OSError as error:
            raise write_error(path, error) from None


class Track:
    def __init__(self) -> None:
        self.times: list[float] = []
        self.poses: list[Pose] = []

    def add(self, time: float, pose: Pose) -> None:
        self.times.append(time)
        self.poses.append(pose)
