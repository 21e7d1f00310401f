"""Clouds and grids reach the planner as drivers and map servers publish them, and it flies round them."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Point, Pose, Quaternion, Transform, TransformStamped, Vector3
from harness import AIRBORNE, LATCHED, Stack, xyz
from nav_msgs.msg import MapMetaData, OccupancyGrid
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

# The obstacles are pillars of one radius, each in a place of its own.
MAPPED, COSTLY, FILMED, SCANNED = np.array([[-2, 3], [1, -4], [1.5, 0.05], [4, 4]])
RADIUS, PROPELLERS, CUBE = 0.3, 0.3, 0.15
MAP_IN_ODOM = np.array([-20.0, 10.0])  # and turned by a quarter
CAMERA_ON_BODY = np.array([0.1, 0.0, 0.05])
OPTICAL_AXES = np.array([[0, 0, 1], [-1, 0, 0], [0, -1, 0]])


def transform(parent, child, position, rotation):
    translation = Vector3(x=position[0], y=position[1], z=position[2])
    return TransformStamped(
        header=Header(frame_id=parent),
        child_frame_id=child,
        transform=Transform(translation=translation, rotation=rotation),
    )


def grid_of(frame, pillar, resolution, size):
    """A square grid whose corner is 5 m short of the pillar on both axes. It is unknown but for the pillar."""
    x, y = (np.mgrid[:size, :size][::-1] + 0.5) * resolution - 5
    cells = np.where(np.hypot(x, y) < RADIUS, 100, -1).astype(np.int8)
    origin = Pose(position=Point(x=pillar[0] - 5, y=pillar[1] - 5))
    grid = OccupancyGrid(
        header=Header(frame_id=frame), info=MapMetaData(resolution=resolution, width=size, height=size, origin=origin)
    )
    grid.data.frombytes(cells.tobytes())
    return grid


def cloud_of(header, points, kind="<f4", padding=0):
    """An organised cloud, with a colour before the coordinates."""
    records = np.zeros(points.shape[:2], [("rgb", "<f4"), ("z", kind), ("x", kind), ("y", kind)])
    records["x"], records["y"], records["z"] = np.moveaxis(points, -1, 0)
    types = {4: PointField.FLOAT32, 8: PointField.FLOAT64}
    cloud = PointCloud2(header=header, height=len(records), width=records.shape[1], is_bigendian=kind[0] == ">")
    cloud.fields = [
        PointField(name=name, offset=offset, datatype=types[field.itemsize], count=1)
        for name, (field, offset) in records.dtype.fields.items()
    ]
    cloud.point_step, cloud.row_step = records.itemsize, records[0].nbytes + padding
    cloud.data.frombytes(b"".join(row.tobytes() + bytes(padding) for row in records))
    return cloud


def surface(pillar, rows, columns):
    z, angle = np.meshgrid(np.linspace(-1.5, 3.5, rows), np.linspace(0, 2 * math.pi, columns), indexing="ij")
    return np.stack([pillar[0] + RADIUS * np.cos(angle), pillar[1] + RADIUS * np.sin(angle), z], axis=-1)


def photograph(truth, pillar):
    """The pillar in the camera's optical frame, with NaN for what is behind the camera."""
    q = truth.pose.pose.orientation
    cross = np.cross(np.eye(3), [q.x, q.y, q.z])
    attitude = np.eye(3) + 2 * q.w * cross + 2 * cross @ cross
    points = ((surface(pillar, 80, 30) - xyz(truth.pose.pose.position)) @ attitude - CAMERA_ON_BODY) @ OPTICAL_AXES
    points[points[..., 2] < 0.2] = math.nan
    return cloud_of(Header(stamp=truth.header.stamp, frame_id="camera_optical"), points, padding=8)


def shown_at(stack, pillar, beside=()):
    """Waits until the planner draws the pillar, and returns whether it draws nothing else but those beside it."""

    def cubes():
        markers = [marker for array in stack.drawings for marker in array.markers if marker.ns == "obstacles"]
        stack.drawings.clear()
        places = np.array([xyz(point)[:2] for marker in markers[-1:] for point in marker.points]).reshape(-1, 2)
        return [places] if np.any(np.linalg.norm(places - pillar, axis=1) < RADIUS) else None

    stack.drawings.clear()
    stack.run(0.04)
    (places,) = stack.ros.wait_for(cubes, f"a pillar at {pillar}", hold=True)
    return np.linalg.norm(places[:, None] - [pillar, *beside], axis=2).min(axis=1).max() < RADIUS + CUBE


