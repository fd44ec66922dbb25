import math

import numpy as np

from missiontree.geometry import Floats
from missiontree.geometry.arrays import as_complex, lengths
from missiontree.hal import Sensor
from missiontree.navigation.driving.driver import Driver
from missiontree.navigation.driving.edge_view import EdgeView
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import come_to_rest, turn_clear
from missiontree.planning.control.hugging import hug
from missiontree.planning.maps.swept import Swept
from missiontree.trees import Input, Memory, Steps

_CLOSING_IN = math.radians(-65)  # the bearing of the edge as it sets off
_OLD_GROUND = 2.0  # body widths driven with little new floor, after which it is done
_NEW_SHARE = 0.15  # of the floor under the body


class FollowEdge(RobotAction):
    """Sweep closely along the nearest wall or furniture, keeping it on the right.

    It succeeds on coming to floor that is already swept, as it does once it has been all the way round.
    """

    needs = (Sensor.LIDAR,)
    gap: Input[float] = Input(float, default=0.012, above=0, unit="m", doc="Between the body and the edge.")
    speed: Input[float] = Input(float, default=0.2, above=0, unit="m/s", doc="Top speed.")
    swept: Memory[Swept] = Memory(Swept, default="{@swept}", doc="What MarkSwept has kept.")

    def steps(self) -> Steps:
        robot, footprint, swept = self.robot, self.robot.spec.footprint, self.swept
        view, width = EdgeView(robot.navigation), 2 * footprint.radius
        view.look()
        if not len(view.points):
            return self.fail("there is no edge near. PlanEdge finds one")
        if failure := (
            yield from turn_clear(self, robot.pose.bearing_to(self._start_on(view)) - _CLOSING_IN)
        ):
            return failure
        driver, travelled, area = Driver(robot, self.speed), robot.travelled, swept.area
        while robot.travelled - travelled < _OLD_GROUND * width:
            if view.look():
                driver.keep_clear_of(view.points, np.empty((0, 2)))
            if trouble := driver.trouble:
                return self.fail(trouble)
            swept.mark(footprint, robot.map_pose)
            if swept.area - area > _NEW_SHARE * _OLD_GROUND * width**2:
                travelled, area = robot.travelled, swept.area
            points = as_complex(robot.next_pose.to_local(view.points))
            gaps = view.extra_gaps + self.gap
            if (
                twist := hug(footprint, points, gaps, self.speed, robot.velocity.linear, robot.dynamics)
            ) is None:
                return self.fail("there is no room to go on or to turn")
            self.drive(*driver.give_way(twist))
            yield
        return (yield from come_to_rest(self))

    def _start_on(self, view: EdgeView) -> Floats:
        """The nearest point with unswept floor before it, or else the nearest of all."""
        robot = self.robot
        offsets = view.points - robot.pose.position
        before = view.points - offsets * (robot.spec.footprint.radius / 2 / lengths(offsets))[:, None]
        is_swept = self.swept.holds(robot.navigation.localizer.frame.to_world(before))
        point: Floats = view.points[(lengths(offsets) + is_swept).argmin()]
        return point
