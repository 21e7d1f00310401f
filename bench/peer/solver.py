"""The paper's Feedback-MPPI in JAX, in float32: every rollout is differentiated in reverse mode."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from models import Model, Quadrotor, Quadruped, Vector
from scipy.interpolate import CubicSpline, make_interp_spline


class Solver:
    def __init__(self, settings: dict[str, Any]) -> None:
        self.model: Model = Quadrotor(settings) if settings["robot.type"] == "quadrotor" else Quadruped(settings)
        self.gains, self.dt = settings["solver.gains"], settings["solver.dt"]
        self.sigma, self.temperature = settings["solver.sigma"][0], settings["solver.temperature"]
        steps, knots = settings["solver.horizon"], settings["solver.knots"]
        self.shape = (knots, self.model.inputs, settings["solver.samples"])

        positions = np.linspace(0, steps - 1, knots)
        if settings["solver.spline"] == "cubic":
            curve = CubicSpline(positions, np.eye(knots), bc_type="natural")
        else:
            curve = make_interp_spline(positions, np.eye(knots), k=1)
        self.basis = curve(np.arange(steps)).astype(np.float32)
        self.shift = curve(np.minimum(positions + 1 / (settings["rate"] * self.dt), steps - 1)).astype(np.float32)

    def costs(self, x: Vector, knots: Any, params: Any) -> Any:
        def stage(carry: tuple[Vector, Any], data: tuple[Any, Any]) -> tuple[tuple[Vector, Any], None]:
            (x, total), (basis, row) = carry, data
            # Summed here, the spline fuses with the step. One einsum before the scan is slower.
            spline = [sum(basis[j] * knots[j, i] for j in range(len(basis))) for i in range(self.model.inputs)]
            u = self.model.policy(spline, row)
            return (self.model.step(x, u, row), total + self.model.cost(x, u, row)), None

        (x, total), _ = jax.lax.scan(stage, (x, jnp.zeros_like(x[0])), (self.basis, params[:-1]))
        return self.dt * (total + self.model.terminal_cost(x, params[-1]))

    def roll_out(self, state: Any, knots: Any, params: Any) -> tuple[Any, Any]:
        """Returns each sample's cost, and its gradient by the state if gains are on."""
        x = [jnp.full(knots.shape[-1], value) for value in state]
        if not self.gains:
            return self.costs(x, knots, params), None
        costs, pull_back = jax.vjp(lambda x: self.costs(x, knots, params), x)
        return costs, jnp.stack(pull_back(jnp.ones_like(costs))[0])

    def update(self, theta: Any, noise: Any, state: Any, params: Any) -> tuple[Any, Any, Any]:
        """Returns θ*, u* and F for given perturbations."""
        costs, gradients = self.roll_out(state, theta[..., None] + noise, params)
        weights = jax.nn.softmax(-costs / self.temperature)
        theta = theta + noise @ weights

        def first_input(knot: Any) -> Any:
            return jnp.stack(self.model.policy(list(knot), params[0]))

        if not self.gains:
            return theta, first_input(theta[0]), None
        centred = gradients - (gradients @ weights)[:, None]
        sensitivity = (noise[0] * weights) @ centred.T / -self.temperature
        gain = jax.jacfwd(first_input)(theta[0]) @ sensitivity
        return theta, first_input(theta[0]), self.model.to_tangent(gain, state)

    def solve(self, key: Any, theta: Any, state: Any, params: Any) -> tuple[Any, Any, Any, Any]:
        """Shifts the warm start, draws the noise, and returns the next key with θ*, u* and F."""
        key, draw = jax.random.split(key)
        noise = self.sigma * jax.random.normal(draw, self.shape)
        return key, *self.update(self.shift @ theta, noise, state, params)
