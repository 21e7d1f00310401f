"""fmppi's nodes on a plant, which they drive from one trial to the next."""

import contextlib
import subprocess
from collections import deque
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from fmppi.msg import Status
from geometry_msgs.msg import Twist, Vector3
from harness import LATCHED, PREFIX, Ros, best_effort
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState
from std_srvs.srv import SetBool

from ..controller import Controller
from .plant import TICK, Plant
from .sensors import Sensors

DELAY = 2  # ticks from a measurement until the torques that answer it act
LIMP = np.zeros(12)


def import_model(model: Path, parameters: Path) -> None:
    run = subprocess.run([PREFIX / "bin/fmppi", "import", model], capture_output=True, text=True)
    if run.returncode:
        raise RuntimeError(f"fmppi import failed: {run.stderr.strip()}")
    parameters.write_text(run.stdout)


class Nodes(Controller):
    def __init__(self, ros: Ros, plant: Plant, files: list[Path]) -> None:
        super().__init__(ros, TICK, "command/joint_efforts", {}, robot="quadruped", files=files)
        self.plant, self.sensors = plant, Sensors(plant)
        self.statuses = ros.record(Status, "status", LATCHED)
        self.odometry = ros.publisher(Odometry, "odometry", subscribers=2, qos=best_effort(10))
        self.joint_states = ros.publisher(JointState, "joint_states", qos=best_effort(10))
        self.velocities = ros.publisher(Twist, "cmd_vel")
        commanded = ros.parameters("planner").get("robot.joints")
        self.order = [commanded.index(joint) for joint in plant.joints]
        self.torques = deque([LIMP] * DELAY)

    def restart(self) -> None:
        """Takes over a plant that has been reset. A clock that starts again makes the nodes forget the last trial."""

        def connected() -> bool:
            self.tick()
            return self.planner.connected

        self.ros.call(SetBool, "enable", data=False)
        self.torques, self.sensors.random = deque([LIMP] * DELAY), np.random.default_rng(0)
        self.feedback.last = None  # by its mode, a command would be due
        self.clock.restart()
        self.clock.advance(1.0)
        self.ros.wait_for(connected, "the nodes to answer")
        while self.clock.now < 1.3:  # the nodes judge the odometry before they move on it
            self.tick()
        self.ros.call(SetBool, "enable", data=True)

    def tick(self) -> None:
        self.sensors.read(self.clock.message.clock)
        self.joint_states.publish(self.sensors.joints)
        self.odometry.publish(self.sensors.odometry)
        self.plant.step(self.torques.popleft())  # while the nodes compute
        command = self.answer()
        self.torques.append(np.array(command)[self.order] if command else LIMP)

    def send_speed(self, forward: float) -> None:
        self.velocities.publish(Twist(linear=Vector3(x=forward)))

    @property
    def state(self) -> str:
        return self.statuses[-1].state if self.statuses else ""

    @contextlib.contextmanager
    def speed_limit(self, speed: float) -> Iterator[None]:
        parameters = self.ros.parameters("planner")
        usual = parameters.get("limits.speed")
        if not (answer := parameters.set("limits.speed", max(speed, usual))).successful:
            raise RuntimeError(f"limits.speed was refused: {answer.reason}")
        try:
            yield
        finally:
            parameters.set("limits.speed", usual)
