"""The planner's process is killed or frozen while the robot moves."""

import signal

import numpy as np
import pytest
from fmppi.msg import FeedbackState
from geometry_msgs.msg import Twist, Vector3
from harness import Stack, seconds, xyz

mishaps = pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
GOAL = (6, 0, 2)


def tilt(truth):
    q = truth.pose.pose.orientation
    return np.arccos(1 - 2 * (q.x**2 + q.y**2))


def since(stack, start):
    return [truth for truth in stack.truths if seconds(truth.header.stamp) >= start]


def cruise(stack):
    stack.go_to((0, 0, 2), tolerance=0.2).send_goal(GOAL)
    assert stack.run_until(lambda: stack.speed > 1.5, 3)


def trot(ros):
    stack = Stack(ros, robot="quadruped").wait_for_mode()
    velocities = ros.publisher(Twist, "cmd_vel")
    while stack.position[0] < 0.7:
        assert stack.time < 30
        velocities.publish(Twist(linear=Vector3(x=0.5)))
        stack.run(0.05)
    assert stack.pace > 0.3
    return stack


@mishaps
def test_the_quadrotor_lands(hovering, how, record_property):
    stack = hovering
    cruise(stack)
    stack.lose_planner(how)
    lost = stack.time
    stack.wait_for_mode("fallback")
    assert stack.run_until(lambda: stack.position[2] < 0.005, 15)
    stack.wait_for_mode("stopped").run(0.5)

    low = [truth for truth in since(stack, lost) if truth.pose.pose.position.z < 0.2]
    impact = max(np.linalg.norm(xyz(truth.twist.twist.linear)) for truth in low)
    record_property("impact_m_per_s", impact)
    assert 0.1 < impact < 1 and max(map(tilt, low)) < 0.2
    assert stack.position[2] < 0.005 and stack.speed < 0.01
    states = stack.ros.record(FeedbackState, "feedback/state", 1)
    assert list(stack.ros.wait_for(lambda: states)[-1].input) == [0] * 4
    assert "faults.planner_lost" in stack.ros.current_diagnostics("/feedback")


@mishaps
def test_the_quadrotor_resumes_its_flight(hovering, how):
    stack = hovering
    cruise(stack)
    stack.lose_planner(how)
    lost = stack.time
    stack.wait_for_mode("fallback").run_until(lambda: stack.time > lost + 1.7, 2)
    assert stack.position[0] < GOAL[0] - 2
    stack.bring_back_planner()
    stack.arrive(GOAL)
    assert stack.positions_since(lost)[:, 2].min() > 1.5


@mishaps
def test_the_quadruped_ends_standing(ros, how, record_property):
    stack = trot(ros)
    height = ros.parameters("/planner").get("robot.stance_height")
    stack.lose_planner(how)
    lost = stack.time
    stack.wait_for_mode("fallback").run(4)

    record_property("worst_tilt_rad", max(map(tilt, since(stack, lost))))
    assert stack.positions_since(lost)[:, 2].min() > 0.6 * height
    last_second = stack.positions_since(stack.time - 1)
    assert np.ptp(last_second, axis=0).max() < 0.02
    assert stack.position[2] == pytest.approx(height, abs=0.05) and tilt(stack.truths[-1]) < 0.1


def test_the_quadruped_resumes_its_walk(ros):
    stack = Stack(ros, robot="quadruped").wait_for_mode()
    stack.run(2)
    goal = (2.5, 0, stack.position[2])
    stack.send_goal(goal)
    assert stack.run_until(lambda: stack.position[0] > 0.5, 10)
    stack.lose_planner(signal.SIGKILL)
    lost = stack.time
    stack.wait_for_mode("fallback").run_until(lambda: stack.time > lost + 1.7, 2)
    assert stack.position[0] < 1.5
    stack.bring_back_planner()
    stack.arrive(goal, tolerance=0.15)
