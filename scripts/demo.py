#!/usr/bin/env python3
"""Runs the sim, planner and feedback nodes over ROS 2, sends the robot to a goal, and says how it went."""

import argparse
import contextlib
import math
import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import rclpy
from ament_index_python.packages import get_package_prefix
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

PREFIX = Path(get_package_prefix("fmppi"))
SHARE = PREFIX / "share/fmppi"


@dataclass
class Trip:
    offset: tuple[float, float, float]  # from where the robot is ready, m
    tolerance: float  # m
    preparation: float  # s before the goal is sent
    duration: float  # s after it


TRIPS = {
    "quadrotor": Trip(offset=(1.0, 0.0, 0.5), tolerance=0.05, preparation=0.5, duration=5.0),
    "quadruped": Trip(offset=(2.0, 0.0, 0.0), tolerance=0.15, preparation=3.0, duration=7.0),
}


class DemoError(Exception):
    pass


def stay_on_this_host() -> None:
    """Keeps the demo from reaching a real robot on the network."""
    os.environ["ROS_DOMAIN_ID"] = os.environ.get("FMPPI_DOMAIN_ID") or str(random.randrange(20, 100))
    os.environ.update(GZ_IP="127.0.0.1", GZ_PARTITION=f"fmppi-demo-{os.getpid()}")
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    for name in "ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "FASTRTPS_DEFAULT_PROFILES_FILE":
        os.environ.pop(name, None)
    # A profile of the user's may name peers. Ours only makes discovery quick.
    spelling = "FASTDDS" if os.environ.get("ROS_DISTRO", "") > "jazzy" else "FASTRTPS"
    os.environ[f"{spelling}_DEFAULT_PROFILES_FILE"] = str(SHARE / "params/fastdds.xml")
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def commands(robot: str, out: Path, sim_time: bool, gazebo: Path | None) -> dict[str, list[str]]:
    """The command line of each node."""
    files = [SHARE / "params" / f"{robot}.yaml"]
    if gazebo:
        files += (SHARE / "gazebo/params").glob(f"{robot}.yaml")

    def node(name: str, *assignments: str) -> list[str]:
        command = [str(PREFIX / "lib/fmppi" / name), "--ros-args", "--disable-external-lib-logs"]
        command += [word for file in files for word in ("--params-file", str(file))]
        clock = f"use_sim_time:={str(sim_time or bool(gazebo)).lower()}"
        return command + [word for text in (clock, *assignments) for word in ("-p", text)]

    # Only a recording of the whole run replays exactly.
    recorder = f'recorder.directory:="{out.resolve()}"', "recorder.keep:=1", "recorder.size:=64"
    return {
        "planner": node("planner"),
        "feedback": node("feedback", "start_enabled:=true", *recorder),
        "sim": [str(gazebo.resolve()), robot] if gazebo else node("sim", "sim.patience:=30.0"),
    }


@contextlib.contextmanager
def running_nodes(command_lines: dict[str, list[str]]) -> Iterator[dict[str, subprocess.Popen[bytes]]]:
    nodes = {}
    try:
        for name, command in command_lines.items():
            nodes[name] = subprocess.Popen(command)
        yield nodes
    finally:
        for node in nodes.values():
            node.send_signal(signal.SIGINT)
        for node in nodes.values():
            try:
                node.wait(timeout=10)
            except subprocess.TimeoutExpired:
                node.kill()


