"""A ROS 2 node of our own. rclpy is imported only here, and only when one is opened."""

import os
from importlib import import_module
from typing import Any

from missiontree.errors import InputError
from missiontree.formats.ros_messages import ROS_NAME_RULE, is_ros_name

_NO_ROS = (
    "A ROS 2 robot needs rclpy and ROS's common messages, and {} cannot be imported. Source your ROS 2 "
    'installation\'s setup file, or on Linux, in a clone: pip install ".[ros2]"'
)


def ros_name(text: str) -> str:
    """A namespace, with one slash in front; empty for none. Raises ValueError."""
    name = f"/{text.strip().strip('/')}".rstrip("/")
    if name and not is_ros_name(name):
        raise ValueError(ROS_NAME_RULE)
    return name


def message_type(name: str) -> Any:
    """From a name such as "nav_msgs/Odometry". Raises ImportError."""
    package, _, kind = name.partition("/")
    return getattr(import_module(f"{package}.msg"), kind)


def require_ros() -> None:
    for module in ("rclpy", "geometry_msgs.msg", "nav_msgs.msg", "sensor_msgs.msg"):
        try:
            import_module(module)
        except ImportError:
            raise InputError(_NO_ROS.format(module.partition(".")[0])) from None


class RosNode:
    """It has its own context, so it shares nothing with any other use of ROS in this process."""

    def __init__(self, name: str, namespace: str) -> None:
        import rclpy
        from rclpy.executors import SingleThreadedExecutor
        from rclpy.signals import SignalHandlerOptions

        self._context = rclpy.Context()
        # rclpy's own Ctrl-C handler would shut the node down before it could send a stop.
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node(
            f"{name}_{os.getpid()}",
            context=self._context,
            namespace=namespace or "/",
            enable_rosout=False,
            start_parameter_services=False,
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)

    @staticmethod
    def quality(*, depth: int, reliable: bool, latched: bool = False) -> Any:
        """A best-effort subscriber hears any publisher, and a reliable publisher reaches any subscriber."""
        from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

        return QoSProfile(
            depth=depth,
            reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
            durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
        )

    def spin_once(self, wait: float) -> None:
        self._executor.spin_once(timeout_sec=wait)

    def close(self) -> None:
        self._executor.shutdown(timeout_sec=1.0)
        self.node.destroy_node()
        self._context.try_shutdown()


def set_stamp(header: Any, seconds: float, frame: str) -> None:
    header.stamp.sec, header.stamp.nanosec = divmod(round(max(seconds, 0.0) * 1e9), 10**9)
    header.frame_id = frame
