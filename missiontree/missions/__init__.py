"""The shipped missions: their trees, their courses, and the generators of more courses like them."""

from dataclasses import dataclass
from pathlib import Path

from missiontree.paths import LIBRARY

_HERE = Path(__file__).parent
STARTER = _HERE / "starter"
PRACTICE_ROOM = _HERE / "courses" / "practice-room.yaml"


@dataclass(frozen=True)
class ShippedMission:
    name: str
    family: str

    @property
    def tree(self) -> Path:
        return LIBRARY / f"{self.name}.xml"

    @property
    def course(self) -> Path:
        return _HERE / "courses" / f"{self.family}.yaml"


SHIPPED = {
    mission.name: mission
    for mission in (
        ShippedMission("triple-threat", "triple-threat"),
        ShippedMission("gauntlet", "gauntlet"),
        ShippedMission("gauntlet-field", "gauntlet"),
        ShippedMission("wall-maze", "wall-maze"),
        ShippedMission("door-maze", "door-maze"),
        ShippedMission("tile-grid", "tile-grid"),
        ShippedMission("kidnapped", "kidnapped"),
        ShippedMission("navigate", "navigate"),
        ShippedMission("explore", "explore"),
        ShippedMission("follow-line", "follow-line"),
        ShippedMission("patrol", "patrol"),
        ShippedMission("cover", "cover"),
        ShippedMission("follow-person", "follow-person"),
    )
}
