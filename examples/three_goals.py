#!/usr/bin/env python3
"""Takes off, visits three goals and lands. Each step waits for the status topic, so nothing depends on timing.

A quadruped stands up, walks to the same goals and lies down. Enable the robot first.
"""

import math
import sys
from collections.abc import Callable

import rclpy
from fmppi.msg import Status
from geometry_msgs.msg import Point, PoseStamped
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_srvs.srv import Trigger

# Metres along x and y from where the robot is once it is up.
OFFSETS = [(1.0, 0.0), (1.0, 1.0), (0.0, 0.0)]

UP = (Status.FLYING, Status.STANDING, Status.WALKING)
DOWN = (Status.READY, Status.LYING)
TROUBLE = (Status.DISABLED, Status.FALLBACK, Status.STOPPED, Status.FALLEN)


class MissionError(Exception):
    pass


class Mission(Node):
    def __init__(self) -> None:
        super().__init__("three_goals")
        self.status: Status | None = None
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.create_subscription(Status, "status", self.take_status, latched)
        # Latched, so that a goal arrives even if the planner has yet to discover this publisher.
        self.goals = self.create_publisher(PoseStamped, "command/pose", latched)

    def take_status(self, status: Status) -> None:
        self.status = status

    def first_status(self) -> Status:
        while self.status is None or self.status.state == Status.WAITING:
            rclpy.spin_once(self)
        return self.status

    def wait_until(self, done: Callable[[Status], bool], refusals: int) -> Status:
        """Returns the first status that is done. Gives up at trouble, or once there are more refusals than these."""
        while not done(status := self.first_status()):
            if status.refusals > refusals:
                raise MissionError(f"an order was refused: {status.last_refusal}")
            if status.state in TROUBLE:
                raise MissionError(f"the robot is {status.state}")
            rclpy.spin_once(self)
        return status

    def call(self, service: str, done: Callable[[Status], bool]) -> Status:
        refusals = self.first_status().refusals
        client = self.create_client(Trigger, service)
        client.wait_for_service()
        answer = client.call_async(Trigger.Request())
        rclpy.spin_until_future_complete(self, answer)
        if not answer.result().success:
            raise MissionError(f"{service} was refused: {answer.result().message}")
        return self.wait_until(done, refusals)

    def go_to(self, position: Point) -> None:
        before = self.first_status()
        goal = PoseStamped(header=before.header)
        goal.pose.position, goal.pose.orientation = position, before.goal.orientation
        self.goals.publish(goal)

        # Until the new goal is taken, goal_reached is still about the last one.
        def reached(status: Status) -> bool:
            shown = status.goal.position
            return bool(status.goal_reached) and math.hypot(shown.x - position.x, shown.y - position.y) < 1e-3

        self.wait_until(reached, before.refusals)

    def run(self) -> None:
        print("waiting for the status topic", flush=True)
        start = self.call("take_off", lambda status: status.state in UP and status.goal_reached).goal.position
        for x, y in OFFSETS:
            print(f"going to ({start.x + x:.2f}, {start.y + y:.2f})", flush=True)
            self.go_to(Point(x=start.x + x, y=start.y + y, z=start.z))
        print(self.call("land", lambda status: status.state in DOWN).state)


def main() -> int:
    rclpy.init()
    try:
        Mission().run()
    except MissionError as error:
        print(f"three_goals: {error}", file=sys.stderr)
        return 1
    except (KeyboardInterrupt, ExternalShutdownException):
        return 130
    finally:
        rclpy.try_shutdown()
    return 0


if __name__ == "__main__":
    sys.exit(main())
