"""The quadrotor's topics and services, in closed loop with the sim node."""

import math
import subprocess

import numpy as np
import pytest
from builtin_interfaces.msg import Duration
from fmppi.msg import Obstacle, Obstacles
from geometry_msgs.msg import Point, Transform, Twist, TwistStamped, Vector3
from harness import LATCHED, PREFIX, Stack, seconds, xyz
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint
from visualization_msgs.msg import MarkerArray


def test_two_robots_in_two_namespaces(ros):
    first = Stack(ros, namespace="/uav1")
    second = Stack(ros, namespace="/uav2", shared={"robot.mass": 1.1})
    first.wait_for_mode().send_goal((1, 0, 1))
    second.wait_for_mode().send_goal((0, -1, 1.5), yaw=1.0)
    first.arrive((1, 0, 1))
    second.arrive((0, -1, 1.5))
    assert second.run_until(lambda: abs(second.yaw - 1) < 0.05, 3) and abs(first.yaw) < 0.05
    assert (
        ros.parameters("/uav2/feedback").get("robot.mass") == 1.1 != ros.parameters("/uav1/feedback").get("robot.mass")
    )


def test_it_idles_takes_off_and_lands(ros):
    stack = Stack(ros).wait_for_mode()
    stack.run(1)
    assert np.abs(stack.positions_since(0)).max() < 0.01
    assert ros.trigger("take_off").success
    assert stack.run_until(lambda: stack.position[2] > 0.5, 5)
    assert ros.trigger("land").success
    assert stack.run_until(lambda: stack.position[2] < 0.01, 10)


def waypoint(t, position, velocity):
    return MultiDOFJointTrajectoryPoint(
        time_from_start=Duration(sec=int(t), nanosec=round(t % 1 * 1e9)),
        transforms=[Transform(translation=Vector3(x=position[0], y=position[1], z=position[2]))],
        velocities=[Twist(linear=Vector3(x=velocity[0], y=velocity[1], z=velocity[2]))],
    )


def test_a_trajectory_is_followed_on_time(hovering):
    def path(t):
        return [0.5 * (1 - math.cos(1.5 * t)), 0.0, 1.0], [0.75 * math.sin(1.5 * t), 0.0, 0.0]

    publisher = hovering.ros.publisher(MultiDOFJointTrajectory, "command/trajectory")
    trajectory = MultiDOFJointTrajectory(points=[waypoint(i / 8, *path(i / 8)) for i in range(49)])
    trajectory.header.stamp = hovering.truths[-1].header.stamp
    start = hovering.time
    hovering.ros.deliver(publisher, trajectory)
    hovering.run(5)
    errors = [
        math.dist(xyz(truth.pose.pose.position), path(t)[0])
        for truth in hovering.truths
        if 2 < (t := seconds(truth.header.stamp) - start) < 5
    ]
    assert max(errors) < 0.1


@pytest.mark.parametrize("stamped", [False, True])
def test_cmd_vel_moves_along_the_heading_until_it_stops(ros, stamped):
    stack = Stack(ros, planner={"command.stamped_velocity": stamped}, sim={"sim.start.yaw": math.pi / 2})
    stack.wait_for_mode().go_to((0, 0, 1), yaw=math.pi / 2)
    twist = Twist(linear=Vector3(x=0.5))
    message = TwistStamped(twist=twist) if stamped else twist
    publisher = ros.publisher(type(message), "cmd_vel")
    while stack.position[1] < 1:
        assert stack.time < 30
        publisher.publish(message)
        stack.run(0.05)
    assert stack.pace == pytest.approx(0.5, abs=0.1) and abs(stack.position[0]) < 0.1
    stack.run(3)
    assert stack.pace < 0.1


def test_obstacles_from_the_topic_are_avoided(hovering):
    ros, pillar = hovering.ros, Obstacle(position=Point(x=2.0, y=0.1), radius=0.4)
    ros.deliver(ros.publisher(Obstacles, "obstacles", subscribers=2), Obstacles(obstacles=[pillar]))
    hovering.run(0.2)
    hovering.go_to((4, 0, 1), tolerance=0.1)
    assert np.linalg.norm(hovering.positions_since(0)[:, :2] - [2, 0.1], axis=1).min() > 0.4


