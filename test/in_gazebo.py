"""A robot in real Gazebo, which the test steps in lock step with the nodes. The relay stands in for the bridge."""

import os

import launch_plan
import pytest
import rclpy
from geometry_msgs.msg import PoseStamped
from harness import Stack
from lockstep import FeedbackFollower, Lockstep, PlannerFollower
from nav_msgs.msg import Odometry
from relay import NO_GAZEBO, PERIOD, Relay


def need_gazebo(found):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_GAZEBO)


class GazeboClock(Lockstep):
    """The time is Gazebo's, and comes with its measurements."""

    def __init__(self, ros, relay):
        super().__init__(ros, PERIOD)
        self.relay = relay

    def advance(self, _):
        self.relay.step()
        if self.relay.nanoseconds < self.nanoseconds:
            self.restart()
        self.nanoseconds = self.relay.nanoseconds

    def publish(self):
        self.relay.clock.publish()

    def wait(self):
        super().wait()
        self.ros.take(0)  # the odometry of a step at which no node had to answer


class Relayed(Stack):
    """A Stack whose nodes get what sim:=gazebo gives them. It takes the odometry for the truth."""

    def __init__(self, ros, robot):
        self.ros, self.namespace = ros, ""
        self.truths = ros.record(Odometry, "/odometry")
        self.goals = ros.node.create_publisher(PoseStamped, "/command/pose", 1)
        self.node = rclpy.create_node("relay", context=ros.context, start_parameter_services=False)
        self.relay = Relay(self.node, robot, ros.env)
        ros.clock = GazeboClock(ros, self.relay)
        feedback = FeedbackFollower(ros.clock)
        self.followers = {"planner": PlannerFollower(ros.clock, feedback), "feedback": feedback}
        plan = launch_plan.plan(robot, sim="gazebo")
        for role, follower in self.followers.items():
            follower.process = launch_plan.start(ros, plan[role])

    @property
    def log(self):
        return "".join(follower.process.log for follower in self.followers.values())

    def close(self):
        self.relay.close()
        self.node.destroy_node()
