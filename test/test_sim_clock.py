"""The /clock that the sim node publishes for users. The other tests publish their own."""

import math

from fmppi.msg import Policy
from harness import AIRBORNE, Stack, best_effort, seconds
from rosgraph_msgs.msg import Clock


def flying(ros, patience):
    sim = {"sim.patience": patience, "sim.real_time_factor": 3.0, **AIRBORNE}
    return Stack(ros, lockstep=False, sim=sim).wait_for_mode()


def test_it_waits_for_a_frozen_planner_and_repeats_the_time(ros):
    stack = flying(ros, patience=60.0)
    clocks, policies = ros.record(Clock, "/clock", best_effort(1000)), ros.record(Policy, "policy")
    ros.wait_for(lambda: policies and clocks)
    stack.planner.freeze()
    ros.wait_for(lambda: clocks[-10:] == [clocks[-1]] * 10, "the same time again and again")
    stopped = seconds(clocks[-1].clock)
    # It stops 1.5 periods after the last policy. A planner frozen while publishing may have sent that to the sim alone.
    assert stopped - seconds(policies[-1].began) < 3.1 * policies[-1].period
    stack.planner.freeze(False)
    ros.wait_for(lambda: seconds(policies[-1].began) > stopped + 0.5, "the clock to go on")
    assert "faults.planner_lost" not in ros.diagnostics("/feedback")


def test_it_goes_on_when_its_patience_ends(ros):
    stack = flying(ros, patience=0.2)
    stack.planner.freeze()
    assert ros.wait_for_diagnostic("/feedback", "faults.planner_lost")


def test_it_starts_again_at_a_reset(ros):
    stack = flying(ros, patience=60.0)
    stack.send_goal((1, 0, 1))
    ros.wait_for(lambda: stack.position[0] > 0.5, "the robot to move")
    del stack.truths[:-1]
    assert ros.trigger("sim/reset").success
    first = ros.wait_for(lambda: [truth for truth in stack.truths if seconds(truth.header.stamp) < 0.1], "the start")[0]
    place = first.pose.pose.position
    assert math.dist((place.x, place.y, place.z), (0, 0, 1)) < 0.05
