"""The paper's two robots in JAX. A state or an input is a list with one array of samples for each component."""

from collections.abc import Sequence
from typing import Any, Protocol

import jax.numpy as jnp
import numpy as np

Vector = list[Any]
GRAVITY = 9.81


class Model(Protocol):
    states: int
    inputs: int

    def policy(self, spline: Vector, params: Any) -> Vector: ...
    def step(self, x: Vector, u: Vector, params: Any) -> Vector: ...
    def cost(self, x: Vector, u: Vector, params: Any) -> Any: ...
    def terminal_cost(self, x: Vector, params: Any) -> Any: ...
    def to_tangent(self, gain: Any, x: Any) -> Any: ...


def combine(weights: Any, vector: Sequence[Any]) -> Any:
    """A dot product with constants, which leaves out the zeros."""
    return sum(float(w) * v for w, v in zip(weights, vector, strict=True) if w != 0)


def transform(matrix: Any, vector: Vector) -> Vector:
    return [combine(row, vector) for row in matrix]


def cross(a: Vector, b: Vector) -> Vector:
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def advance(value: Vector, rate: Vector, dt: float) -> Vector:
    return [v + dt * r for v, r in zip(value, rate, strict=True)]


def spin_up(inertia: Any, omega: Vector, torque: Vector, dt: float) -> Vector:
    net = advance(torque, cross(omega, transform(inertia, omega)), -1.0)
    return advance(omega, transform(np.linalg.inv(inertia), net), dt)


def inertia_of(settings: dict[str, Any]) -> Any:
    entries = settings["robot.inertia"]
    return np.diag(entries) if len(entries) == 3 else np.reshape(entries, (3, 3))


def state_weights(settings: dict[str, Any], prefix: str) -> Any:
    return np.concatenate(
        [settings[prefix + part] for part in ("position", "velocity", "attitude", "angular_velocity")]
    )


class Quadrotor:
    """Position, velocity, quaternion and angular velocity, driven by rotor speeds to rest at the origin."""

    states = 13

    def __init__(self, settings: dict[str, Any]) -> None:
        self.dt, self.mass, self.inertia = settings["solver.dt"], settings["robot.mass"], inertia_of(settings)
        x, y, direction = (settings["robot.rotors." + name] for name in ("x", "y", "direction"))
        drag = [settings["robot.rotors.moment_constant"] * (-1 if turn == "ccw" else 1) for turn in direction]
        self.inputs = len(x)
        self.allocation = settings["robot.rotors.thrust_constant"] * np.array(
            [np.ones(len(x)), y, np.negative(x), drag]
        )
        self.hover = float(np.sqrt(self.mass * GRAVITY / self.allocation[0].sum()))
        self.limits = settings["landing.idle"] * self.hover, settings["robot.rotors.max_speed"]
        self.effort = settings["cost.input"]
        # The settings weigh a rotation vector, which is twice the quaternion's imaginary part.
        on_quaternion = np.repeat([1, 1, 4, 1], 3)
        self.running = on_quaternion * state_weights(settings, "cost.")
        self.terminal = on_quaternion * state_weights(settings, "cost.terminal.")

    def policy(self, spline: Vector, params: Any) -> Vector:
        return [jnp.clip(self.hover + value, *self.limits) for value in spline]

    def step(self, x: Vector, u: Vector, params: Any) -> Vector:
        thrust, *torque = transform(self.allocation, [speed * speed for speed in u])
        omega = spin_up(self.inertia, x[10:], torque, self.dt)
        w, i, j, k = x[6:10]
        lift = thrust * (2 / self.mass)
        acceleration = [lift * (i * k + w * j), lift * (j * k - w * i), lift * (0.5 - i * i - j * j) - GRAVITY]
        velocity = advance(x[3:6], acceleration, self.dt)
        a, b, c = omega
        turn = [-i * a - j * b - k * c, w * a + j * c - k * b, w * b - i * c + k * a, w * c + i * b - j * a]
        q = advance(x[6:10], turn, self.dt / 2)
        scale = 1 / jnp.sqrt(sum(part * part for part in q))
        return [*advance(x[:3], velocity, self.dt), *velocity, *(part * scale for part in q), *omega]

    def cost(self, x: Vector, u: Vector, params: Any) -> Any:
        effort = sum((speed - self.hover) ** 2 for speed in u)
        return combine(self.running, [e * e for e in x[:6] + x[7:]]) + self.effort * effort

    def terminal_cost(self, x: Vector, params: Any) -> Any:
        return combine(self.terminal, [e * e for e in x[:6] + x[7:]])

    def to_tangent(self, gain: Any, x: Any) -> Any:
        w, i, j, k = x[6:10]
        by_turn = jnp.array([[-i, -j, -k], [w, -k, j], [k, w, -i], [-j, i, w]]) / 2
        return jnp.hstack([gain[:, :6], gain[:, 6:10] @ by_turn, gain[:, 10:]])


