"""Flies with the planner behind a bad link, and writes what it saw as JSON. test_lossy_link.py runs this.

It must start in a new network namespace, which is the robot's. It makes another for the planner, and joins
the two by a veth pair. Neither has a route to anywhere else, and both end with their processes.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from fmppi.msg import Policy
from harness import Ros, Stack, best_effort, seconds

GOAL, NEXT_GOAL = (0, 0, 2), (2, 1, 2)

# On input, since a sender would be told of a packet dropped on its own way out.
RULES = """
table ip lossy
delete table ip lossy
table ip lossy {
  counter seen {}
  counter lost {}
  chain input {
    type filter hook input priority 0
    iifname "link0" meta l4proto udp counter name seen
    iifname "link0" meta l4proto udp numgen random mod 100 <= %d counter name lost drop
  }
}
"""


class Host:
    """One end of the link. Its wrapper runs a command there."""

    def __init__(self, *wrapper):
        self.wrapper = wrapper

    def run(self, command, text=None):
        return subprocess.check_output([*self.wrapper, *command.split()], input=text, text=True)

    def connect(self, address):
        self.run("ip -batch -", f"link set lo up\naddress add {address}/30 dev link0\nlink set link0 up\n")
        self.run("ip route add 224.0.0.0/4 dev link0")  # for discovery

    def wait_for_carrier(self):
        """Fast DDS ignores an interface that is not running when it starts."""
        for _ in range(600):
            if "state UP" in self.run("ip link show link0"):
                return
            time.sleep(0.1)
        raise TimeoutError("the link does not come up")

    def lose(self, percent):
        self.run("nft -f -", RULES % (percent - 1))

    def counters(self):
        entries = json.loads(self.run("nft --json list counters"))["nftables"]
        return {entry["counter"]["name"]: entry["counter"]["packets"] for entry in entries if "counter" in entry}


def make_link(holder):
    robot, remote = Host(), Host("nsenter", f"--net=/proc/{holder.pid}/ns/net")
    robot.run(f"ip link add link0 type veth peer name link0 netns {holder.pid}")
    robot.connect("192.0.2.1")
    remote.connect("192.0.2.2")
    robot.wait_for_carrier()
    remote.wait_for_carrier()
    return robot, remote


class SplitStack(Stack):
    """The clock waits for the feedback node, but not for policies, lost or late."""

    def __init__(self, ros, remote):
        self.remote = remote
        sim = {"sim.real_time_factor": 1.0, "sim.wind": [1.0, 0.0, 0.0]}
        super().__init__(ros, sim=sim, args=["-r", "sim:policy:=unwatched"])

    def start(self, role):
        wrapper = self.remote.wrapper if role == "planner" else ()
        return self.ros.start(role, self.params[role], wrapper=wrapper, **self.options)


def fly(ros, robot, remote):
    def lose(percent):
        robot.lose(percent)
        remote.lose(percent)

    stack = SplitStack(ros, remote).wait_for_mode().go_to(GOAL)
    policies, arrivals = [], []

    def take(policy):
        policies.append(policy)
        arrivals.append(stack.time)  # a policy's own stamp is stale when the planner has had no clock

    ros.node.create_subscription(Policy, "policy", take, best_effort(1000))
    lose(30)
    start = stack.time
    stack.run(8)
    numbers = [policy.sequence for policy in policies if seconds(policy.began) > start + 0.5]
    result = {
        "from_planner": robot.counters(),
        "to_planner": remote.counters(),
        "policies_lost": 1 - len(numbers) / (numbers[-1] - numbers[0] + 1),
    }

    lose(100)
    cut = stack.time
    assert stack.run_until(lambda: stack.time > max(cut, arrivals[-1]) + 1.05, 30)
    lose(30)
    stack.run(4)
    result["longest_silence"] = np.diff(arrivals).max()
    result["farthest"] = np.linalg.norm(stack.positions_since(start) - GOAL, axis=1).max()
    result["feedback"] = ros.diagnostics("/feedback")

    # A fallback could hold the first goal, but not reach this one. DDS takes seconds to send a lost message again.
    for _ in range(15):
        stack.send_goal(NEXT_GOAL)
        stack.run(0.1)
    stack.arrive(NEXT_GOAL, tolerance=0.1)
    return result


def shares_memory(process):
    return "/dev/shm/fast" in Path(f"/proc/{process.popen.pid}/maps").read_text()


def main(folder):
    assert os.readlink("/proc/self/ns/net") != os.readlink(f"/proc/{os.getppid()}/ns/net"), __doc__
    os.environ.update(ROS_AUTOMATIC_DISCOVERY_RANGE="SUBNET", FASTDDS_BUILTIN_TRANSPORTS="UDPv4")
    os.environ.pop("ROS_LOCALHOST_ONLY", None)
    hold = ["unshare", "--net", "sh", "-c", "echo && exec cat"]
    with subprocess.Popen(hold, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        robot, remote = make_link(holder)
        ros = Ros(folder, domain=17)
        try:
            result = fly(ros, robot, remote)
            result["shared_memory"] = any(map(shares_memory, ros.processes))
        finally:
            ros.close()
    (folder / "result.json").write_text(json.dumps(result))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
