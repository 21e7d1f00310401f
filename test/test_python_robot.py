"""An rclpy program is the robot, so the messages are held against another implementation of ROS 2's client side."""

import math
import random

import numpy as np
import pytest
from actuator_msgs.msg import Actuators
from builtin_interfaces.msg import Time
from fmppi.msg import FeedbackState
from harness import seconds
from python_robot import PythonRobot, apply_policy

GOAL = (1.0, 0.0, 1.5)


def fly(robot, duration=4.0):
    robot.send_goal(GOAL)
    robot.run(duration)
    assert math.dist(robot.position, GOAL) < 0.05


@pytest.mark.parametrize(("playback", "observer"), [("hold", False), ("trajectory", False), ("trajectory", True)])
def test_python_gets_the_same_command_from_the_policy(ros, playback, observer):
    """Without the observer, x starts with the robot's own state. What is estimated comes from feedback/state."""
    robot = PythonRobot(ros, planner={"solver.playback": playback, "observer.enabled": observer})
    motors = ros.record(Actuators, "command/motor_speed")
    measured = []
    robot.tamper = lambda _: measured.append([*robot.position, *robot.velocity, *robot.attitude, *robot.rates])
    fly(robot)
    measured = np.array(measured)
    ros.wait_for(lambda: robot.policies[-1].sequence >= robot.states[-1].sequence)

    policies = {policy.sequence: policy for policy in robot.policies}
    commands = {tuple(command.data) for command in robot.commands}
    ticks = [s for s in robot.states[-600:-10] if s.mode == FeedbackState.TRACKING]
    assert len(ticks) > 550
    feedback = []
    for tick in ticks:
        policy = policies[tick.sequence]
        assert (policy.model, policy.header.frame_id, len(policy.state_names)) == ("quadrotor", "world", policy.states)
        t = seconds(tick.header.stamp) - seconds(policy.header.stamp)
        x = np.array(tick.state)
        if not observer:  # the tick answers the last message that had come, which need not be the last sent
            x[:13] = measured[np.abs(measured - x[:13]).sum(axis=1).argmin()]
        u = apply_policy(policy, x, t)
        assert u == pytest.approx(list(tick.input), abs=1e-5)
        policy_alone = np.interp(t, policy.times, policy.input[:: policy.inputs])
        feedback.append(abs(u[0] - policy_alone))
    assert max(feedback) > 0.1, "the gain played no part"
    assert sum(tuple(tick.input) in commands for tick in ticks) > 0.9 * len(ticks)
    assert sum(tuple(motor.velocity) in commands for motor in motors) > 0.9 * len(motors) > 0


def test_the_planner_keeps_its_rate_on_a_jittery_clock(ros):
    robot, jitter = PythonRobot(ros, rate=500.0), random.Random(1)
    robot.run(0.1)
    first = len(robot.policies)
    for _ in range(1000):
        robot.step(robot.dt * jitter.uniform(0.95, 1.05))
    first, last = robot.policies[first], robot.policies[-1]
    assert last.sequence - first.sequence == pytest.approx(50 * (seconds(last.began) - seconds(first.began)), abs=0.8)


def test_stamps_of_zero_are_the_time_of_receipt(ros):
    robot = PythonRobot(ros)
    robot.tamper = lambda message: setattr(message.header, "stamp", Time())
    fly(robot)
    assert robot.feedback.log.count("no usable stamp") == 1


def test_odometry_that_is_not_finite_is_dropped_and_counted(ros):
    robot = PythonRobot(ros)
    robot.run(0.5)
    for bad in math.nan, math.inf, -math.inf:
        robot.tamper = lambda message, bad=bad: setattr(message.twist.twist.angular, "x", bad)
        robot.step(robot.dt)
        robot.tamper = None
        robot.run(0.1)
    fly(robot)
    assert np.isfinite([command.data for command in robot.commands]).all()
    for node in "/planner", "/feedback":
        ros.wait_for_diagnostic(node, "faults.measurement_not_finite", "3")


def test_twist_in_the_world_frame(ros):
    robot = PythonRobot(ros, planner={"odometry.twist_frame": "mixed"}, yaw=math.pi / 2)

    def in_the_world(message):
        linear = message.twist.twist.linear
        linear.x, linear.y, linear.z = robot.velocity

    robot.tamper = in_the_world
    ros.wait_for(lambda: ros.parameters("/feedback").get("odometry.twist_frame") == "mixed")
    fly(robot)
    assert "twist" not in robot.feedback.log
