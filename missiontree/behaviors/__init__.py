"""Leaves that sense and move a robot: one a file, thin over `perception` and `planning`."""

from missiontree.behaviors.all_explored import AllExplored
from missiontree.behaviors.ascend_gradient import AscendGradient
from missiontree.behaviors.at_goal import AtGoal
from missiontree.behaviors.back_up import BackUp
from missiontree.behaviors.base import RobotAction, RobotCondition
from missiontree.behaviors.battery_low import BatteryLow
from missiontree.behaviors.beep import Beep
from missiontree.behaviors.bumped import Bumped
from missiontree.behaviors.calibrate_gyro import CalibrateGyro
from missiontree.behaviors.calibrate_tilt import CalibrateTilt
from missiontree.behaviors.choose_wall import ChooseWall
from missiontree.behaviors.descend_and_align import DescendAndAlign
from missiontree.behaviors.detect_flat import DetectFlat
from missiontree.behaviors.drive_distance import DriveDistance
from missiontree.behaviors.drive_legs import DriveLegs
from missiontree.behaviors.find_wall import FindWall
from missiontree.behaviors.follow_curve import FollowCurve
from missiontree.behaviors.follow_field import FollowField
from missiontree.behaviors.follow_route import FollowRoute
from missiontree.behaviors.follow_wall import FollowWall
from missiontree.behaviors.forget_obstacles import ForgetObstacles
from missiontree.behaviors.functions import action, condition
from missiontree.behaviors.go_to_wall import GoToWall
from missiontree.behaviors.is_localized import IsLocalized
from missiontree.behaviors.is_outside import IsOutside
from missiontree.behaviors.is_set import IsSet
from missiontree.behaviors.move_to_open_space import MoveToOpenSpace
from missiontree.behaviors.notice_loop import NoticeLoop
from missiontree.behaviors.path_blocked import PathBlocked
from missiontree.behaviors.plan_route import PlanRoute
from missiontree.behaviors.plan_wavefront import PlanWavefront
from missiontree.behaviors.relocalize import Relocalize
from missiontree.behaviors.replan import Replan
from missiontree.behaviors.report import Report
from missiontree.behaviors.save_map import SaveMap
from missiontree.behaviors.seek_bucket import SeekBucket
from missiontree.behaviors.set_pose import SetPose
from missiontree.behaviors.slipped import Slipped
from missiontree.behaviors.state import RobotState
from missiontree.behaviors.stop import Stop
from missiontree.behaviors.sum_charges import SumCharges
from missiontree.behaviors.sweep_turret import SweepTurret
from missiontree.behaviors.track_by_sonar import TrackBySonar
from missiontree.behaviors.turn import Turn
from missiontree.behaviors.watch_doors import WatchDoors

__all__ = [
    "AllExplored",
    "AscendGradient",
    "AtGoal",
    "BackUp",
    "BatteryLow",
    "Beep",
    "Bumped",
    "CalibrateGyro",
    "CalibrateTilt",
    "ChooseWall",
    "DescendAndAlign",
    "DetectFlat",
    "DriveDistance",
    "DriveLegs",
    "FindWall",
    "FollowCurve",
    "FollowField",
    "FollowRoute",
    "FollowWall",
    "ForgetObstacles",
    "GoToWall",
    "IsLocalized",
    "IsOutside",
    "IsSet",
    "MoveToOpenSpace",
    "NoticeLoop",
    "PathBlocked",
    "PlanRoute",
    "PlanWavefront",
    "Relocalize",
    "Replan",
    "Report",
    "RobotAction",
    "RobotCondition",
    "RobotState",
    "SaveMap",
    "SeekBucket",
    "SetPose",
    "Slipped",
    "Stop",
    "SumCharges",
    "SweepTurret",
    "TrackBySonar",
    "Turn",
    "WatchDoors",
    "action",
    "condition",
]