class Pilot(Node):
    """Watches the robot and gives it its goal."""

    def __init__(self, nodes: dict[str, subprocess.Popen[bytes]], truth_topic: str) -> None:
        super().__init__("demo")
        self.nodes = nodes
        self.truth = Odometry()
        self.figures: dict[str, dict[str, str]] = {"/planner": {}, "/feedback": {}}
        self.create_subscription(Odometry, truth_topic, self.take_truth, 1)
        self.create_subscription(DiagnosticArray, "/diagnostics", self.take_diagnostics, 10)
        self.goals = self.create_publisher(PoseStamped, "command/pose", 1)
        self.recorder = self.create_client(Trigger, "write_recording")

    def take_truth(self, message: Odometry) -> None:
        self.truth = message

    def take_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            self.figures[status.name] = {entry.key: entry.value for entry in status.values}

    def position(self) -> tuple[float, float, float]:
        position = self.truth.pose.pose.position
        return position.x, position.y, position.z

    def robot_time(self) -> float:
        return float(self.truth.header.stamp.sec + self.truth.header.stamp.nanosec / 1e9)

    def wait_for(self, what: str, done: Callable[[], object], timeout: float = 120.0) -> None:
        deadline = time.monotonic() + timeout
        while not done():
            rclpy.spin_once(self, timeout_sec=0.1)
            for name, node in self.nodes.items():
                if node.poll() is not None:
                    raise DemoError(f"the {name} node ended with status {node.returncode}")
            if time.monotonic() > deadline:
                raise DemoError(f"gave up waiting for {what}")

    def let_pass(self, seconds: float) -> None:
        end = self.robot_time() + seconds
        while (before := self.robot_time()) < end:  # a slow simulator is no fault, but one that stands still is
            self.wait_for("time to pass", lambda: self.robot_time() > before)

    def travel(self, trip: Trip) -> float:
        """Returns the distance from the goal at the end."""
        self.wait_for("the feedback node to track", lambda: self.figures["/feedback"].get("mode") == "tracking")
        self.wait_for("the robot", lambda: self.robot_time() and self.goals.get_subscription_count())
        self.let_pass(trip.preparation)
        target = [start + offset for start, offset in zip(self.position(), trip.offset, strict=True)]
        goal = PoseStamped(header=self.truth.header)
        goal.pose.position.x, goal.pose.position.y, goal.pose.position.z = target
        self.goals.publish(goal)
        self.let_pass(trip.duration)
        return math.dist(self.position(), target)

    def write_recording(self) -> str:
        self.wait_for("the recorder", self.recorder.service_is_ready)
        answer = self.recorder.call_async(Trigger.Request())
        self.wait_for("the recording", answer.done)
        if not answer.result().success:
            raise DemoError(answer.result().message)
        return str(answer.result().message)


def report(trip: Trip, error: float, figures: dict[str, dict[str, str]]) -> None:
    planner, feedback = figures["/planner"], figures["/feedback"]
    print(f"\ngoal      {trip.offset[0]:g} m ahead and {trip.offset[2]:g} m up")
    print(f"ended     {100 * error:.1f} cm from it (limit {100 * trip.tolerance:g} cm)")
    print(f"planner   {float(planner['rate_hz']):.1f} Hz, {float(planner['solve_time_ms']):.2f} ms a solve")
    print(f"back end  {planner['backend']}")
    print(f"feedback  {float(feedback['rate_hz']):.1f} Hz, on odometry at {float(feedback['odometry_rate_hz']):.1f} Hz")


def plot(recording: str, out: Path) -> None:
    replay = subprocess.run([PREFIX / "bin/fmppi", "replay", recording, "--out", out], capture_output=True, text=True)
    if replay.returncode != 0:
        raise DemoError(f"fmppi replay failed: {replay.stdout}{replay.stderr}")
    for path in sorted(out.glob("*.png")):
        print(f"plot      {path}")


def demonstrate(robot: str, out: Path, sim_time: bool, gazebo: Path | None) -> bool:
    trip = TRIPS[robot]
    with running_nodes(commands(robot, out, sim_time, gazebo)) as nodes:
        pilot = Pilot(nodes, "odometry" if gazebo else "sim/ground_truth")
        error = pilot.travel(trip)
        figures = dict(pilot.figures)
        recording = pilot.write_recording()
    report(trip, error, figures)
    plot(recording, out)
    return error <= trip.tolerance


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("robot", nargs="?", default="quadrotor", choices=TRIPS)
    parser.add_argument("--out", type=Path, default=Path("out/demo"), help="folder for the recording and its plot")
    parser.add_argument("--sim-time", action="store_true", help="run on a clock that waits for a busy machine")
    parser.add_argument("--gazebo", type=Path, metavar="PROGRAM", help="what runs Gazebo, for `make demo SIM=gazebo`")
    arguments = parser.parse_args()
    stay_on_this_host()
    rclpy.init(
        args=["demo", "--ros-args", "--disable-external-lib-logs"], signal_handler_options=SignalHandlerOptions.NO
    )
    try:
        success = demonstrate(arguments.robot, arguments.out, arguments.sim_time, arguments.gazebo)
    except DemoError as error:
        print(f"demo: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    finally:
        rclpy.shutdown()
    print("success" if success else "FAILED")
    return 0 if success else 1


if __name__ == "__main__":
    sys.exit(main())