class Quadruped:
    """A single rigid body on four forces. A step's params are the target state, the feet, the contacts, and 1/Σδ."""

    states = 12
    inputs = 12

    def __init__(self, settings: dict[str, Any]) -> None:
        self.dt, self.mass, self.inertia = settings["solver.dt"], settings["robot.mass"], inertia_of(settings)
        self.friction, self.effort = settings["robot.ground_friction"], settings["cost.input"]
        self.running, self.terminal = state_weights(settings, "cost."), state_weights(settings, "cost.terminal.")

    def share(self, params: Any, leg: int) -> Any:
        return self.mass * GRAVITY * params[28] * params[24 + leg]

    def policy(self, spline: Vector, params: Any) -> Vector:
        forces = []
        for leg in range(4):
            x, y, z = spline[3 * leg : 3 * leg + 3]
            normal = jnp.clip(z + self.share(params, leg), 0, 1.25 * self.mass * GRAVITY) * params[24 + leg]
            kept = jnp.minimum(1, self.friction * normal / jnp.sqrt(x * x + y * y + 1e-6))
            forces += [x * kept, y * kept, normal]
        return forces

    def step(self, x: Vector, u: Vector, params: Any) -> Vector:
        moments = [cross([params[12 + leg + i] - x[i] for i in range(3)], u[leg : leg + 3]) for leg in range(0, 12, 3)]
        torque = [sum(parts) for parts in zip(*moments, strict=True)]
        sin, cos = [jnp.sin(angle) for angle in x[6:9]], [jnp.cos(angle) for angle in x[6:9]]
        for axis in (2, 1, 0):
            i, j = (axis + 1) % 3, (axis + 2) % 3
            torque[i], torque[j] = (
                cos[axis] * torque[i] + sin[axis] * torque[j],
                cos[axis] * torque[j] - sin[axis] * torque[i],
            )
        omega = spin_up(self.inertia, x[9:], torque, self.dt)
        acceleration = [sum(u[i::3]) * (1 / self.mass) for i in range(3)]
        acceleration[2] -= GRAVITY
        velocity = advance(x[3:6], acceleration, self.dt)
        yaw_rate = (sin[0] * omega[1] + cos[0] * omega[2]) / jnp.maximum(cos[1], 0.1)
        rates = [omega[0] + sin[1] * yaw_rate, cos[0] * omega[1] - sin[0] * omega[2], yaw_rate]
        return [*advance(x[:3], velocity, self.dt), *velocity, *advance(x[6:9], rates, self.dt), *omega]

    def cost(self, x: Vector, u: Vector, params: Any) -> Any:
        effort = sum((f - self.share(params, i // 3) if i % 3 == 2 else f) ** 2 for i, f in enumerate(u))
        return combine(self.running, [(value - params[i]) ** 2 for i, value in enumerate(x)]) + self.effort * effort

    def terminal_cost(self, x: Vector, params: Any) -> Any:
        return combine(self.terminal, [(value - params[i]) ** 2 for i, value in enumerate(x)])

    def to_tangent(self, gain: Any, x: Any) -> Any:
        return gain
