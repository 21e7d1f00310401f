"""The quadruped's joint targets and foot sensors."""

import math

import numpy as np
import pytest
from fmppi.msg import JointTargets
from harness import Stack, seconds
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray


def motor_torques(targets, joints):
    position, velocity = np.subtract(targets.position, joints.position), np.subtract(targets.velocity, joints.velocity)
    return np.array(targets.torque) + np.array(targets.kp) * position + np.array(targets.kd) * velocity


def test_joint_targets_give_the_efforts_and_hold_the_robot_up(ros):
    states = ros.record(JointState, "joint_states")
    efforts = ros.record(Float64MultiArray, "command/joint_efforts")
    targets = ros.record(JointTargets, "command/joint_targets")
    stack = Stack(ros, robot="quadruped", sim={"sim.motors": "targets"})
    stack.wait_for_mode().run(1)
    figures = ros.parameters("/planner").dump()
    assert stack.position[2] == pytest.approx(figures["robot.stance_height"], abs=0.03)
    assert ros.node.count_subscribers("/command/joint_efforts") == 1, "only this test listens to the efforts"

    checked = targets[-100:]
    stack.run(0.02)  # for the last of their efforts and states
    sent = np.array([message.data for message in efforts])
    assert len(checked) == 100 and np.abs(sent[-1]).max() > 1
    for message in checked:
        assert list(message.names) == list(figures["robot.joints"]) == list(states[-1].name)
        assert np.isfinite([message.position, message.velocity, message.kp, message.kd]).all()
        assert min(*message.kp, *message.kd) >= 0
        assert (np.abs(message.torque) <= np.tile(figures["robot.legs.max_torque"], 4)).all()
        # The efforts have no stamp, and a tick may come just before the joints of its own instant.
        recent = [state for state in states if abs(seconds(state.header.stamp) - seconds(message.header.stamp)) < 0.005]
        assert min(np.abs(sent - motor_torques(message, state)).max(axis=1).min() for state in recent) < 1e-9

    assert stack.feedback.stop() == 0
    ros.wait_for(lambda: not any([*targets[-1].kp, *targets[-1].velocity, *targets[-1].torque]), "safety", hold=True)


def test_foot_forces_are_published_and_checked(ros):
    loads = ros.record(Float64MultiArray, "foot_forces")
    stack = Stack(ros, robot="quadruped", sim={"sim.foot_sensors": True})
    stack.wait_for_mode().run(1)
    weight = 9.81 * ros.parameters("/planner").get("robot.mass")
    assert np.mean([message.data for message in loads[-100:]], axis=0) == pytest.approx([weight / 4] * 4, rel=0.25)
    assert "faults.foot_forces_size" not in ros.current_diagnostics("/feedback")

    publisher = ros.publisher(Float64MultiArray, "foot_forces", subscribers=2)
    for data, fault in ([1.0], "foot_forces_size"), ([math.nan] * 4, "measurement_not_finite"):
        while f"faults.{fault}" not in ros.diagnostics("/feedback"):
            assert stack.time < 30
            publisher.publish(Float64MultiArray(data=data))
            stack.run(0.02)
    assert ros.current_diagnostics("/feedback")["mode"] == "tracking"
