"""Flies over ROS 2 for a long time while parameters change, and fails unless each node's memory stays flat."""

import argparse
import csv
import itertools
import random
import sys
from pathlib import Path

import conftest  # noqa: F401  keeps discovery on this host
import numpy as np
from fmppi.msg import Obstacle, Obstacles
from geometry_msgs.msg import Point
from harness import Ros, Stack
from usage import Usage, usage
from visualization_msgs.msg import MarkerArray

DOMAIN = 19
ROUND = 10.0  # s of the robot's time: a goal, obstacles, and a change of parameters each second

# By how much the last third of the run may exceed the middle third. The first third fills buffers and pools.
ALLOWED_GROWTH = Usage(private_mb=1.0, resident_mb=4.0, mappings=10, files=2, threads=2)

# Each is set to its first value times one of these factors.
FACTORS = {
    "rate": [1, 1.2],
    "robot.mass": [0.97, 1, 1.03],
    "solver.samples": [1, 1.5, 2],
    "solver.horizon": [1, 1.25],
    "solver.temperature": [0.8, 1, 1.2],
    "solver.sigma": [0.9, 1, 1.1],
    "cost.position": [0.8, 1, 1.2],
    "cost.velocity": [0.8, 1, 1.2],
}


class Flight:
    """A user who never leaves the robot alone."""

    def __init__(self, ros, robot, lockstep=False):
        self.ros, self.random = ros, random.Random(1)
        self.stack = Stack(
            ros, robot=robot, lockstep=lockstep, sim={"sim.patience": 3.0}, feedback={"recorder.keep": 1}
        )
        self.stack.wait_for_mode().run(3)
        self.flies = robot == "quadrotor"
        self.planner = ros.parameters("/planner")
        self.first = self.planner.dump(list(FACTORS))
        self.obstacles = ros.publisher(Obstacles, "obstacles")
        self.changes, self.worst_miss = 0, 0.0

    def round(self, number):
        goal = [self.random.uniform(-0.8, 0.8), self.random.uniform(-0.8, 0.8), self.stack.position[2]]
        if self.flies:
            goal[2] = self.random.uniform(1, 3)
        end = self.stack.time + ROUND
        self.stack.send_goal(goal, yaw=self.random.uniform(-1, 1))
        pillars = [Obstacle(position=Point(x=10.0, y=float(y)), radius=0.3) for y in range(number % 5)]
        self.obstacles.publish(Obstacles(obstacles=pillars))
        if number % 3 == 0:
            self.visit()
        while self.stack.time < end:
            self.retune()
            self.stack.run(1)
        self.worst_miss = max(self.worst_miss, np.linalg.norm(self.stack.position - goal))
        assert self.worst_miss < 0.3, f"the robot is at {self.stack.position}, not {goal}"
        del self.stack.truths[:-1]

    def retune(self):
        name = self.random.choice(list(FACTORS))
        value = np.multiply(self.first[name], self.random.choice(FACTORS[name]))
        value = value.astype(np.asarray(self.first[name]).dtype).tolist()
        self.changes += value != self.planner.get(name)
        result = self.planner.set(name, value)
        assert result.successful, result.reason
        assert not self.planner.set("solver.temperature", -1.0).successful

    def visit(self):
        """Comes and goes as a new DDS participant, as RViz and each `ros2` command do."""
        visitor = Ros(self.ros.folder, self.ros.context.get_domain_id(), "visitor")
        visitor.clock = self.ros.clock
        drawings = visitor.record(MarkerArray, "markers")
        feedback = visitor.parameters("/feedback")
        assert feedback.set("rate", self.random.choice([200.0, 250.0, 500.0])).successful
        feedback.describe(list(feedback.dump()))
        assert visitor.trigger("write_recording").success
        visitor.wait_for(lambda: drawings, "markers")
        visitor.close()


def fly(flight, minutes, table):
    """Returns each node's usage after each round."""
    nodes = {role: getattr(flight.stack, role) for role in ("planner", "feedback", "sim")}
    history = {role: [] for role in nodes}
    table.writerow(["seconds", "node", *Usage._fields])
    for number in range(max(3, round(60 * minutes / ROUND))):
        flight.round(number)
        for role, node in nodes.items():
            history[role].append(usage(node))
            table.writerow([round(flight.stack.time), role, *history[role][-1]])
        if number % 6 == 5:
            sizes = ", ".join(f"{role} {rows[-1].private_mb:.1f} MB" for role, rows in history.items())
            print(f"{(number + 1) * ROUND / 60:.0f} min: {sizes}", flush=True)
    return history


def thirds(rows):
    """The peaks of the middle and the last third. Between peaks, Go hands memory back."""
    return [Usage(*part.max(axis=0)) for part in np.array_split(np.array(rows), 3)[1:]]


def growing(rows):
    """The names of what grows by more than is allowed."""
    middle, last = thirds(rows)
    return list(itertools.compress(Usage._fields, np.subtract(last, middle) > ALLOWED_GROWTH))


def report(flight, history):
    print(f"\n{flight.stack.time / 60:.1f} minutes, {flight.changes} changes of the planner's parameters.")
    print(f"No goal was missed by more than {100 * flight.worst_miss:.1f} cm.\n")
    print("| Peak in the middle third → in the last | Private MB | Resident MB | Mappings | Files | Threads | Grows |")
    print("|---" * 7 + "|")
    for role, rows in history.items():
        cells = [f"{round(before, 1):g} → {round(after, 1):g}" for before, after in zip(*thirds(rows), strict=True)]
        print(f"| {role} | {' | '.join(cells)} | {', '.join(growing(rows)) or 'nothing'} |")
    for node in "/planner", "/feedback":
        faults = {key: count for key, count in flight.ros.diagnostics(node).items() if key.startswith("faults.")}
        print(f"\n{node}: {faults or 'no faults'}", end="")
    print()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("robot", nargs="?", default="quadrotor", choices=["quadrotor", "quadruped"])
    parser.add_argument("--minutes", type=float, default=30, help="under 10, buffers that still fill look like leaks")
    parser.add_argument("--out", type=Path, default=Path("out/soak"), help="folder for the logs and usage.csv")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    ros = Ros(arguments.out.resolve(), DOMAIN)
    try:
        flight = Flight(ros, arguments.robot)
        with open(arguments.out / "usage.csv", "w", newline="", buffering=1) as file:
            history = fly(flight, arguments.minutes, csv.writer(file))
    finally:
        statuses = [process.stop() for process in ros.processes]
        ros.processes.clear()
        ros.close()
    report(flight, history)
    success = not any(statuses) and not any(map(growing, history.values()))
    print("success" if success else f"FAILED: see {arguments.out}")
    return 0 if success else 1


if __name__ == "__main__":
    sys.exit(main())
