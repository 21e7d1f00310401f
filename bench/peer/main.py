"""Serves the benchmark: reads one JSON request a line, and writes one answer a line."""

import json
import sys
import time
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from solver import Solver

jax.config.update("jax_platforms", "cpu")
jax.config.update("jax_cpu_enable_async_dispatch", False)


class Case:
    """A compiled solver, with a request that it is given over and over."""

    def __init__(self, request: dict[str, Any]) -> None:
        self.solver = Solver(request["settings"])
        self.state = jnp.array(request["state"][: self.solver.model.states], dtype=jnp.float32)
        self.params = jnp.array(request["params"], dtype=jnp.float32)
        self.key, self.theta = jax.random.key(0), jnp.zeros(self.solver.shape[:2])
        self.solve = jax.jit(self.solver.solve)

    def answer(self, noise: list[list[float]]) -> dict[str, Any]:
        """Solves from no warm start, with a row of Δθ for each sample."""
        perturbations = np.array(noise, dtype=np.float32).T.reshape(self.solver.shape)
        _, u, gain = jax.jit(self.solver.update)(jnp.zeros_like(self.theta), perturbations, self.state, self.params)
        return {"input": u.tolist(), "gain": gain.tolist()}

    def time(self, solves: int) -> dict[str, Any]:
        seconds = []
        for _ in range(solves):
            start = time.perf_counter()
            self.key, self.theta, u, _ = self.solve(self.key, self.theta, self.state, self.params)
            u.block_until_ready()
            seconds.append(time.perf_counter() - start)
        return {"seconds": seconds}


def main() -> None:
    cases: dict[str, Case] = {}
    for line in sys.stdin:
        request = json.loads(line)
        answer: dict[str, Any]
        if "settings" in request:
            cases[request["case"]] = Case(request)
            answer = {"version": jax.__version__}
        elif "noise" in request:
            answer = cases[request["case"]].answer(request["noise"])
        else:
            answer = cases[request["case"]].time(request["solves"])
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
