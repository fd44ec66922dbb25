"""Plane geometry in metres and radians: x forward, y left, counter-clockwise positive."""

from missiontree.geometry.arrays import Floats, Ints, Mask
from missiontree.geometry.drive import DifferentialDrive, Twist
from missiontree.geometry.footprint import Footprint
from missiontree.geometry.grid import Grid
from missiontree.geometry.map import Map
from missiontree.geometry.path import Path
from missiontree.geometry.pose import Point, Pose, wrap_angle
from missiontree.geometry.scan import Cloud, Scan

__all__ = [
    "Cloud",
    "DifferentialDrive",
    "Floats",
    "Footprint",
    "Grid",
    "Ints",
    "Map",
    "Mask",
    "Path",
    "Point",
    "Pose",
    "Scan",
    "Twist",
    "wrap_angle",
]
