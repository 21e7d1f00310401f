"""Orders as users send them, and the status topic that answers, in closed loop with the sim node."""

import math

import numpy as np
import pytest
from builtin_interfaces.msg import Duration
from fmppi.msg import Obstacle, Obstacles, PlannerMemory, Status
from geometry_msgs.msg import Point, Pose, PoseStamped, Transform, Twist, TwistStamped, Vector3
from harness import AIRBORNE, LATCHED, PREFIX, Stack, best_effort, xyz
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_msgs.msg import Header
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint


def goal_at(x, y, z):
    return PoseStamped(pose=Pose(position=Point(x=float(x), y=float(y), z=float(z))))


def trajectory_through(positions, interval):
    """With its velocities left at zero, as many planners leave them."""
    return MultiDOFJointTrajectory(
        points=[
            MultiDOFJointTrajectoryPoint(
                time_from_start=Duration(sec=int(i * interval), nanosec=int(i * interval % 1 * 1e9)),
                transforms=[Transform(translation=Vector3(x=float(x), y=float(y), z=float(z)))],
                velocities=[Twist()],
            )
            for i, (x, y, z) in enumerate(positions)
        ]
    )


def states(statuses):
    names = [status.state for status in statuses]
    return [name for name, before in zip(names, [None, *names], strict=False) if name != before]


@pytest.mark.parametrize("robot", ["quadrotor", "quadruped"])
def test_the_example_visits_three_goals_and_lands(ros, robot):
    stack = Stack(ros, robot=robot, sim={"sim.start.posture": "lying"} if robot == "quadruped" else {})
    statuses = ros.record(Status, "status", QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL))
    stack.wait_for_mode()
    example = ros.run([PREFIX / "lib/fmppi/three_goals"], "example")
    assert stack.run_until(lambda: not example.running, 120) and example.wait() == 0

    track = stack.positions_since(0)[:, :2]
    first, second = (np.linalg.norm(track - goal, axis=1) for goal in ((1, 0), (1, 1)))
    assert max(first.min(), second.min(), np.linalg.norm(track[-1])) < 0.12 and first.argmin() < second.argmin()
    stack.run(1)
    if robot == "quadrotor":
        assert states(statuses)[-5:] == [Status.READY, Status.TAKING_OFF, Status.FLYING, Status.LANDING, Status.READY]
        assert stack.position[2] < 0.01
    else:
        assert states(statuses)[-3:] == [Status.STANDING, Status.LYING_DOWN, Status.LYING] and stack.position[2] < 0.16


def test_enabling_moves_nothing_and_the_status_says_why(ros):
    stack = Stack(ros, feedback={"start_enabled": False})
    statuses = ros.record(Status, "status", LATCHED)
    ros.wait_for(lambda: stack.truths and stack.time > 0.5 and statuses)
    stack.send_goal((0, 0, 1))
    ros.wait_for(lambda: statuses[-1].refusals)
    assert statuses[-1].state == Status.DISABLED and "call enable first" in statuses[-1].last_refusal
    example = ros.run([PREFIX / "lib/fmppi/three_goals"], "example")
    assert example.wait() == 1 and "call enable first" in example.log

    assert stack.enable().success
    stack.wait_for_mode().run(2)
    assert stack.positions_since(0)[:, 2].max() < 0.01 and statuses[-1].state == Status.READY

    # The robot's time stands still between these calls, as it may for a quick script.
    assert stack.enable(False).success and stack.enable().success and ros.trigger("take_off").success
    assert stack.run_until(lambda: statuses[-1].goal_reached, 6) and stack.position[2] > 0.5
    assert stack.enable(False).success
    stack.run(2)
    assert stack.enable().success
    stack.run(3)
    assert stack.positions_since(stack.time - 3)[:, 2].max() < 0.01

    late = ros.record(Status, "status", LATCHED)
    assert ros.wait_for(lambda: late, hold=True)[-1].state == Status.READY and late[-1].header.frame_id == "odom"


