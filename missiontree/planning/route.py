from dataclasses import dataclass

from missiontree.geometry import Path


@dataclass(frozen=True)
class Route:
    """A path in the map's frame. The robot may go only as far along it as `hold`, as at a shut door."""

    path: Path
    hold: float | None = None

    def __repr__(self) -> str:
        held = "" if self.hold is None else f", held at {self.hold:.2f} m"
        return f"Route({self.path.length:.2f} m{held})"
