from pathlib import Path

from missiontree.errors import InputError
from missiontree.formats.maps import check_ros_map_output, write_ros_map
from missiontree.onboard.leaves import RobotAction
from missiontree.trees import Input, Status


class SaveMap(RobotAction):
    """Write the map that PlanRoute has built, in ROS format. With no file, do nothing."""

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
        if not self.file or self.robot.is_replay:
            return Status.SUCCESS
        if self.robot.built_map is None:
            return self.fail("no map has been built")
        write_ros_map(self.robot.built_map(), Path(self.file))
        self.feedback_message = f"wrote {self.file}"
        return Status.SUCCESS