def test_every_kind_of_publisher_reaches_the_planner(hovering):
    ros, kinds = hovering.ros, ((r, d) for r in ("BEST_EFFORT", "RELIABLE") for d in ("VOLATILE", "TRANSIENT_LOCAL"))
    statuses = ros.record(Status, "status", LATCHED)
    for i, (reliability, durability) in enumerate(kinds):
        qos = QoSProfile(depth=1, reliability=ReliabilityPolicy[reliability], durability=DurabilityPolicy[durability])
        for kind, topic, message, end in [
            (PoseStamped, "command/pose", goal_at(0.1 * i, 0.1, 1), (0.1 * i, 0.1, 1)),
            (MultiDOFJointTrajectory, "command/trajectory", trajectory_through([(0.1 * i, 0, 1)], 1), (0.1 * i, 0, 1)),
        ]:
            publisher = ros.publisher(kind, topic, qos=qos)

            def taken(publisher=publisher, message=message, end=end):
                publisher.publish(message)
                return math.dist(xyz(statuses[-1].goal.position), end) < 1e-6

            ros.wait_for(lambda: statuses and taken(), f"an order on {topic}, {reliability} and {durability}")
            ros.node.destroy_publisher(publisher)
            hovering.run(0.2)


def test_what_was_latched_before_the_start_is_taken(ros):
    pillar = Obstacle(position=Point(x=1.5, y=0.1), radius=0.4)
    ros.publisher(Obstacles, "obstacles", 0, LATCHED).publish(Obstacles(obstacles=[pillar]))
    ros.publisher(PoseStamped, "command/pose", 0, LATCHED).publish(goal_at(3, 0, 1))
    stack = Stack(ros, sim=AIRBORNE).wait_for_mode()
    stack.arrive((3, 0, 1), tolerance=0.1, limit=60)
    assert np.linalg.norm(stack.positions_since(0)[:, :2] - [1.5, 0.1], axis=1).min() > 0.4

    # A planner that starts again finds the same goal, which must not undo the landing.
    statuses = ros.record(Status, "status", LATCHED)
    assert ros.trigger("land").success
    assert stack.run_until(lambda: statuses and statuses[-1].state == Status.READY, 8)
    stack.restart_planner()
    ros.wait_for(lambda: "latched" in statuses[-1].last_refusal, "the refusal")
    stack.run(2)
    assert stack.position[2] < 0.01


def test_a_publisher_that_cannot_connect_is_told_the_fix(ros):
    planner = ros.start("planner")
    ros.publisher(TwistStamped, "cmd_vel", 0)
    ros.publisher(Pose, "command/pose", 0)
    ros.publisher(PoseStamped, "odometry", 0)
    ros.wait_for_log(planner, "command.stamped_velocity: true")
    ros.wait_for_log(planner, "wrap the pose in a PoseStamped")
    ros.wait_for_log(
        planner, "/odometry sends geometry_msgs/msg/PoseStamped, and this node takes nav_msgs/msg/Odometry"
    )
    feedback = ros.start("feedback")
    ros.publisher(PlannerMemory, "planner/memory", 0, best_effort())
    ros.wait_for_log(feedback, "set its reliability to reliable")


def test_each_distinct_refusal_is_logged_once_and_stays_text(hovering):
    ros, frames = hovering.ros, ["moon", "mars", "moon", "a\nb\x1b[31m%s", "mars"]
    statuses = ros.record(Status, "status", LATCHED)
    for count, frame in enumerate(frames, 1):
        hovering.send_goal((5, 0, 1), frame=frame)
        ros.wait_for(lambda count=count: statuses and statuses[-1].refusals == count)
        assert statuses[-1].last_refusal.isprintable()
    hovering.send_goal((math.nan, 0, 1))
    ros.wait_for(lambda: "not finite" in hovering.planner.log)

    odometry = Odometry(header=Header(stamp=hovering.truths[-1].header.stamp, frame_id="x\n[ERROR] y\x1b[2J"))
    odometry.pose.pose.orientation.w = 1.0
    publisher = ros.publisher(Odometry, "odometry", 2)
    ros.wait_for(lambda: publisher.publish(odometry) or "another frame" in hovering.feedback.log)
    log = hovering.planner.log + hovering.feedback.log
    assert [log.count(text) for text in ('"moon"', '"mars"', r'"a\nb\x1b[31m%s"')] == [1, 1, 1]
    assert r"x\n[ERROR] y\x1b[2J" in log and "\x1b[2J" not in log and "\x1b[31m%" not in log
    assert all(value.isprintable() for status in ros.statuses.values() for value in status.values())


