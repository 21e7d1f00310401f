"""fmppi's planner and feedback nodes, in lock step over ROS 2 with a plant that runs in this process."""

import contextlib
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import conftest  # noqa: F401  keeps discovery on this host
from fmppi.msg import FeedbackState
from harness import Ros
from lockstep import FeedbackFollower, Lockstep, PlannerFollower
from rclpy.serialization import deserialize_message
from std_msgs.msg import Float64MultiArray

DOMAIN = 18  # unless scripts/loopback names one


@contextlib.contextmanager
def open_domain(logs: Path, offset: int = 0) -> Iterator[Ros]:
    """Controllers that run at once need different offsets, as each has its own /clock."""
    logs.mkdir(parents=True, exist_ok=True)
    domain = int(os.environ.get("ROS_DOMAIN_ID", DOMAIN)) + offset
    # The ports of domains over 101 are among those that Linux hands out to other programs.
    ros = Ros(logs.resolve(), domain - 80 if offset and domain > 101 else domain, "compare")
    try:
        yield ros
    finally:
        # Closing prints the logs, which are in their folder already.
        with contextlib.redirect_stdout(None):
            ros.close()


class QuickFollower(FeedbackFollower):
    """Leaves a state unread if the tick's command has come, as reading it takes a quarter of this process's time."""

    def __init__(self, clock: Lockstep, commands: list[Any]) -> None:
        super().__init__(clock, raw=True)
        self.commands = commands

    def take(self, state: bytes) -> None:
        known = self.connected and self.commands
        super().take(self.last if known else deserialize_message(state, FeedbackState))


class Controller:
    """The options go to Ros.start."""

    def __init__(self, ros: Ros, period: float, topic: str, parameters: dict[str, Any], **options: Any) -> None:
        self.ros = ros
        self.clock = Lockstep(ros, period)
        self.commands = ros.record(Float64MultiArray, topic)
        self.feedback = QuickFollower(self.clock, self.commands)
        self.planner = PlannerFollower(self.clock, self.feedback)
        self.planner.process, self.feedback.process = (
            ros.start(role, {"use_sim_time": True, **parameters}, **options) for role in ("planner", "feedback")
        )

    def answer(self) -> Any:
        """Returns the command that answers the measurements just published, if there is one, and ends the tick."""
        self.commands.clear()
        self.clock.wait()
        # A command is sent before the state that the clock waits for, but may arrive after it.
        began, state = time.monotonic(), self.feedback.last
        while state and state.mode not in (state.WAITING, state.DISABLED) and not self.commands:
            self.ros.check(began, "a command")
            self.ros.take(0.01)
        # The next time goes out now, so that it is there before the measurements that it dates.
        self.clock.advance(self.clock.period)
        return self.commands[-1].data if self.commands else None
