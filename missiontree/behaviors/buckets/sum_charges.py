import math

import numpy as np

from missiontree.geometry.arrays import Floats, lengths
from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotAction
from missiontree.perception.bucket_tracker import BucketTracker
from missiontree.perception.scan_stack import scans_wanted
from missiontree.planning.control.charges import field_at, surface_charges
from missiontree.planning.search.docking import away_from
from missiontree.trees import Input, Output, Steps


class SumCharges(RobotAction):
    """Find which way the field of a fresh scan pushes: walls repel, and the bucket attracts once seen."""

    drives = False
    needs = (Sensor.LIDAR,)
    radius: Input[float] = Input(float, default=0.12, above=0, unit="m", doc="The bucket's nominal radius.")
    attraction: Input[float] = Input(
        float, default=4.0, at_least=0, unit="m", doc="The bucket's charge, as a length of wall."
    )
    turn_deg: Output[float] = Output(
        float, default=None, unit="deg", doc="The turn that would face along the field."
    )

    def steps(self) -> Steps:
        robot, tracker = self.robot, self.robot.remember(self, BucketTracker)
        for _ in range(scans_wanted(robot.cloud)):
            stale = robot.cloud
            while robot.cloud is stale:
                yield
            tracker.look(robot.cloud, [self.radius], robot.rng)
        walls = robot.cloud.points
        force: Floats = np.zeros(2)
        if bucket := max(tracker.candidates, key=lambda each: each.evidence, default=None):
            walls = away_from(walls, bucket.centre, bucket.radius)
            force = field_at(robot.pose.position, bucket.centre[None], np.array([-self.attraction]))
        force = force + field_at(robot.pose.position, walls, surface_charges(walls))
        if lengths(force) == 0:
            return self.fail("the scan is empty, so there is no field")
        self.turn_deg = math.degrees(robot.pose.bearing_to(robot.pose.position + force))
        self.feedback_message = "the bucket attracts" if bucket else "no bucket seen yet"
        return None
