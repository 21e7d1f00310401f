"""Poses, an IMU, legs and TF over ROS 2, from the sim node, the sensors node and a client of our own."""

import math

import numpy as np
import pytest
from fmppi.msg import FeedbackState, Status
from geometry_msgs.msg import PoseStamped, TransformStamped
from harness import LATCHED, Stack, seconds, xyz
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from sensor_msgs.msg import Imu
from tf2_msgs.msg import TFMessage

CAMERA = {"sim.odometry.rate": 20.0, "sim.odometry.latency": 0.04, "sim.imu.enabled": True}
STATIC = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def transform(parent, child, position, axis="z", angle=0.0):
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id = parent
    translation, rotation = message.transform.translation, message.transform.rotation
    translation.x, translation.y, translation.z = map(float, position)
    rotation.w = math.cos(angle / 2)
    setattr(rotation, axis, math.sin(angle / 2))
    return message


def test_it_flies_on_late_poses_and_an_imu_and_publishes_its_estimate(ros):
    stack = Stack(ros, shared={"state.source": "pose"}, feedback={"state.publish_tf": True}, sim=CAMERA)
    estimates, transforms = ros.record(Odometry, "feedback/odometry"), ros.record(TFMessage, "/tf")
    stack.wait_for_mode().go_to((1, 0.5, 1), yaw=1.5)
    assert ros.node.count_publishers("odometry") == 0

    for truth in stack.truths[-50:]:
        estimate = min(estimates, key=lambda m, truth=truth: abs(seconds(m.header.stamp) - seconds(truth.header.stamp)))
        assert (estimate.header.frame_id, estimate.child_frame_id) == ("odom", "base_link")
        assert math.dist(xyz(estimate.pose.pose.position), xyz(truth.pose.pose.position)) < 0.015
        assert math.dist(xyz(estimate.twist.twist.linear), xyz(truth.twist.twist.linear)) < 0.05
    last = transforms[-1].transforms[0]
    assert (last.header.frame_id, last.child_frame_id) == ("odom", "base_link")
    assert math.dist(xyz(last.transform.translation), stack.position) < 0.02


def test_mounts_and_goals_come_through_tf(ros):
    mounts = {
        "odometry.mount.position": [0.2, 0.0, 0.1],
        "odometry.mount.rpy": [0.0, 0.6, 0.0],
        "imu.mount.rpy": [math.pi, 0.0, 0.0],
        "sim.imu.enabled": True,
    }
    static = ros.node.create_publisher(TFMessage, "/tf_static", STATIC)
    links = [
        transform("base_link", "bracket", (0.2, 0, 0)),
        transform("bracket", "camera", (0, 0, 0.1), "y", 0.6),
        transform("base_link", "imu", (0, 0, 0), "x", math.pi),
    ]
    static.publish(TFMessage(transforms=links))
    stack = Stack(ros, sim=mounts)
    states, statuses = ros.record(FeedbackState, "feedback/state"), ros.record(Status, "status", LATCHED)
    stack.wait_for_mode()
    ros.wait_for(lambda: states and states[-1].child_frame_id == "base_link", "the mounts")
    stack.run(0.5)
    assert ros.node.count_publishers("/tf") == 0

    stack.send_goal((1, 0, 1), frame="map")
    ros.wait_for(lambda: statuses[-1].refusals)
    assert "TF has no current transform" in statuses[-1].last_refusal
    # In the map, odom is 2 m along x and turned a quarter to the left.
    moving = ros.publisher(TFMessage, "/tf", qos=10)

    def accepted():
        moving.publish(TFMessage(transforms=[transform("map", "odom", (2, 0, 0), "z", math.pi / 2)]))
        stack.send_goal((1, 0, 1), yaw=math.pi, frame="map")
        return statuses[-1].state != Status.READY

    ros.wait_for(accepted, "a take-off")
    stack.arrive((0, 1, 1))
    stack.run(1)
    assert stack.yaw == pytest.approx(math.pi / 2, abs=0.1)


def test_take_off_is_refused_with_the_cause_and_the_fix(ros):
    Stack(ros, sim={"sim.imu.enabled": True, "imu.mount.rpy": [math.pi, 0.0, 0.0]}).wait_for_mode().run(0.5)
    answer = ros.trigger("take_off")
    assert not answer.success and "gravity points the wrong way" in answer.message and "imu.mount.rpy" in answer.message


def test_it_trots_on_its_legs_and_an_imu(ros):
    stack = Stack(ros, robot="quadruped", shared={"state.source": "legs"}).wait_for_mode()
    stack.go_to((1, 0, 0.35), tolerance=0.1)
    assert ros.node.count_publishers("odometry") == 0


def test_the_sensors_node_spoils_another_simulators_measurements(ros):
    spoilt = {**CAMERA, "sim.odometry.drop_outs": [0.5, 0.8], "sim.imu.bias.angular_velocity": [0.3, 0.0, 0.0]}
    ros.start("sensors", {"state.source": "pose", "sim.noise.position": 0.01, **spoilt})
    poses, samples = ros.record(PoseStamped, "pose"), ros.record(Imu, "imu")
    odometry, imu = ros.publisher(Odometry, "exact/odometry"), ros.publisher(Imu, "exact/imu")
    ros.wait_for(lambda: ros.node.count_publishers("pose") and ros.node.count_publishers("imu"))

    def send(step):
        exact, inertial = Odometry(), Imu()
        exact.header.stamp = inertial.header.stamp = Time(nanoseconds=(100 + step) * 10**7).to_msg()
        exact.pose.pose.position.z, inertial.linear_acceleration.z = 2.0, 9.81
        odometry.publish(exact)
        imu.publish(inertial)
        ros.spin()
        return len(poses)

    ros.wait_for(lambda: send(0) == 0 and samples, "the first sample")
    counts = []
    for step in range(1, 200):
        ros.wait_for(lambda step=step: send(step) >= 0 and round(100 * seconds(samples[-1].header.stamp)) == 100 + step)
        counts.append(len(poses))
    stamps = [round(100 * seconds(m.header.stamp)) - 100 for m in poses]
    assert stamps[-20:] == list(range(stamps[-20], stamps[-1] + 1, 5)) and 45 in stamps and 80 in stamps
    assert not any(50 <= stamp < 80 for stamp in stamps)
    assert all(stamps[count - 1] <= step - 4 for step, count in enumerate(counts, 1) if count)
    assert np.std([m.pose.position.z for m in poses]) == pytest.approx(0.01, rel=0.5)
    assert np.mean([xyz(m.angular_velocity) for m in samples], axis=0) == pytest.approx([0.3, 0, 0], abs=0.005)
