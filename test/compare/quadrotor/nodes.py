"""fmppi's planner and feedback nodes as a controller, in lock step over ROS 2."""

import math
from typing import Any

import numpy as np
from geometry_msgs.msg import Quaternion, Transform, Twist, Vector3
from harness import Ros, best_effort
from nav_msgs.msg import Odometry
from rclpy.duration import Duration
from std_srvs.srv import SetBool, Trigger
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

from ..controller import Controller
from .flight import Plant, measure
from .model import GRAVITY, RATE, TICK, Airframe, Array, Motion
from .paths import minimum_snap

TICKS_PER_POINT = 5
TAKE_OFF, CLIMB = 2.0, 2.5  # s


def overrides(airframe: Airframe) -> dict[str, Any]:
    """All that differs from params/quadrotor.yaml. The bounds of 1.4 and 50 are those of the parameters."""
    most_thrust = GRAVITY * (airframe.max_speed / airframe.hover_speed) ** 2
    tilt = math.acos(GRAVITY / most_thrust)  # at which full thrust just holds the height
    return {
        "robot.mass": airframe.mass,
        "robot.inertia": airframe.inertia.tolist(),
        "robot.rotors.x": airframe.rotor_x.tolist(),
        "robot.rotors.y": airframe.rotor_y.tolist(),
        "robot.rotors.direction": np.where(airframe.reaction < 0, "ccw", "cw").tolist(),
        "robot.rotors.thrust_constant": airframe.thrust_constant,
        "robot.rotors.moment_constant": airframe.moment_constant,
        "robot.rotors.max_speed": airframe.max_speed,
        "robot.rotors.time_constant": airframe.time_constant,
        "robot.rotors.drag": [0.0, 0.0],
        "limits.tilt": min(tilt, 1.4),
        "limits.acceleration": min(most_thrust * math.sin(tilt), 50.0),
        "limits.speed": 20.0,
        "limits.climb_rate": 10.0,
        "limits.yaw_rate": 6.0,
    }


def vector(values: Array) -> Vector3:
    return Vector3(x=float(values[0]), y=float(values[1]), z=float(values[2]))


def path_point(tick: int, target: Array) -> MultiDOFJointTrajectoryPoint:
    heading = Quaternion(z=math.sin(target[0, 3] / 2), w=math.cos(target[0, 3] / 2))
    velocity, acceleration = (Twist(linear=vector(row), angular=Vector3(z=float(row[3]))) for row in target[1:3])
    return MultiDOFJointTrajectoryPoint(
        transforms=[Transform(translation=vector(target[0]), rotation=heading)],
        velocities=[velocity],
        accelerations=[acceleration],
        time_from_start=Duration(nanoseconds=tick * 10**9 // RATE).to_msg(),
    )


class Nodes(Controller):
    def __init__(self, ros: Ros, airframe: Airframe) -> None:
        super().__init__(ros, TICK, "command/rotor_speeds", overrides(airframe))
        self.random = np.random.default_rng(0)
        self.odometry = ros.publisher(Odometry, "odometry", subscribers=2, qos=best_effort(10))
        self.paths = ros.publisher(MultiDOFJointTrajectory, "command/trajectory")
        self.clock.advance(1.0)

    def take_off(self, plant: Plant, pose: Array) -> None:
        """Brings the plant from the ground to a hover at the pose."""

        def connected() -> bool:
            self.run(plant, TICK)
            return self.planner.connected

        self.ros.wait_for(connected, "the nodes to answer")
        self.run(plant, 1.0)  # the nodes judge the odometry before they take off on it
        for kind, service, fields in (SetBool, "enable", {"data": True}), (Trigger, "take_off", {}):
            answer = self.ros.call(kind, service, **fields)
            if not answer.success:
                raise RuntimeError(f"{service} was refused: {answer.message}")
            self.run(plant, 0.1)
        self.run(plant, TAKE_OFF)
        if plant.truth.position[2] <= 0:
            raise RuntimeError("fmppi did not leave the ground")
        climb = minimum_snap([[*plant.truth.position, pose[3]], pose], [CLIMB])
        self.follow(climb)
        self.run(plant, len(climb) * TICK)

    def run(self, plant: Plant, duration: float) -> None:
        for _ in range(round(duration * RATE)):
            plant.step(self.tick(measure(plant.truth, self.random)), np.zeros(3))

    def follow(self, path: Array) -> None:
        """Sends a whole path, which starts at the next tick."""
        message = MultiDOFJointTrajectory(joint_names=["body"])
        message.header.stamp, message.header.frame_id = self.clock.message.clock, "world"
        message.points = [path_point(tick, path[tick]) for tick in range(0, len(path), TICKS_PER_POINT)]
        self.ros.deliver(self.paths, message)

    def command(self, odometry: Motion, target: Array) -> Array:
        return self.tick(odometry)  # the planner has the path already

    def tick(self, odometry: Motion) -> Array:
        self.odometry.publish(self.message(odometry))
        return np.array(self.answer() or [0.0] * 4)

    def message(self, odometry: Motion) -> Odometry:
        message = Odometry(child_frame_id="body")
        message.header.stamp, message.header.frame_id = self.clock.message.clock, "world"
        position, orientation = message.pose.pose.position, message.pose.pose.orientation
        position.x, position.y, position.z = odometry.position.tolist()
        orientation.x, orientation.y, orientation.z, orientation.w = odometry.attitude.tolist()
        message.twist.twist.linear = vector(odometry.velocity @ odometry.rotation)
        message.twist.twist.angular = vector(odometry.rates)
        return message
