"""The link to MAVROS, against an autopilot in rclpy, and with the sim node behind it."""

import math

import pytest

pytest.importorskip("mavros_msgs", reason="mavros_msgs is not installed")

from fmppi.msg import Status
from harness import LATCHED, Stack, xyz
from mavros_msgs.msg import AttitudeTarget, State
from mavros_msgs.srv import CommandBool, SetMode
from mock_autopilot import HOVER_THROTTLE, STATE_QOS, MockAutopilot
from std_srvs.srv import SetBool


def streaming(ros, height, **options):
    drone = MockAutopilot(ros, height, **options)
    drone.wait_for(lambda: drone.setpoints, "setpoints")
    drone.run(1)
    return drone


def handed_over(ros, mode="OFFBOARD"):
    drone = streaming(ros, 2.0)
    drone.mode = mode
    drone.wait_for_state(Status.FLYING)
    return drone


def test_setpoints_stream_before_the_hand_over_and_orders_are_refused(ros):
    drone = streaming(ros, 2.0)
    setpoints = drone.run(1)
    assert len(setpoints) > 20
    for setpoint in setpoints:
        q = setpoint.orientation
        assert setpoint.type_mask == AttitudeTarget.IGNORE_ATTITUDE
        assert math.hypot(q.w, q.x, q.y, q.z) == pytest.approx(1)
        assert setpoint.thrust == pytest.approx(HOVER_THROTTLE, abs=0.02)
        assert xyz(setpoint.body_rate) == pytest.approx([0, 0, 0], abs=0.05)
    drone.send_goal((0, 0, 1))
    drone.wait_for(lambda: drone.status.refusals, "the goal's refusal")
    assert drone.status.state == Status.STANDBY


@pytest.mark.parametrize("mode", ["OFFBOARD", "GUIDED"])
def test_it_takes_over_in_place_and_flies_to_a_goal(ros, mode):
    drone = handed_over(ros, mode)
    for _ in range(10):
        drone.run(0.1)
        assert math.dist(drone.position, (3, -2, 2)) < 0.1
    drone.send_goal((4, -1.5, 2.5))
    assert all(0 <= setpoint.thrust <= 1 for setpoint in drone.run(4))
    assert math.dist(drone.position, (4, -1.5, 2.5)) < 0.1
    assert drone.calls == []


def test_it_lets_go_of_the_robot_and_the_goal_when_the_pilot_takes_back(ros):
    drone = handed_over(ros)
    drone.send_goal((4, -2, 2))
    drone.run(3)
    drone.mode = "POSCTL"
    drone.wait_for_state(Status.STANDBY)
    drone.stick = [0, 0.5, 0]
    drone.run(2)
    drone.stick = [0, 0, 0]
    drone.run(2)
    left, drone.mode = drone.position.copy(), "OFFBOARD"
    assert math.dist(left, (4, -2, 2)) > 0.8
    drone.wait_for_state(Status.FLYING)
    drone.run(2)
    assert math.dist(drone.position, left) < 0.15
    assert drone.calls == []


def test_a_silent_autopilot_gets_no_setpoints(ros):
    drone = handed_over(ros)
    drone.beating = False
    drone.wait_for_state(Status.STANDBY)
    drone.run(0.3)
    assert drone.run(1) == []


def test_disabled_in_flight_it_leaves_a_hover_and_falls_silent(ros):
    drone = handed_over(ros)
    drone.run(1)
    assert ros.call(SetBool, "enable", data=False).success
    drone.run(0.3)
    assert drone.run(1) == []
    assert drone.setpoints[-1].thrust == pytest.approx(HOVER_THROTTLE, abs=0.03)
    assert xyz(drone.setpoints[-1].body_rate) == pytest.approx([0, 0, 0], abs=0.05)


def test_it_arms_nothing_by_default(ros):
    drone = streaming(ros, 0.0)
    drone.mode = "OFFBOARD"
    drone.run(4)
    assert (drone.calls, drone.status.state) == ([], Status.STANDBY)


def test_if_asked_it_arms_once_for_each_hand_over(ros):
    drone = streaming(ros, 0.0, feedback={"mavros.arm": True})
    assert drone.calls == []
    drone.mode = "OFFBOARD"
    drone.wait_for_state(Status.READY)
    assert max(setpoint.thrust for setpoint in drone.run(1)) < HOVER_THROTTLE / 2
    drone.armed = False
    drone.wait_for_state(Status.STANDBY)
    drone.run(3)
    assert drone.calls == [("arming", True)]

    drone.mode = "POSCTL"
    drone.run(2)
    drone.mode = "OFFBOARD"
    drone.wait_for_state(Status.READY)
    assert drone.calls == [("arming", True)] * 2


@pytest.mark.parametrize("output", ["mavros", "body_rates"])
def test_the_simulated_robot_takes_off_and_lands(ros, output):
    statuses = ros.record(Status, "status", LATCHED)
    drone = Stack(ros, shared={"command.output": output})

    def reach(state):
        ros.wait_for(lambda: drone.connected and statuses and statuses[-1].state == state, f"the state {state}")

    reach(Status.READY)
    assert ros.trigger("take_off").success
    reach(Status.FLYING)
    drone.go_to((1, 0, 1.5), tolerance=0.1)
    assert ros.trigger("land").success
    reach(Status.READY)
    assert drone.position[2] < 0.1


def test_the_sim_node_serves_a_pilot(ros):
    states = ros.record(State, "mavros/state", STATE_QOS)
    setpoints = ros.record(AttitudeTarget, "mavros/setpoint_raw/attitude")
    drone = Stack(ros, shared={"command.output": "mavros"}, sim={"sim.autopilot.pilot": False})
    ros.wait_for(lambda: drone.connected and states and len(setpoints) > 100, "a stream of setpoints")
    assert (states[-1].armed, states[-1].mode) == (False, "POSCTL")
    assert ros.call(SetMode, "mavros/set_mode", custom_mode="OFFBOARD").mode_sent
    assert ros.call(CommandBool, "mavros/cmd/arming", value=True).success
    drone.wait_for_mode()
    ros.wait_for(lambda: (states[-1].armed, states[-1].mode) == (True, "OFFBOARD"), "the new state")
