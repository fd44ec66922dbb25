"""A ROS 2 robot that shares no code with the driver or the emulator, and differs from them where it can.

It stands in a room of 4 by 3 m, obeys its last command for ever, and logs its state as lines of JSON.
"""

import argparse
import json
import math
import time
from pathlib import Path

import numpy as np
import rclpy
from geometry_msgs.msg import TransformStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.qos import qos_profile_sensor_data as best_effort
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState, Imu, LaserScan

parser = argparse.ArgumentParser()
parser.add_argument("log", type=Path)
parser.add_argument("--namespace", default="/")
parser.add_argument("--stamped", action="store_true", help="and it ignores a command that looks old")
parser.add_argument("--clock", type=float, default=0, help="its time at the start; by default the true time")
parser.add_argument("--rate", type=float, default=1, help="with any other than 1, its time is simulated")
parser.add_argument("--scan-clock", type=float, default=0, help="added to the scans' stamps")
parser.add_argument("--lidar-heading", type=float, default=0)
parser.add_argument("--tf", action="store_true", help="it publishes the lidar's heading")
parser.add_argument("--lack", nargs="*", default=[])
parser.add_argument("--fall-silent", help="this topic, once it has driven 0.3 m")
options = parser.parse_args()

STEP, RADIUS, BEAMS = 1 / 30, 0.12, 811
CORNERS = np.array(((-1.0, -1.2), (3.0, 1.8)))
ANGLES = np.linspace(math.radians(135), math.radians(-135), BEAMS)  # clockwise
if options.lidar_heading:
    ANGLES = np.linspace(-math.pi, math.pi, BEAMS)


class Robot:
    def __init__(self):
        self.node = rclpy.create_node("base", namespace=options.namespace)
        kinds = {"scan": LaserScan, "odom": Odometry, "imu": Imu, "battery_state": BatteryState}
        kinds |= {"/clock": Clock} if options.rate != 1 else {}
        self.publishers = {
            name: self.node.create_publisher(kind, name, best_effort)
            for name, kind in kinds.items()
            if name not in options.lack
        }
        if "cmd_vel" not in options.lack:
            self.node.create_subscription(
                TwistStamped if options.stamped else Twist, "cmd_vel", self.hear, best_effort
            )
        if options.tf:
            link = TransformStamped(child_frame_id="laser")
            link.header.frame_id, half = "chassis", math.radians(options.lidar_heading) / 2
            link.transform.rotation.z, link.transform.rotation.w = math.sin(half), math.cos(half)
            latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            self.node.create_publisher(TransformStamped, "/tf_static", latched).publish(link)
        self.time = options.clock or time.time()
        self.x = self.y = self.theta = self.linear = self.angular = self.steps = 0
        self.rng = np.random.default_rng(0)

    def hear(self, message):
        if options.stamped:
            if abs(message.header.stamp.sec + message.header.stamp.nanosec / 1e9 - self.time) > 0.5:
                return
            message = message.twist
        self.linear, self.angular = message.linear.x, message.angular.z

    def step(self):
        self.time, self.steps = self.time + STEP, self.steps + 1
        heading = self.theta + self.angular * STEP / 2
        place = np.array((self.x, self.y)) + self.linear * STEP * np.array(
            (math.cos(heading), math.sin(heading))
        )
        self.x, self.y = np.clip(place, CORNERS[0] + RADIUS, CORNERS[1] - RADIUS).tolist()
        self.theta += self.angular * STEP
        self.send("odom", self.odometry())
        imu = Imu()
        imu.linear_acceleration.z, imu.angular_velocity.z = 9.81, float(self.angular)
        self.send("imu", imu)
        if self.steps % 3 == 0:
            self.send("scan", self.scan(), options.scan_clock)
        if self.steps % 15 == 0:
            self.send("battery_state", BatteryState(percentage=0.42))
        if "/clock" in self.publishers:
            clock = Clock()
            clock.clock.sec, clock.clock.nanosec = divmod(int(1e9 * self.time), 10**9)
            self.publishers["/clock"].publish(clock)

    def send(self, name, message, skew=0.0):
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(int(1e9 * (self.time + skew)), 10**9)
        if name in self.publishers and not (name == options.fall_silent and self.x > 0.3):
            self.publishers[name].publish(message)

    def odometry(self):
        """It began somewhere else, facing another way."""
        message, place = Odometry(child_frame_id="chassis"), complex(self.x, self.y) * np.exp(3j) + 40
        message.pose.pose.position.x, message.pose.pose.position.y = place.real, place.imag
        turn = message.pose.pose.orientation
        turn.z, turn.w = math.sin((self.theta + 3) / 2), math.cos((self.theta + 3) / 2)
        return message

    def scan(self):
        bearings = self.theta + math.radians(options.lidar_heading) + ANGLES + 1e-9
        to_walls = (CORNERS - (self.x, self.y))[:, None] / np.column_stack(
            (np.cos(bearings), np.sin(bearings))
        )
        ranges = to_walls.max(axis=0).min(axis=1) + self.rng.normal(0, 0.01, BEAMS)
        message = LaserScan(angle_min=ANGLES[0], angle_max=ANGLES[-1], angle_increment=ANGLES[1] - ANGLES[0])
        message.header.frame_id, message.range_min, message.range_max = "laser", 0.05, 2.9
        message.ranges = np.where(ranges < 2.9, ranges, np.inf).tolist()
        return message


rclpy.init()
robot, due = Robot(), time.monotonic()
with options.log.open("w", buffering=1) as log:
    while True:
        due += STEP / options.rate
        rclpy.spin_once(robot.node, timeout_sec=0)
        while time.monotonic() < due:
            rclpy.spin_once(robot.node, timeout_sec=max(due - time.monotonic(), 0))
        robot.step()
        print(
            json.dumps(
                {name: getattr(robot, name) for name in ("time", "x", "y", "theta", "linear", "angular")}
            ),
            file=log,
        )
