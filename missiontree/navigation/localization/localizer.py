"""A localizer keeps the robot's pose on a map, on every tick and whichever leaf is running."""

from collections.abc import Iterator

from missiontree.geometry import Pose


class Localizer:
    """This one has no map to be on, so the map's frame is the one where the robot started."""

    is_placed = False
    uses_lidar = False
    _trusts_odometry = True  # and so takes the corrections that closing a loop gives

    def __init__(self) -> None:
        self.work: Iterator[None] | None = None  # an update that is taking several ticks
        self.frame = Pose()  # takes the starting frame to the map's
        self.confidence = 0.0  # the chance that the robot is where `frame` puts it
        self.look_alikes = 0  # other places that the readings so far would also fit
        self.jumps = 0  # times that the pose has changed by more than a small correction

    def update(self) -> None:
        pass

    @property
    def account(self) -> str:
        """How sure it is, in words."""
        if not self.is_placed:
            return "it has not been placed on a map. Use SetPose or Relocalize, or reveal the start"
        twins = f": the map has {self.look_alikes + 1} places that look alike" if self.look_alikes else ""
        return f"{self.confidence:.0%} sure{twins}"


class GivenPose(Localizer):
    """Trusts the odometry from a pose that it was told."""

    is_placed = True

    def __init__(self, frame: Pose) -> None:
        super().__init__()
        self.frame, self.confidence = frame, 1.0
