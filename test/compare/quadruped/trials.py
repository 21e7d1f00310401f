"""The trials, which docs/compare.md describes. Each raises Failed if the robot does not pass."""

import math
from functools import partial

import numpy as np

from .cases import LADDERS, fall_count
from .ladder import Failed, Outcome, climb, count
from .nodes import Nodes
from .plant import Array
from .walk import PERIOD, Walk

TROT = 0.5  # m/s
PUSH_TIME = 0.2  # s
RUN_UP = 0.4  # m from the front feet to a step or a slope


def velocity_error(velocities: Array, speed: float) -> float:
    """The mean distance from the order of averages over half a second, which leave out the sway of a stride."""
    averages = np.lib.stride_tricks.sliding_window_view(velocities, round(0.5 / PERIOD), axis=0).mean(axis=-1)
    return float(np.linalg.norm(averages - [speed, 0], axis=1).mean())


def hold(nodes: Nodes, speed: float) -> float:
    """Returns the error in velocity."""
    nodes.plant.lie()
    walk = Walk(nodes)
    walk.change_speed(speed)
    walk.run(1.0)
    error = velocity_error(walk.run(2.0), speed)
    walk.stop()
    return error


def speed(nodes: Nodes, speed: float) -> None:
    with nodes.speed_limit(1.2 * speed):
        if (error := hold(nodes, speed)) > 0.1 * speed:
            raise Failed(f"is off by {error:.2f} m/s")


def push(nodes: Nodes, speed: float) -> None:
    plant = nodes.plant
    for side, wait in (1, 0.8), (-1, 0.92):  # the waits differ by about a quarter of a stride
        plant.lie()
        walk = Walk(nodes)
        walk.change_speed(TROT)
        walk.run(wait)
        force = side * plant.mass * speed / PUSH_TIME
        plant.push[:2] = -force * math.sin(plant.heading), force * math.cos(plant.heading)
        walk.run(PUSH_TIME)
        plant.push[:] = 0
        walk.run(1.5)
        walk.stop()


def trot_to(nodes: Nodes, x: float) -> Walk:
    walk, position = Walk(nodes), nodes.plant.position
    walk.change_speed(TROT)
    if not walk.until(lambda: position[0] >= x, 1.5 * x / TROT + 1):
        raise Failed(f"gets only to x = {position[0]:.2f} m of {x:.2f}")
    walk.stop()
    return walk


def step(nodes: Nodes, centimetres: float) -> None:
    plant = nodes.plant
    for run_up in RUN_UP, RUN_UP + 0.07:  # the feet meet the edge at different points of their swing
        edge = plant.wheelbase / 2 + run_up
        plant.lie()
        plant.raise_step(edge, centimetres / 100)
        trot_to(nodes, edge + plant.step_length + plant.wheelbase / 2 + 0.2)


def slope(nodes: Nodes, degrees: float) -> None:
    plant, angle = nodes.plant, math.radians(degrees)
    foot = plant.wheelbase / 2 + RUN_UP
    plant.lie()
    plant.raise_slope(foot, angle)
    walk = trot_to(nodes, foot + (plant.wheelbase / 2 + 1.0) * math.cos(angle))
    walk.run(1.0)
    if not plant.standing or plant.position[0] < foot + plant.wheelbase:
        raise Failed("does not stay on the slope")


def fall(nodes: Nodes, seed: int) -> None:
    nodes.plant.drop(seed)
    Walk(nodes, time_to_stand=12.0).stop()


def measure(nodes: Nodes, robot: str, trial: str) -> Outcome:
    if trial == "falls":
        return count(fall_count(robot), partial(fall, nodes))
    if trial in LADDERS:
        attempt = {"speed": speed, "push": push, "step": step, "slope": slope}[trial]
        return climb(LADDERS[trial], lambda level: attempt(nodes, level))
    try:
        return Outcome(hold(nodes, TROT), tries={TROT: ""})
    except Failed as error:
        return Outcome(tries={TROT: str(error)})
