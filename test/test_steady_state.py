"""Whole running nodes, DDS callbacks and diagnostics included, make no garbage and so are never paused for it."""

import itertools

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, Vector3
from harness import Stack
from visualization_msgs.msg import MarkerArray

NODES = "/planner", "/feedback"

# The runtime counts by spans of 8 kB, and may start a thread. Over this test, 16 bytes a tick would be 80 kB.
SLACK = 24_000
# A warning, as of a slow /clock on a busy machine, is formatted ten times between two reports.
SLACK_FOR_A_WARNING = 5_000


def reports_of(node, arrays):
    statuses = (status for array in arrays for status in array.status if status.name == node)
    return [{entry.key: entry.value for entry in status.values} for status in statuses]


@pytest.mark.parametrize("robot", ["quadrotor", "quadruped"])
def test_a_moving_robot_makes_no_garbage(ros, robot, record_property):
    stack = Stack(ros, robot=robot, feedback={"rate": 500}).wait_for_mode()
    if robot == "quadrotor":
        stack.go_to((0, 0, 1), tolerance=0.2)
    ros.node.create_subscription(MarkerArray, "markers", lambda _: None, 1, raw=True)
    velocities = ros.publisher(Twist, "cmd_vel")

    def circle(duration):
        for _ in range(10 * duration):
            velocities.publish(Twist(linear=Vector3(x=0.4), angular=Vector3(z=0.4)))
            stack.run(0.1)

    circle(6)
    arrays = ros.record(DiagnosticArray, "/diagnostics")

    def circle_until_reports(count):  # which come once a second of real time
        ros.wait_for(lambda: circle(1) or all(len(reports_of(node, arrays)) >= count for node in NODES), "reports")

    circle_until_reports(1)
    circle(12)
    circle_until_reports(max(2, *(len(reports_of(node, arrays)) for node in NODES)) + 1)
    assert stack.pace > 0.2

    for node in NODES:
        reports = reports_of(node, arrays)
        assert len(reports) > 2 and {report["mode"] for report in reports} <= {"tracking", "coasting"}
        assert reports[-1]["garbage_collections"] == reports[0]["garbage_collections"]
        warnings = sum(key.startswith("warning.") for key in itertools.chain(*reports))
        allocated = int(reports[-1]["allocated_bytes"]) - int(reports[0]["allocated_bytes"])
        record_property(node, f"{allocated} bytes, {warnings} warnings")
        assert allocated <= SLACK + SLACK_FOR_A_WARNING * warnings


def test_the_counts_see_garbage(ros):
    ros.start("planner")
    before = int(ros.wait_for_diagnostic("/planner", "garbage_collections"))
    allocated = int(ros.diagnostics("/planner")["allocated_bytes"])
    assert ros.parameters("/planner").set("solver.samples", 100_000).successful
    ros.wait_for(lambda: int(ros.diagnostics("/planner")["garbage_collections"]) > before, "a collection")
    assert int(ros.diagnostics("/planner")["allocated_bytes"]) > allocated + 1e6
