from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Floats, Path


@dataclass(frozen=True)
class Route:
    """A path in the map's frame. The robot may go only as far along it as `hold`, as at a shut door."""

    path: Path
    hold: float | None = None

    @classmethod
    def through(cls, points: Floats) -> "Route":
        """Also for a robot that is already there, whose points all coincide."""
        return cls(
            Path(
                points if np.ptp(points, axis=0).max() > 1e-6 else points[:1] + np.array(((0, 0), (1e-6, 0)))
            )
        )

    def __repr__(self) -> str:
        held = "" if self.hold is None else f", held at {self.hold:.2f} m"
        return f"Route({self.path.length:.2f} m{held})"
