from dataclasses import dataclass, field

from missiontree.geometry import Floats, Pose


@dataclass(frozen=True, eq=False)
class LoggedScan:
    time: float
    pose: Pose  # the robot's, as the log has it
    points: Floats  # the returns, in the robot's frame at that moment
    origin: Floats  # the lidar, likewise


@dataclass
class LaserLog:
    scans: list[LoggedScan]
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was chosen or mended
