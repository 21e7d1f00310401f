"""Our worlds, models and bridge settings in real Gazebo: through our relay, and through the real bridge."""

import contextlib
import math
import os
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from ament_index_python.packages import get_packages_with_prefixes
from harness import PREFIX, TIMEOUT, xyz
from in_gazebo import Relayed, need_gazebo
from launched import Launched, needs_ros2
from relay import STEPPER
from sensor_msgs.msg import Imu

GAZEBO = PREFIX / "share/fmppi/gazebo"
# Behind the real bridge Gazebo waits for no controller, so the worlds run slowly enough for two cores.
STEPS_PER_SECOND = os.environ.get("FMPPI_GAZEBO_STEPS", "400")

needs_bridge = pytest.mark.skipif("ros_gz_bridge" not in get_packages_with_prefixes(), reason="no ros_gz_bridge")


def gz(env, *words):
    result = subprocess.run(["gz", *words], env=env, capture_output=True, text=True, timeout=TIMEOUT, check=True)
    return (result.stdout + result.stderr).strip()


@contextlib.contextmanager
def relayed(ros, name):
    need_gazebo(STEPPER)
    with contextlib.closing(Relayed(ros, name)) as robot:
        yield robot.wait_for_mode()


@contextlib.contextmanager
def bridged(ros, name):
    need_gazebo(shutil.which("gz"))
    robot = Launched(ros, name, sim="gazebo", headless="true", gz_args=f"-z {STEPS_PER_SECOND}")
    yield robot.wait_for_mode()
    robot.press_ctrl_c()


@pytest.fixture(params=[relayed, pytest.param(bridged, marks=[needs_ros2, needs_bridge])])
def in_gazebo(request, ros):
    """Starts a robot by its name."""
    with contextlib.ExitStack() as started:
        yield lambda name: started.enter_context(request.param(ros, name))


def drive(robot, done, limit, **velocity):
    """Drives until done() is true, and returns the positions on the way."""
    start, began = robot.time, time.monotonic()
    assert robot.drive_until(done, limit, **velocity), robot.position
    took = robot.time - start
    print(f"drove for {took:.1f} s, at {took / (time.monotonic() - began):.2f} times real time")
    return robot.positions_since(start)


def reset_world(robot, world):
    before = robot.time
    request = ["--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean", "--req", "reset: {all: true}"]
    gz(robot.ros.env, "service", "-s", f"/world/{world}/control", "--timeout", "20000", *request)
    robot.ros.wait_for(lambda: robot.time < before, "the clock to restart")
    del robot.truths[:-1]


@pytest.mark.parametrize("file", sorted(GAZEBO.glob("**/*.sdf")), ids=lambda file: str(file.relative_to(GAZEBO)))
def test_sdformat_finds_the_file_valid(file):
    need_gazebo(shutil.which("gz"))
    assert gz({**os.environ, "SDF_PATH": str(GAZEBO / "models")}, "sdf", "--check", file) == "Valid."


def hold(drone, goal, yaw=0.0):
    drone.go_to(goal, yaw).run(2)
    start = drone.time
    drone.run(2)
    error = np.linalg.norm(drone.positions_since(start) - goal, axis=1).max()
    print(f"within {error:.4f} m of {goal}")
    assert error < 0.05


def test_the_quadrotor_takes_off_turns_two_circles_and_survives_a_reset(in_gazebo):
    drone = in_gazebo("quadrotor")
    assert drone.position[2] < 0.06
    goal = (2, 1, 1.5)
    hold(drone, goal)
    assert "twist" not in drone.log, "Gazebo's odometry is sound"
    imu = drone.ros.record(Imu, "/exact/imu")
    assert xyz(drone.ros.wait_for(lambda: imu, "the IMU")[0].linear_acceleration) == pytest.approx(
        [0, 0, 9.81], abs=0.5
    )
    drone.ros.forget("/exact/imu")

    # Each circle passes -120°, where Gazebo's odometry reports a false spin.
    headings = [drone.yaw]

    def turned_twice():
        headings.append(headings[-1] + math.remainder(drone.yaw - headings[-1], math.tau))
        return headings[-1] - headings[0] > 2 * math.tau

    drift = np.linalg.norm(drive(drone, turned_twice, 25, turn=1.0) - goal, axis=1).max()
    print(f"two circles within {drift:.4f} m")
    assert drift < 0.1

    reset_world(drone, "quadrotor")
    drone.run(2)
    assert math.dist(drone.position, (0, 0, 0.05)) < 0.05, "after a reset it waits on the ground"
    hold(drone, (-1, 0, 1))


def stand(dog):
    assert dog.ros.trigger("/take_off").success
    assert dog.run_until(lambda: abs(dog.position[2] - 0.35) < 0.02 and dog.speed < 0.05, 10), dog.position
    dog.run(1)


def test_the_quadruped_stands_up_and_trots_five_metres(in_gazebo):
    dog = in_gazebo("quadruped")
    stand(dog)
    # Gazebo spawns it on straight legs, so it has to lie down before it can show that it stands up.
    assert dog.ros.trigger("/land").success
    assert dog.run_until(lambda: dog.position[2] < 0.16, 10), dog.position
    dog.run(2)
    stand(dog)

    origin = dog.position
    path = drive(dog, lambda: dog.position[0] - origin[0] > 5, 15, forward=0.5)
    side, height = path[:, 1] - origin[1], path[:, 2]
    print(f"{abs(side).max():.3f} m aside, height off by {abs(height - 0.35).max():.3f} m")
    assert abs(side).max() < 0.3
    assert abs(height - 0.35).max() < 0.05

    reset_world(dog, "quadruped")
    stand(dog)


def test_the_demo_flies_in_gazebo(tmp_path):
    need_gazebo(STEPPER)
    simulate = Path(__file__).parents[1] / "scripts/gazebo/simulate.py"
    no_window = {**os.environ, "DISPLAY": "", "WAYLAND_DISPLAY": ""}
    demo = [PREFIX / "lib/fmppi/demo", "--gazebo", simulate]
    result = subprocess.run(demo, cwd=tmp_path, env=no_window, capture_output=True, text=True, timeout=5 * TIMEOUT)
    assert result.stdout.endswith("success\n"), result.stdout + result.stderr
