"""Gazebo and ros_gz_bridge in one, for where there is no bridge. Gazebo steps only when it is told to."""

import json
import shutil
import subprocess
from typing import Any

import yaml
from ament_index_python.packages import get_package_share_path
from conversions import TO_GAZEBO, TO_ROS
from rclpy.node import Node

FILES = get_package_share_path("fmppi") / "gazebo"
STEPPER = shutil.which("fmppi_stepper")
NO_GAZEBO = "there is no Gazebo: install Harmonic or micromamba, and run this through make or scripts/with-gazebo"

# Our worlds take steps of 1 ms, and their robots measure at every second one.
STEPS, PERIOD = 2, 0.002

# The bridge's topics are reliable, and this deep.
DEPTH = 10


class Outbound:
    """A topic that goes from Gazebo to ROS 2."""

    def __init__(self, node: Node, entry: dict[str, Any]) -> None:
        kind, self.fill = TO_ROS[entry["ros_type_name"], entry["gz_type_name"]]
        self.message = kind()
        self.publisher = node.create_publisher(kind, entry["ros_topic_name"], DEPTH)
        self.lazy, self.request = entry.get("lazy"), f"listen {entry['gz_topic_name']} {entry['gz_type_name']}\n"

    def requests(self) -> str:
        if not self.request or self.lazy and not self.publisher.get_subscription_count():
            return ""
        request, self.request = self.request, ""
        return request

    def publish(self) -> None:
        self.publisher.publish(self.message)


class Inbound:
    """A topic that goes from ROS 2 to Gazebo."""

    def __init__(self, node: Node, entry: dict[str, Any]) -> None:
        self.kind, self.convert = TO_GAZEBO[entry["ros_type_name"], entry["gz_type_name"]]
        self.subscription = node.create_subscription(self.kind, entry["ros_topic_name"], lambda _: None, DEPTH)
        self.request = f"send {entry['gz_topic_name']} {entry['gz_type_name']}"

    def requests(self) -> str:
        lines = ""
        while taken := self.subscription.handle.take_message(self.kind, False):
            lines += f"{self.request} {json.dumps(self.convert(taken[0]))}\n"
        return lines


class Relay:
    """Runs one of our worlds, and carries the topics of its bridge settings. Nothing else may spin the node."""

    def __init__(self, node: Node, robot: str, env: dict[str, str]) -> None:
        if STEPPER is None:
            raise FileNotFoundError(NO_GAZEBO)
        entries = yaml.safe_load((FILES / "bridge" / f"{robot}.yaml").read_text())
        self.outbound = {e["gz_topic_name"]: Outbound(node, e) for e in entries if e["direction"] == "GZ_TO_ROS"}
        self.inbound = [Inbound(node, e) for e in entries if e["direction"] == "ROS_TO_GZ"]
        self.clock = self.outbound["/clock"]
        self.env = {**env, "GZ_SIM_RESOURCE_PATH": str(FILES / "models")}
        command = [STEPPER, str(FILES / "worlds" / f"{robot}.sdf")]
        self.stepper = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=self.env)

    @property
    def nanoseconds(self) -> int:
        return int(self.clock.message.clock.sec * 10**9 + self.clock.message.clock.nanosec)

    def step(self, steps: int = STEPS) -> None:
        """Applies the commands that have come, steps, and publishes what was measured."""
        assert self.stepper.stdin and self.stepper.stdout
        topics: list[Inbound | Outbound] = [*self.inbound, *self.outbound.values()]
        self.stepper.stdin.write("".join(topic.requests() for topic in topics) + f"step {steps}\n")
        self.stepper.stdin.flush()
        heard = {}
        while (line := self.stepper.stdout.readline()) != "\n":
            if not line:
                raise ChildProcessError(f"Gazebo ended with status {self.stepper.wait()}")
            name, _, text = line.partition(" ")
            heard[name] = json.loads(text)
        for name, topic in self.outbound.items():
            if name in heard:
                topic.fill(topic.message, heard[name])
                topic.publish()

    def close(self) -> None:
        self.stepper.kill()
        self.stepper.communicate()
