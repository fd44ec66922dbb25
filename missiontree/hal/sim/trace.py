"""Keeping the true poses that a simulator reports: in a file, or in memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from missiontree.geometry import Pose, wrap_angle


@contextmanager
def writing_trace(path: Path, *, flushing: bool = False) -> Iterator[Callable[[float, Pose], None]]:
    """A watcher that writes CSV rows t,x,y,theta."""
    with path.open("w", 1 if flushing else -1, encoding="ascii", newline="") as file:

        def write(time: float, pose: Pose) -> None:
            file.write(f"{time:.3f},{pose.x:.6f},{pose.y:.6f},{wrap_angle(pose.theta):.6f}\n")

        file.write("t,x,y,theta\n")
        yield write


class Track:
    def __init__(self) -> None:
        self.times: list[float] = []
        self.poses: list[Pose] = []

    def add(self, time: float, pose: Pose) -> None:
        self.times.append(time)
        self.poses.append(pose)