def test_a_restarted_planner_still_knows_the_obstacles(hovering):
    ros, pillar = hovering.ros, Obstacle(position=Point(x=1.5, y=0.1), radius=0.4)
    kept = ros.record(Obstacles, "feedback/obstacles", LATCHED)
    ros.deliver(ros.publisher(Obstacles, "obstacles", subscribers=2), Obstacles(obstacles=[pillar]))
    ros.wait_for(lambda: kept, hold=True)
    hovering.restart_planner()
    hovering.run(1)
    hovering.go_to((3, 0, 1), tolerance=0.1)
    assert np.linalg.norm(hovering.positions_since(0)[:, :2] - [1.5, 0.1], axis=1).min() > 0.4


def test_bad_orders_are_refused_by_name(hovering):
    ros = hovering.ros
    trajectories = ros.publisher(MultiDOFJointTrajectory, "command/trajectory")
    obstacles = ros.publisher(Obstacles, "obstacles", subscribers=2)
    no_transform = MultiDOFJointTrajectory(points=[MultiDOFJointTrajectoryPoint()])
    for send, reason in [
        (lambda: hovering.send_goal((5, 0, 1), frame="moon"), "moon"),
        (lambda: hovering.send_goal((math.nan, 0, 1)), "finite"),
        (lambda: ros.deliver(trajectories, no_transform), "transform"),
        (lambda: ros.deliver(obstacles, Obstacles(obstacles=[Obstacle(radius=1.0)] * 5000)), "obstacles"),
    ]:
        send()
        hovering.run(0.2)
        assert reason in ros.current_diagnostics("/planner")["warning.order_refused"]
    assert math.dist(hovering.position, (0, 0, 1)) < 0.1


def test_markers_show_the_plan(hovering):
    hovering.go_to((0.5, 0, 1))
    drawings = hovering.ros.record(MarkerArray, "markers")
    hovering.ros.wait_for(lambda: drawings)
    markers = {marker.ns: marker for marker in drawings[-1].markers}
    assert set(markers) == {"path", "samples", "goal"}
    assert {marker.header.frame_id for marker in markers.values()} == {"odom"}
    assert xyz(markers["goal"].pose.position) == pytest.approx([0.5, 0, 1])
    assert len(markers["samples"].points) % 2 == 0
    for name in "path", "samples":
        assert xyz(markers[name].points[0]) == pytest.approx([0.5, 0, 1], abs=0.3)


def test_diagnostics_give_the_rates(hovering):
    hovering.run(2)
    planner, feedback = map(hovering.ros.current_diagnostics, ("/planner", "/feedback"))
    # A rate is counted over one second, so it can be a tick out.
    assert float(planner["rate_hz"]) == pytest.approx(50, abs=1.1)
    assert float(feedback["rate_hz"]) == pytest.approx(200, abs=2)
    assert 0 < float(planner["ess"]) <= float(planner["samples"]) and float(planner["solve_time_ms"]) > 0
    assert float(feedback["policy_age_ms"]) < 30


def test_a_recording_is_written_on_request_and_replays(hovering):
    answer = hovering.ros.trigger("write_recording")
    assert answer.success and answer.message.startswith(str(hovering.ros.folder))
    subprocess.run([PREFIX / "bin/fmppi", "replay", answer.message], check=True, cwd=hovering.ros.folder)


def test_control_resumes_when_the_clock_restarts(hovering):
    hovering.run(1)
    assert hovering.ros.trigger("sim/reset").success
    hovering.ros.clock.restart()
    hovering.ros.wait_for(lambda: 0.1 < hovering.time < 1)
    hovering.go_to((0.5, 0, 1))
    planner, feedback = map(hovering.ros.current_diagnostics, ("/planner", "/feedback"))
    assert planner["faults.clock_restarted"] == feedback["faults.clock_restarted"] == "1"
    assert "faults.planner_lost" not in feedback


@pytest.mark.parametrize("role", ["planner", "feedback"])
def test_a_silent_clock_is_named(ros, role):
    node = ros.start(role, {"use_sim_time": True})
    assert "use_sim_time" in ros.wait_for_diagnostic(f"/{role}", "warning.clock_silent")
    assert "no /clock" in node.log
    assert node.stop() == 0
