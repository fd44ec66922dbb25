"""Leaves that sense and move a robot: one a file, thin over `perception` and `planning`."""

from missiontree.behaviors.ascend_gradient import AscendGradient
from missiontree.behaviors.back_up import BackUp
from missiontree.behaviors.base import RobotAction, RobotCondition
from missiontree.behaviors.battery_low import BatteryLow
from missiontree.behaviors.beep import Beep
from missiontree.behaviors.bumped import Bumped
from missiontree.behaviors.calibrate_tilt import CalibrateTilt
from missiontree.behaviors.descend_and_align import DescendAndAlign
from missiontree.behaviors.detect_flat import DetectFlat
from missiontree.behaviors.drive_distance import DriveDistance
from missiontree.behaviors.find_wall import FindWall
from missiontree.behaviors.follow_curve import FollowCurve
from missiontree.behaviors.follow_wall import FollowWall
from missiontree.behaviors.functions import action, condition
from missiontree.behaviors.path_blocked import PathBlocked
from missiontree.behaviors.seek_bucket import SeekBucket
from missiontree.behaviors.state import RobotState
from missiontree.behaviors.stop import Stop
from missiontree.behaviors.sum_charges import SumCharges
from missiontree.behaviors.turn import Turn

__all__ = [
    "AscendGradient",
    "BackUp",
    "BatteryLow",
    "Beep",
    "Bumped",
    "CalibrateTilt",
    "DescendAndAlign",
    "DetectFlat",
    "DriveDistance",
    "FindWall",
    "FollowCurve",
    "FollowWall",
    "PathBlocked",
    "RobotAction",
    "RobotCondition",
    "RobotState",
    "SeekBucket",
    "Stop",
    "SumCharges",
    "Turn",
    "action",
    "condition",
]
