"""A leaf of your own that draws in the page. Try: missiontree run examples/visit_points.py --view"""

from collections.abc import Iterator

import missiontree
from missiontree.behaviors import Beep, RobotAction
from missiontree.geometry import Point
from missiontree.trees import Input, Sequence


class Visit(RobotAction):
    """Steer to a point, in the frame where the mission started."""

    point: Input[Point] = Input(Point, unit="m", doc="Where to go.")

    def steps(self) -> Iterator[None]:
        self.robot.draw("target", "circles", [(*self.point, 0.05)])
        while self.robot.pose.distance_to(self.point.position) > 0.05:
            bearing = self.robot.pose.bearing_to(self.point.position)
            self.drive(0.15 if abs(bearing) < 0.4 else 0.0, 1.5 * bearing)
            yield


def build() -> Sequence:
    return Sequence([Visit(point="1,0"), Visit(point="1,1"), Visit(point="0,0"), Beep()])


if __name__ == "__main__":
    print(*missiontree.run(build()).summary(), sep="\n")
