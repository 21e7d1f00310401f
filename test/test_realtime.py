"""Under SCHED_FIFO a thread that spins waits for ever for a lesser one on its core. None of ours may."""

import math
import os

import pytest
from harness import Stack


def test_both_nodes_share_one_core_through_changes_and_collections(ros):
    core = [max(os.sched_getaffinity(0))]
    stack = Stack(
        ros,
        planner={"realtime.priority": 5, "realtime.cpus": core, "solver.threads": 2, "solver.samples": 1024},
        feedback={"realtime.priority": 7, "realtime.cpus": core},
        sim={"sim.real_time_factor": 1.0, "sim.start.position": [0.0, 0.0, 1.0]},
    )
    for node in stack.planner, stack.feedback:
        ros.wait_for_log(node, "realtime")
        if "going on without" in node.log:
            pytest.skip(f"this system does not permit it: {node.log}")
    stack.wait_for_mode()

    def collections():
        return [int(ros.wait_for_diagnostic(node, "garbage_collections")) for node in ("/planner", "/feedback")]

    before, planner = collections(), ros.parameters("/planner")
    for change in range(1, 301):
        assert planner.set("robot.mass", 1.3 + 1e-4 * change).successful
        stack.run(0.04)
        if all(now > then for now, then in zip(collections(), before, strict=True)):
            break
    else:
        pytest.fail("a node has not collected")
    assert math.dist(stack.position, (0, 0, 1)) < 0.2
    assert "faults.planner_lost" not in ros.diagnostics("/feedback")
