"""A robot started by the real `ros2 launch`, as a user would start it."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from geometry_msgs.msg import PoseStamped
from harness import TIMEOUT, Stack, best_effort, need_simulator
from nav_msgs.msg import Odometry

needs_ros2 = pytest.mark.skipif(not shutil.which("ros2"), reason="the ros2 command is not on PATH")

# As a shell runs a job, so that Ctrl-C can be sent to all of it.
IN_OWN_GROUP = [sys.executable, "-c", "import os, sys; os.setpgrp(); os.execvp(sys.argv[1], sys.argv[1:])"]


def ros2(ros, *words):
    """Runs the ros2 command to its end."""
    command = ["ros2", *map(str, words)]
    return subprocess.run(command, env=ros.env, capture_output=True, text=True, timeout=TIMEOUT, check=False)


class Launched(Stack):
    """A Stack whose processes belong to `ros2 launch`. Without a link, it takes the odometry for the truth."""

    def __init__(self, ros, robot, **arguments):
        if arguments.get("sim", "builtin") == "builtin":
            need_simulator(robot)
        self.ros, self.namespace = ros, "/" + arguments["namespace"] if "namespace" in arguments else ""
        truth = "sim/ground_truth" if "link" in arguments else "odometry"
        self.truths = ros.record(Odometry, f"{self.namespace}/{truth}", best_effort(10))
        self.goals = ros.node.create_publisher(PoseStamped, f"{self.namespace}/command/pose", 1)
        words = [f"{name}:={value}" for name, value in arguments.items()]
        self.launch = ros.run([*IN_OWN_GROUP, "ros2", "launch", "fmppi", f"{robot}.launch.py", *words], "launch")

    @property
    def log(self):
        return self.launch.log

    def running(self):
        """The ids of the live processes in the launch's group, by name."""
        found = {}
        for stat in Path("/proc").glob("[0-9]*/stat"):
            try:
                name, _, rest = stat.read_text().partition("(")[2].rpartition(")")
            except OSError:  # it has just ended
                continue
            state, _, group = rest.split()[:3]
            if int(group) == self.launch.popen.pid and state != "Z":
                found[name] = int(stat.parent.name)
        return found

    def press_ctrl_c(self):
        """Checks that everything then ends, and that our nodes end cleanly."""
        os.killpg(self.launch.popen.pid, signal.SIGINT)
        assert self.launch.wait() == 0
        assert self.running() == {}
        for node in "planner-1", "feedback-2":
            assert f"[{node}]: process has finished cleanly" in self.launch.log