def test_a_stamped_velocity_in_the_odometrys_frame_ignores_the_heading(ros):
    stack = Stack(ros, planner={"command.stamped_velocity": True}, sim={**AIRBORNE, "sim.start.yaw": math.pi / 2})
    stack.wait_for_mode()
    publisher = ros.publisher(TwistStamped, "cmd_vel")
    for _ in range(40):
        publisher.publish(TwistStamped(header=Header(frame_id="odom"), twist=Twist(linear=Vector3(x=0.5))))
        stack.run(0.05)
    assert stack.position[0] > 0.6 and abs(stack.position[1]) < 0.1 and abs(stack.yaw - math.pi / 2) < 0.1


def send_circles(stack, count, interval):
    """Circles of 1 m at 0.5 m/s, from the hover. Returns their last point."""
    angles = np.arange(count) * interval / 2
    circles = np.column_stack([np.sin(angles), 1 - np.cos(angles), np.ones_like(angles)])
    publisher = stack.ros.publisher(MultiDOFJointTrajectory, "command/trajectory")
    stack.ros.deliver(publisher, trajectory_through(circles, interval))
    return circles[-1]


def off_the_circle(stack):
    return np.abs(np.linalg.norm(stack.positions_since(0) - [0, 1, 1], axis=1) - 1).max()


def test_the_largest_trajectory_is_flown(hovering):
    statuses = hovering.ros.record(Status, "status", LATCHED)
    end = send_circles(hovering, 100_000, 0.01)
    assert hovering.run_until(lambda: hovering.position[1] > 1, 120)
    assert off_the_circle(hovering) < 0.15
    assert xyz(statuses[-1].goal.position) == pytest.approx(end)


def test_a_restarted_planner_keeps_its_parameters_and_the_velocity(hovering):
    ros, tuned = hovering.ros, {"limits.speed": 0.4, "command.velocity_timeout": 30.0, "robot.mass": 1.35}
    memories = ros.record(PlannerMemory, "feedback/memory", LATCHED)
    assert ros.parameters("/planner").set_atomically(tuned).successful
    velocities = ros.publisher(Twist, "cmd_vel")
    while not (memories and memories[-1].velocity.linear.x):  # cmd_vel is best effort, so the first may be lost
        assert hovering.time < 30
        velocities.publish(Twist(linear=Vector3(x=1.0)))
        hovering.run(0.05)
    ros.node.destroy_publisher(velocities)
    hovering.restart_planner()
    ros.wait_for_log(hovering.planner, "took up the parameters")
    hovering.run(4)
    assert hovering.pace == pytest.approx(0.4, abs=0.05)
    assert ros.parameters("/planner").dump(list(tuned)) == tuned
    assert ros.parameters("/feedback").get("robot.mass") == 1.35


def test_a_restarted_planner_flies_the_rest_of_a_long_trajectory(hovering):
    statuses = hovering.ros.record(Status, "status", LATCHED)
    end = send_circles(hovering, 5000, 0.05)
    assert hovering.run_until(lambda: hovering.position[1] > 0.5, 30)
    hovering.restart_planner()
    assert hovering.run_until(lambda: hovering.position[0] < -0.9, 15)
    assert off_the_circle(hovering) < 0.15
    assert xyz(statuses[-1].goal.position) == pytest.approx(end) and not statuses[-1].goal_reached
