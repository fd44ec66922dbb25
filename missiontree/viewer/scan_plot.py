"""A picture of a scan and what was found in it."""

import numpy as np

from missiontree.geometry import Cloud
from missiontree.perception.circles import Circle
from missiontree.perception.lines import Segment
from missiontree.viewer.canvas import BLUE, GREEN, INK, ORANGE, Canvas


def plot_scan(cloud: Cloud, segments: list[Segment], circles: list[Circle], title: str) -> Canvas:
    lidar = np.array(((0.08, 0.0), (-0.05, 0.05), (-0.05, -0.05)))
    rims = [circle.centre + sign * circle.radius for circle in circles for sign in (-1, 1)]
    canvas = Canvas(np.vstack((lidar, cloud.points, *rims)), title)
    for segment in segments:
        canvas.line(np.array((segment.start, segment.end)), BLUE + "80", 7)
    for circle in circles:
        canvas.circle(circle.centre, circle.radius, ORANGE + "50", ORANGE)
    canvas.dots(cloud.points, INK, 1.7)
    canvas.polygon(lidar, GREEN)
    for text, colour in (("returns", INK), ("walls", BLUE + "80"), ("buckets", ORANGE), ("lidar", GREEN)):
        canvas.legend(text, colour)
    return canvas
