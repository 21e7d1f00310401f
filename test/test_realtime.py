"""Under SCHED_FIFO a thread that spins waits for ever for another on its core. Go's collector has such threads."""

import math
import os
import shutil
import subprocess

import pytest
from harness import AIRBORNE, Stack

CORE = max(os.sched_getaffinity(0))
NODES = "/planner", "/feedback"


def test_both_nodes_share_one_core_through_changes_and_collections(ros):
    stack = Stack(
        ros,
        planner={"realtime.priority": 5, "realtime.cpus": [CORE], "solver.threads": 2, "solver.samples": 1024},
        feedback={"realtime.priority": 7, "realtime.cpus": [CORE]},
        sim=AIRBORNE,
    )
    for node in stack.planner, stack.feedback:
        ros.wait_for_log(node, "realtime")
        if "going on without" in node.log:
            pytest.skip(f"this system does not permit it: {node.log}")
    stack.wait_for_mode()

    def collections():
        return [int(ros.wait_for_diagnostic(node, "garbage_collections")) for node in NODES]

    # Time goes on during each change, so that the control loops are at work when the collector is.
    before, planner = collections(), ros.parameters("/planner", hold=False)
    for change in range(1, 1001):
        assert planner.set("robot.mass", 1.3 + 1e-5 * change).successful
        stack.run(0.04)
        if all(now > then + 2 for now, then in zip(collections(), before, strict=True)):
            break
    else:
        pytest.fail("a node has not collected")
    assert math.dist(stack.position, (0, 0, 1)) < 0.2
    assert "faults.planner_lost" not in ros.current_diagnostics("/feedback")
    ros.wait_for(lambda: (stack.planner.priorities, stack.feedback.priorities) == ({1, 5}, {1, 7}), "the priorities")


def test_an_inherited_priority_counts_as_the_parameter(ros):
    wrapper = ["chrt", "--fifo", "9"]
    if not shutil.which("chrt") or subprocess.run([*wrapper, "true"], capture_output=True).returncode != 0:
        pytest.skip("needs chrt, and leave to use it")
    feedback = ros.start("feedback", wrapper=wrapper)
    ros.wait_for_log(feedback, "in force: realtime.priority")
    assert feedback.priorities == {1, 9}
