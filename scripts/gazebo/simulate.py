#!/usr/bin/env python3
"""Runs one of our worlds for the demo: in real time at most, and in a window if there is a display."""

import argparse
import contextlib
import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator

import rclpy
from fmppi.msg import FeedbackState, Policy
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from relay import PERIOD, STEPS, Relay

WINDOW_PATIENCE = 60.0  # s

# From the side of the robot's way. Gazebo's own camera is so far off that a quadrotor is a dot.
CAMERA = "pose: {position: {x: 1, y: -2.5, z: 1.3}, orientation: {w: 0.696, x: -0.123, y: 0.123, z: 0.696}}"

# A signal only sets this, as rclpy garbles a KeyboardInterrupt that comes while it takes a message.
stopping = threading.Event()


class Controller(Node):
    """Knows when each of the two nodes should have spoken again."""

    def __init__(self) -> None:
        super().__init__("gazebo_pace")
        # Until a node has spoken at all, time creeps, so that a quadruped does not collapse meanwhile.
        self.policy_due = self.command_due = -math.inf
        self.create_subscription(Policy, "policy", self.take_policy, qos_profile_sensor_data)
        self.create_subscription(FeedbackState, "feedback/state", self.take_state, qos_profile_sensor_data)

    def take_policy(self, policy: Policy) -> None:
        self.policy_due = policy.began.sec + policy.began.nanosec / 1e9 + 1.4 * policy.period

    def take_state(self, state: FeedbackState) -> None:
        self.command_due = state.header.stamp.sec + state.header.stamp.nanosec / 1e9 + 0.9 * state.period

    def wait(self, now: float, patience: float = 0.1) -> None:
        deadline = time.monotonic() + patience
        while now >= min(self.policy_due, self.command_due) and time.monotonic() < deadline:
            rclpy.spin_once(self, timeout_sec=0.01)


@contextlib.contextmanager
def window(relay: Relay) -> Iterator[None]:
    """Opens Gazebo's window, and keeps the world paused until that has drawn it."""

    def drawn() -> bool:
        """The window can move its camera only once it has a scene."""
        request = ["--reqtype", "gz.msgs.GUICamera", "--reptype", "gz.msgs.Boolean", "--req", CAMERA]
        command = ["gz", "service", "--service", "/gui/move_to/pose", "--timeout", "500", *request]
        return "true" in subprocess.run(command, env=relay.env, capture_output=True, text=True).stdout

    with subprocess.Popen(["gz", "sim", "-g"], env=relay.env) as gui:
        try:
            deadline = time.monotonic() + WINDOW_PATIENCE
            while gui.poll() is None and time.monotonic() < deadline and not (stopping.is_set() or drawn()):
                relay.step(0 if relay.nanoseconds else STEPS)  # the nodes take a time of zero for no clock
            if gui.poll() is not None:
                print("Gazebo's window did not open: going on without it", file=sys.stderr)
            yield
        finally:
            gui.kill()


def simulate(relay: Relay) -> None:
    controller, due = Controller(), time.monotonic()
    while not stopping.is_set():
        relay.step()
        controller.wait(relay.nanoseconds / 1e9)
        due = max(due + PERIOD, time.monotonic() - 10 * PERIOD)
        time.sleep(max(0, due - time.monotonic()))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("robot", choices=["quadrotor", "quadruped"])
    robot = parser.parse_args().robot
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: stopping.set())
    rclpy.init(args=["", "--ros-args", "--disable-external-lib-logs"], signal_handler_options=SignalHandlerOptions.NO)
    try:
        with contextlib.ExitStack() as stack:
            relay = stack.enter_context(contextlib.closing(Relay(Node("gazebo"), robot, dict(os.environ))))
            if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
                stack.enter_context(window(relay))
            simulate(relay)
    except OSError as error:
        if not stopping.is_set():  # Ctrl-C reaches Gazebo too
            print(error, file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
