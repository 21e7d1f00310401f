"""What trials are made of: a robot stands up, keeps to a speed, and stops. Each raises Failed if it does not."""

import math
from collections.abc import Callable

import numpy as np
from std_srvs.srv import Trigger

from .ladder import Failed
from .nodes import Nodes
from .plant import TICK, Array

PERIOD = 0.02  # s between two orders on cmd_vel, and two looks at the robot
ACCELERATION = 1.0  # m/s², at which the order changes


class Walk:
    """Begins with the plant as it lies, and returns once the robot stands."""

    def __init__(self, nodes: Nodes, time_to_stand: float = 6.0) -> None:
        self.nodes, self.plant = nodes, nodes.plant
        self.speed, self.up = 0.0, False
        nodes.restart()
        if not self.until(lambda: nodes.ros.call(Trigger, "take_off").success, 0.5):
            raise Failed("take_off is refused")
        if not self.until(lambda: nodes.state == "standing" and self.plant.standing, time_to_stand):
            raise Failed("does not stand up")
        self.up = True

    def advance(self) -> None:
        if self.up:
            self.nodes.send_speed(self.speed)
        for _ in range(round(PERIOD / TICK)):
            self.nodes.tick()
        if self.up and (self.plant.toppled or self.plant.height < 0.4 * self.plant.stance_height):
            raise Failed(f"falls at x = {self.plant.position[0]:.2f} m, with cmd_vel at {self.speed:.2f} m/s")

    def until(self, done: Callable[[], object], limit: float) -> bool:
        for _ in range(round(limit / PERIOD)):
            self.advance()
            if done():
                return True
        return False

    def run(self, duration: float) -> Array:
        """Returns the trunk's velocities, forward and to the left of its heading."""
        velocities = []
        for _ in range(round(duration / PERIOD)):
            self.advance()
            (x, y, _), cos, sin = self.plant.velocity, math.cos(self.plant.heading), math.sin(self.plant.heading)
            velocities.append([cos * x + sin * y, cos * y - sin * x])
        return np.array(velocities)

    def change_speed(self, speed: float) -> None:
        orders = math.ceil(abs(speed - self.speed) / ACCELERATION / PERIOD)
        for order in np.linspace(self.speed, speed, orders + 1)[1:].tolist():
            self.speed = order
            self.advance()

    def stop(self) -> None:
        """The robot has 4 s in which to come to stand for half a second."""
        self.change_speed(0.0)
        stood = 0.0

        def has_stood() -> bool:
            nonlocal stood
            stood = stood + PERIOD if self.plant.standing else 0.0
            return stood >= 0.5

        if not self.until(has_stood, 4.0):
            raise Failed("does not stop on its feet")
