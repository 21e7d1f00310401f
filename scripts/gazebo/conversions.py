"""Converts between ROS 2's messages and Gazebo's, which come as protobuf's JSON and so leave out their zeros."""

from collections.abc import Callable
from typing import Any

from actuator_msgs.msg import Actuators
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Float64

Json = dict[str, Any]


def fill_time(stamp: Any, source: Json) -> None:
    stamp.sec, stamp.nanosec = int(source.get("sec", 0)), source.get("nsec", 0)


def fill_axes(target: Any, source: Json, axes: str = "xyz") -> None:
    for axis in axes:
        setattr(target, axis, float(source.get(axis, 0)))


def fill_header(message: Any, source: Json) -> None:
    fill_time(message.header.stamp, source["header"].get("stamp", {}))
    for entry in source["header"].get("data", []):
        if entry["key"] == "frame_id":
            message.header.frame_id = entry["value"][0].replace("::", "/")
        elif entry["key"] == "child_frame_id":
            message.child_frame_id = entry["value"][0].replace("::", "/")


def fill_clock(message: Clock, source: Json) -> None:
    fill_time(message.clock, source.get("sim", {}))


def fill_odometry(message: Odometry, source: Json) -> None:
    fill_header(message, source)
    fill_axes(message.pose.pose.position, source["pose"]["position"])
    fill_axes(message.pose.pose.orientation, source["pose"]["orientation"], "wxyz")
    fill_axes(message.twist.twist.linear, source["twist"]["linear"])
    fill_axes(message.twist.twist.angular, source["twist"]["angular"])


def fill_imu(message: Imu, source: Json) -> None:
    fill_header(message, source)
    fill_axes(message.orientation, source["orientation"], "wxyz")
    fill_axes(message.angular_velocity, source["angularVelocity"])
    fill_axes(message.linear_acceleration, source["linearAcceleration"])


def fill_joints(message: JointState, source: Json) -> None:
    fill_header(message, source)
    axes = [joint.get("axis1", {}) for joint in source["joint"]]
    message.name = [joint["name"] for joint in source["joint"]]
    message.position, message.velocity, message.effort = (
        [float(axis.get(key, 0)) for axis in axes] for key in ("position", "velocity", "force")
    )


# By the bridge's names for the two types: the ROS 2 class, and the conversion.
TO_ROS: dict[tuple[str, str], tuple[type, Callable[[Any, Json], None]]] = {
    ("rosgraph_msgs/msg/Clock", "gz.msgs.Clock"): (Clock, fill_clock),
    ("nav_msgs/msg/Odometry", "gz.msgs.Odometry"): (Odometry, fill_odometry),
    ("sensor_msgs/msg/Imu", "gz.msgs.IMU"): (Imu, fill_imu),
    ("sensor_msgs/msg/JointState", "gz.msgs.Model"): (JointState, fill_joints),
}
TO_GAZEBO: dict[tuple[str, str], tuple[type, Callable[[Any], Json]]] = {
    ("actuator_msgs/msg/Actuators", "gz.msgs.Actuators"): (Actuators, lambda m: {"velocity": list(m.velocity)}),
    ("std_msgs/msg/Float64", "gz.msgs.Double"): (Float64, lambda m: {"data": m.data}),
}
