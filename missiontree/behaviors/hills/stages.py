"""The hill's two stages of Triple Threat, for use in other missions."""

from missiontree.behaviors.hills.ascend_gradient import AscendGradient
from missiontree.behaviors.hills.descend_and_align import DescendAndAlign
from missiontree.behaviors.hills.detect_flat import DetectFlat
from missiontree.behaviors.motion.back_up import BackUp
from missiontree.behaviors.motion.drive_distance import DriveDistance
from missiontree.behaviors.motion.path_blocked import PathBlocked
from missiontree.behaviors.motion.stop import Stop
from missiontree.behaviors.motion.turn import Turn
from missiontree.behaviors.walls.find_wall import FindWall
from missiontree.behaviors.walls.follow_wall import FollowWall
from missiontree.hal import Sensor
from missiontree.onboard.leaves import SIDES
from missiontree.onboard.shipped_tree import ShippedTree
from missiontree.trees import Input


class ClimbToSummit(ShippedTree):
    """Drive on to a hill, climb it, and stop on its level top. If it misses, it backs off and tries again."""

    source = ("triple-threat.xml", "ClimbToSummit")
    leaves = (AscendGradient, BackUp, DetectFlat, DriveDistance, Stop)
    needs = (Sensor.ACCELEROMETER,)


class ComeDownToPen(ShippedTree):
    """From a summit, find the wall beside the hill, and follow it down and a little way on."""

    source = ("triple-threat.xml", "ComeDownToPen")
    leaves = (DescendAndAlign, FindWall, FollowWall, PathBlocked, Turn)
    needs = (Sensor.LIDAR, Sensor.ACCELEROMETER)
    side: Input[str] = Input(str, default="right", choices=tuple(SIDES), doc="Where to keep the wall.")
