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
from fmppi.msg import FeedbackState
from harness import Ros, Stack

GOAL, NEXT_GOAL = (0, 0, 2), (2, 1, 2)

# On input, since a sender would be told of a packet dropped on its own way out. The test's own packets all pass:
# they are the clock, and the answers for which it waits.
RULES = """
table ip lossy
delete table ip lossy
table ip lossy {
  counter seen {}
  counter lost {}
  chain input {
    type filter hook input priority 0
    udp %(end)s { %(ports)s } accept
    iifname "link0" meta l4proto udp counter name seen
    iifname "link0" meta l4proto udp numgen random mod 100 <= %(highest)d counter name lost drop
  }
}
"""


def own_ports():
    sockets = subprocess.check_output(["ss", "--udp", "--all", "--numeric", "--processes"], text=True).splitlines()
    return {line.split()[3].rpartition(":")[2] for line in sockets if f"pid={os.getpid()}," in line}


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
        end = "sport" if self.wrapper else "dport"  # the test runs on the robot's host
        self.run("nft -f -", RULES % {"end": end, "ports": ", ".join(own_ports()), "highest": percent - 1})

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
    def __init__(self, ros, remote):
        self.remote = remote
        super().__init__(ros, sim={"sim.wind": [1.0, 0.0, 0.0]})

    def start(self, role):
        return super().start(role, wrapper=self.remote.wrapper if role == "planner" else ())


def fly(ros, robot, remote):
    def lose(percent):
        robot.lose(percent)
        remote.lose(percent)

    stack = SplitStack(ros, remote).wait_for_mode().go_to(GOAL)
    taken = {}  # when the feedback node first applied each policy, by its number
    ros.node.create_subscription(
        FeedbackState, "feedback/state", lambda state: taken.setdefault(state.sequence, ros.clock.now), 100
    )
    ros.wait_for(lambda: taken)
    lose(30)
    start = stack.time
    stack.run(10)  # 500 policies, enough to judge the share that is lost
    result = {
        "from_planner": robot.counters(),
        "to_planner": remote.counters(),
        "policies_lost": 1 - len(taken) / (max(taken) - min(taken) + 1),
    }

    planner = stack.followers["planner"]
    planner.excused = True  # with no odometry it makes no policy
    lose(100)
    stack.run(1)
    lose(30)
    planner.excused = False
    planner.reconnect()
    stack.run(4)
    result["longest_silence"] = np.diff(list(taken.values())).max()
    result["farthest"] = np.linalg.norm(stack.positions_since(start) - GOAL, axis=1).max()
    result["feedback"] = ros.current_diagnostics("/feedback")

    stack.go_to(NEXT_GOAL, tolerance=0.1)  # a fallback could hold the first goal, but not reach this one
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
