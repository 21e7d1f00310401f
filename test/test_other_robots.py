"""The topics of the quadruped, and of robots wired by plain vectors."""

import numpy as np
import pytest
from fmppi.msg import GroundReactionForces
from geometry_msgs.msg import Twist, Vector3
from harness import Stack, xyz
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64, Float64MultiArray
from visualization_msgs.msg import MarkerArray


def test_quadruped_stands_up_walks_and_lies_down(ros):
    stack = Stack(ros, robot="quadruped", feedback={"command.joint_topics": True}, sim={"sim.start.posture": "lying"})
    figures = ros.parameters("/planner").dump()
    stack.wait_for_mode().run(2)
    assert stack.position[2] < 0.16 and ros.trigger("take_off").success
    assert stack.run_until(lambda: stack.position[2] > figures["robot.stance_height"] - 0.03, 6)
    stack.run(1.5)

    forces, efforts = (
        ros.record(GroundReactionForces, "command/grf", 1),
        ros.record(Float64MultiArray, "command/joint_efforts", 1),
    )
    knee, drawings = (
        ros.record(Float64, f"command/joint/{figures['robot.joints'][2]}", 1),
        ros.record(MarkerArray, "markers"),
    )
    ros.wait_for(lambda: min(map(len, (forces, efforts, knee))) > 50)
    assert list(forces[-1].contact) == [True] * 4
    weight = np.mean([sum(xyz(force) for force in message.forces) for message in forces], axis=0)
    assert weight == pytest.approx([0, 0, 9.81 * figures["robot.mass"]], abs=30)
    assert np.mean([m.data for m in knee]) == pytest.approx(np.mean([m.data[2] for m in efforts]), rel=0.1)
    ros.wait_for(lambda: any(m.ns == "forces" and len(m.points) == 8 for d in drawings for m in d.markers))
    ros.forget("command/grf", "command/joint_efforts", f"command/joint/{figures['robot.joints'][2]}", "markers")

    velocities = ros.publisher(Twist, "cmd_vel")
    while stack.position[0] < 1:
        assert stack.time < 60
        velocities.publish(Twist(linear=Vector3(x=0.5)))
        stack.run(0.05)
    assert stack.position[2] > 0.25
    assert ros.trigger("land").success
    assert stack.run_until(lambda: stack.position[2] < 0.2, 8)

    efforts = ros.record(Float64MultiArray, "command/joint_efforts", 1)
    ros.wait_for(lambda: efforts)
    assert stack.feedback.stop() == 0
    ros.wait_for(lambda: list(efforts[-1].data) == [0] * 12, "the safe command", hold=True)


def test_joints_are_matched_by_name(ros):
    """The joints reach the nodes through this test, in reverse order and with one more."""
    relay = ros.node.create_publisher(JointState, "joint_states", 1)

    def shuffle(joints):
        relay.publish(
            JointState(
                header=joints.header,
                name=["lidar_joint", *reversed(joints.name)],
                position=[9.0, *reversed(joints.position)],
                velocity=[9.0, *reversed(joints.velocity)],
            )
        )

    ros.node.create_subscription(JointState, "ordered", shuffle, 1)
    stack = Stack(
        ros, robot="quadruped", sim={"sim.start.posture": "standing"}, args=["-r", "sim:joint_states:=ordered"]
    )
    stack.wait_for_mode()
    stack.run(1)
    assert stack.position == pytest.approx([0, 0, ros.parameters("/planner").get("robot.stance_height")], abs=0.05)
    assert "faults.joint_missing" not in ros.current_diagnostics("/feedback")


def test_pendulum_is_driven_through_state_and_input(ros):
    states, inputs = ros.record(Float64MultiArray, "state", 1), ros.record(Float64MultiArray, "command/input", 1)
    Stack(ros, robot="pendulum")
    ros.wait_for(lambda: len(states) > 200 and len(inputs) > 200 and all(upright(s.data) for s in states[-200:]))
    assert {len(message.data) for message in inputs} == {1} and np.ptp([message.data for message in inputs]) > 0


def upright(state):
    return abs(state[0]) < 0.1
