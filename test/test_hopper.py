"""The hopper in the nodes, planned on its traced model and on MuJoCo."""

import numpy as np
import pytest
from harness import Stack
from std_msgs.msg import Float64MultiArray


@pytest.mark.parametrize("dynamics", ["traced", "mujoco"])
def test_hopper_bounces_at_the_target_height(ros, dynamics):
    stack = Stack(ros, robot="hopper", planner={"model.dynamics": dynamics})
    ros.wait_for(lambda: stack.connected, "the nodes")
    states = ros.record(Float64MultiArray, "state")
    ros.wait_for(lambda: len(states) > 1500, "three seconds of hopping", timeout=300)

    heights = np.array([state.data[0] for state in states])
    in_the_air = heights > 0.37
    stretches = np.split(heights, np.flatnonzero(np.diff(in_the_air)) + 1)[1:-1]
    apexes = [stretch.max() for stretch in stretches if len(stretch) > 10 and stretch[0] > 0.37]
    assert len(apexes) >= 4 and apexes == pytest.approx([0.5] * len(apexes), abs=0.1)