@pytest.fixture(scope="module")
def stack(module_ros):
    """A quadrotor whose map was published before it started. TF has a camera's mount, and not the body's pose."""
    ros, half = module_ros, math.sqrt(0.5)
    mounts = [
        transform("odom", "map", [*MAP_IN_ODOM, 0.0], Quaternion(z=half, w=half)),
        transform("base_link", "camera_optical", CAMERA_ON_BODY, Quaternion(x=-0.5, y=0.5, z=-0.5, w=0.5)),
    ]
    x, y = MAPPED - MAP_IN_ODOM
    ros.publisher(TFMessage, "/tf_static", 0, LATCHED).publish(TFMessage(transforms=mounts))
    ros.publisher(OccupancyGrid, "obstacles/grid", 0, LATCHED).publish(grid_of("map", (y, -x), 0.05, 1000))
    stack = Stack(ros, sim=AIRBORNE).wait_for_mode()
    stack.drawings = ros.record(MarkerArray, "markers")
    return stack


def test_a_map_that_was_latched_before_the_start_is_replaced_by_a_volatile_costmap(stack):
    assert shown_at(stack, MAPPED)
    costmaps = stack.ros.publisher(OccupancyGrid, "obstacles/grid", subscribers=2)
    stack.ros.deliver(costmaps, grid_of("odom", COSTLY, 0.1, 100))
    assert shown_at(stack, COSTLY)
    stack.ros.deliver(costmaps, OccupancyGrid())


def test_it_flies_round_what_a_late_best_effort_camera_sees_and_warns_when_that_stops(stack):
    ros, goal = stack.ros, (3, 0, 1)
    camera = ros.publisher(PointCloud2, "obstacles/cloud", qos=qos_profile_sensor_data)
    stack.run(0.5)
    camera.publish(photograph(stack.truths[-1], FILMED))
    shown_at(stack, FILMED)
    stack.send_goal(goal)
    while math.dist(stack.position, goal) > 0.3:
        assert stack.time < 10, f"the robot is at {stack.position}"
        camera.publish(photograph(stack.truths[-10], FILMED))
        stack.run(0.1)
    assert np.linalg.norm(stack.positions_since(0)[:, :2] - FILMED, axis=1).min() > RADIUS + PROPELLERS
    assert shown_at(stack, FILMED), "the pillar is smeared"
    assert "cloud" not in stack.planner.log
    stack.run(1.1)
    assert "camera_optical" in ros.wait_for_diagnostic("/planner", "warning.cloud_stopped", hold=True)


def test_bad_clouds_are_refused_by_name_and_a_large_reliable_one_arrives(stack):
    ros = stack.ros
    clouds = ros.publisher(PointCloud2, "obstacles/cloud", subscribers=2)
    short, huge, lost = (cloud_of(Header(frame_id="odom"), surface(MAPPED, 4, 2)) for _ in range(3))
    short.height, huge.width, lost.header.frame_id = 5, 5_000_000, "moon"
    for cloud, reason in (short, "its data has 128 bytes"), (huge, "20000000 points"), (lost, '"moon"'):
        for _ in range(5):
            ros.deliver(clouds, cloud)
            stack.run(0.02)
        ros.wait_for_log(stack.planner, reason)
    ros.deliver(clouds, cloud_of(Header(frame_id="odom"), surface(SCANNED, 480, 640), ">f8"))
    assert shown_at(stack, SCANNED, beside=[FILMED, COSTLY])
    assert stack.planner.log.count("refused a cloud on obstacles/cloud") == 3


def test_a_robot_without_sight_does_not_subscribe(ros):
    ros.start("planner", robot="pendulum")
    ros.wait_for(lambda: ros.parameters("/planner").get("rate"), "the planner")
    assert ros.node.count_subscribers("command/pose") and not ros.node.count_subscribers("obstacles/cloud")
