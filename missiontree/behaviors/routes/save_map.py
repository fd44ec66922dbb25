from pathlib import Path

from missiontree.errors import InputError
from missiontree.formats.maps import check_ros_map_output, write_ros_map
from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotAction
from missiontree.trees import Input, Status


class SaveMap(RobotAction):
    """Write a map of what the lidar has seen, in ROS format and the map's frame. With no file, do nothing."""

    drives = False
    file: Input[str | None] = Input(
        str, default=None, doc='Such as "flat.yaml". A .pgm is written beside it.'
    )

    def validate(self) -> None:
        try:
            if self.file:
                check_ros_map_output(Path(self.file), may_replace=False)
        except InputError as error:
            raise ValueError(str(error)) from None

    def update(self) -> Status:
        if not self.file:
            return Status.SUCCESS
        if Sensor.LIDAR not in self.robot.spec.sensors:
            return self.fail("there is no lidar to build a map with")
        floor_plan = self.robot.navigation.surroundings.whole_map()  # in a replay too, since this maps scans
        if not self.robot.is_replay:
            write_ros_map(floor_plan, Path(self.file))
        self.feedback_message = f"wrote {self.file}"
        return Status.SUCCESS
