"""Leaves that sense and move a robot: in folders by subject, thin over `navigation` and the libraries."""

from missiontree.behaviors.buckets.choose_lookout import ChooseLookout
from missiontree.behaviors.buckets.dock_at_bucket import DockAtBucket
from missiontree.behaviors.buckets.find_bucket import FindBucket
from missiontree.behaviors.buckets.seek_bucket import Gauntlet, SeekBucket
from missiontree.behaviors.buckets.sum_charges import SumCharges
from missiontree.behaviors.covering.follow_edge import FollowEdge
from missiontree.behaviors.covering.mark_swept import MarkSwept
from missiontree.behaviors.covering.plan_edge import PlanEdge
from missiontree.behaviors.covering.plan_lane import PlanLane
from missiontree.behaviors.covering.plan_nook import PlanNook
from missiontree.behaviors.covering.sweep_nook import SweepNook
from missiontree.behaviors.hills.ascend_gradient import AscendGradient
from missiontree.behaviors.hills.calibrate_tilt import CalibrateTilt
from missiontree.behaviors.hills.descend_and_align import DescendAndAlign
from missiontree.behaviors.hills.detect_flat import DetectFlat
from missiontree.behaviors.hills.stages import ClimbToSummit, ComeDownToPen
from missiontree.behaviors.lines.calibrate_light import CalibrateLight
from missiontree.behaviors.lines.find_line import FindLine
from missiontree.behaviors.lines.follow_line import FollowLine
from missiontree.behaviors.lines.is_color import IsColor
from missiontree.behaviors.lines.is_dark import IsDark
from missiontree.behaviors.localization.calibrate_gyro import CalibrateGyro
from missiontree.behaviors.localization.confirm_pose import ConfirmPose
from missiontree.behaviors.localization.is_localized import IsLocalized
from missiontree.behaviors.localization.is_lost import IsLost
from missiontree.behaviors.localization.relocalize import Relocalize
from missiontree.behaviors.localization.set_pose import SetPose
from missiontree.behaviors.localization.sweep_turret import SweepTurret
from missiontree.behaviors.localization.track_by_sonar import TrackBySonar
from missiontree.behaviors.motion.back_up import BackUp
from missiontree.behaviors.motion.drive_distance import DriveDistance
from missiontree.behaviors.motion.drive_velocity import DriveVelocity
from missiontree.behaviors.motion.follow_curve import FollowCurve
from missiontree.behaviors.motion.move_to_open_space import MoveToOpenSpace
from missiontree.behaviors.motion.path_blocked import PathBlocked
from missiontree.behaviors.motion.stop import Stop
from missiontree.behaviors.motion.turn import Turn
from missiontree.behaviors.motion.turn_randomly import TurnRandomly
from missiontree.behaviors.motion.turn_to_heading import TurnToHeading
from missiontree.behaviors.motors.move_motor import MoveMotor
from missiontree.behaviors.motors.run_until_stalled import RunUntilStalled
from missiontree.behaviors.motors.run_vacuum import RunVacuum
from missiontree.behaviors.people.find_person import FindPerson
from missiontree.behaviors.people.keep_up import KeepUp
from missiontree.behaviors.people.track_person import TrackPerson
from missiontree.behaviors.routes.all_explored import AllExplored
from missiontree.behaviors.routes.at_goal import AtGoal
from missiontree.behaviors.routes.drive_legs import DriveLegs
from missiontree.behaviors.routes.follow_field import FollowField
from missiontree.behaviors.routes.follow_route import FollowRoute
from missiontree.behaviors.routes.forget_obstacles import ForgetObstacles
from missiontree.behaviors.routes.go_to import GoTo, NavigateTo, VisitEveryFrontier
from missiontree.behaviors.routes.loop_point import LoopPoint
from missiontree.behaviors.routes.plan_route import PlanRoute
from missiontree.behaviors.routes.plan_wavefront import PlanWavefront
from missiontree.behaviors.routes.replan import Replan
from missiontree.behaviors.routes.save_map import SaveMap
from missiontree.behaviors.routes.watch_doors import WatchDoors
from missiontree.behaviors.status.battery_low import BatteryLow
from missiontree.behaviors.status.beep import Beep
from missiontree.behaviors.status.bumped import Bumped
from missiontree.behaviors.status.has_sensor import HasSensor
from missiontree.behaviors.status.is_set import IsSet
from missiontree.behaviors.status.report import Report
from missiontree.behaviors.status.slipped import Slipped
from missiontree.behaviors.status.wait_for_bump import WaitForBump
from missiontree.behaviors.walls.choose_wall import ChooseWall
from missiontree.behaviors.walls.find_wall import FindWall
from missiontree.behaviors.walls.follow_wall import FollowWall
from missiontree.behaviors.walls.go_to_wall import GoToWall
from missiontree.behaviors.walls.is_outside import IsOutside
from missiontree.behaviors.walls.notice_loop import NoticeLoop
from missiontree.onboard.functions import action, condition
from missiontree.onboard.leaves import RobotAction, RobotCondition
from missiontree.onboard.state import RobotState

__all__ = [
    "AllExplored",
    "AscendGradient",
    "AtGoal",
    "BackUp",
    "BatteryLow",
    "Beep",
    "Bumped",
    "CalibrateGyro",
    "CalibrateLight",
    "CalibrateTilt",
    "ChooseLookout",
    "ChooseWall",
    "ClimbToSummit",
    "ComeDownToPen",
    "ConfirmPose",
    "DescendAndAlign",
    "DetectFlat",
    "DockAtBucket",
    "DriveDistance",
    "DriveLegs",
    "DriveVelocity",
    "FindBucket",
    "FindLine",
    "FindPerson",
    "FindWall",
    "FollowCurve",
    "FollowEdge",
    "FollowField",
    "FollowLine",
    "FollowRoute",
    "FollowWall",
    "ForgetObstacles",
    "Gauntlet",
    "GoTo",
    "GoToWall",
    "HasSensor",
    "IsColor",
    "IsDark",
    "IsLocalized",
    "IsLost",
    "IsOutside",
    "IsSet",
    "KeepUp",
    "LoopPoint",
    "MarkSwept",
    "MoveMotor",
    "MoveToOpenSpace",
    "NavigateTo",
    "NoticeLoop",
    "PathBlocked",
    "PlanEdge",
    "PlanLane",
    "PlanNook",
    "PlanRoute",
    "PlanWavefront",
    "Relocalize",
    "Replan",
    "Report",
    "RobotAction",
    "RobotCondition",
    "RobotState",
    "RunUntilStalled",
    "RunVacuum",
    "SaveMap",
    "SeekBucket",
    "SetPose",
    "Slipped",
    "Stop",
    "SumCharges",
    "SweepNook",
    "SweepTurret",
    "TrackBySonar",
    "TrackPerson",
    "Turn",
    "TurnRandomly",
    "TurnToHeading",
    "VisitEveryFrontier",
    "WaitForBump",
    "WatchDoors",
    "action",
    "condition",
]
