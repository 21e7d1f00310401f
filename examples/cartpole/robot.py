"""A simulated cart-pole on the topics of a real one. It publishes /clock, and waits for both nodes at each step."""

import math
import time

import numpy as np
import rclpy
from fmppi.msg import FeedbackState, Policy
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64MultiArray

CART, POLE, LENGTH, GRAVITY = 1.0, 0.2, 0.5, 9.81
STEP, DURATION = 0.002, 6.0


def advance(x: np.ndarray, force: float) -> np.ndarray:
    """Solves Lagrange's equations for the accelerations, and takes a step."""
    sin, cos = math.sin(x[1]), math.cos(x[1])
    inertia = [[CART + POLE, POLE * LENGTH * cos], [POLE * LENGTH * cos, POLE * LENGTH**2]]
    forces = [force + POLE * LENGTH * x[3] ** 2 * sin, POLE * GRAVITY * LENGTH * sin]
    rates = x[2:] + STEP * np.linalg.solve(inertia, forces)
    return np.concatenate([x[:2] + STEP * rates, rates])


def listen(node: Node, duration: float) -> None:
    end = time.monotonic() + duration
    while time.monotonic() < end:
        rclpy.spin_once(node, timeout_sec=0.01)


def main() -> None:
    rclpy.init()
    node = rclpy.create_node("cartpole")
    clock, state = node.create_publisher(Clock, "/clock", 1), node.create_publisher(Float64MultiArray, "state", 1)
    x, now, steps = np.array([0, math.pi, 0, 0]), 1.0, 0
    heard: dict[str, float] = {}
    node.create_subscription(Float64MultiArray, "command/input", lambda m: heard.update(force=m.data[0]), 1)
    node.create_subscription(Policy, "policy", lambda m: heard.update(policy_due=now + m.period), 1)
    node.create_subscription(FeedbackState, "feedback/state", lambda m: heard.update(command_due=now + 2 * m.period), 1)

    while steps < DURATION / STEP:
        now += STEP
        tick = Clock(clock=rclpy.time.Time(seconds=now).to_msg())
        clock.publish(tick)
        state.publish(Float64MultiArray(data=x.tolist()))
        if len(heard) < 3:  # the cart is held until both nodes answer
            listen(node, 0.05)
            continue
        resend = time.monotonic() + 0.1
        while now + STEP / 2 > min(heard["policy_due"], heard["command_due"]):
            rclpy.spin_once(node, timeout_sec=0.1)
            if time.monotonic() > resend:  # the nodes' /clock is best-effort
                clock.publish(tick)
                resend += 0.1
        x, steps = advance(x, heard["force"]), steps + 1
    tilt = abs(math.remainder(x[1], math.tau))
    print(f"after {DURATION:g} s: {abs(x[0]):.3f} m from the centre, {tilt:.3f} rad from upright")


if __name__ == "__main__":
    main()
