"""The built package holds what users are told it does, and its demo works."""

import re
import subprocess

import pytest
import yaml
from harness import PARAMS, PREFIX, TIMEOUT, need_simulator


@pytest.mark.parametrize("robot", ["quadrotor", "quadruped"])
def test_demo(robot, tmp_path):
    need_simulator(robot)
    demo = [PREFIX / "lib/fmppi/demo", robot, "--sim-time", "--out", "result"]
    result = subprocess.run(demo, cwd=tmp_path, capture_output=True, text=True, timeout=5 * TIMEOUT)
    assert result.returncode == 0, result.stdout + result.stderr
    assert float(re.search(r"planner +([\d.]+) Hz", result.stdout)[1]) == pytest.approx(50, abs=2)
    assert re.search(r"back end +(avx512|avx2|neon|portable)", result.stdout)
    plot = tmp_path / re.search(r"plot +(.*)", result.stdout)[1]
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_shared_files_are_installed():
    share = PREFIX / "share/fmppi"
    for name in "package.xml", "params/quadrotor.yaml", "params/paper/quadruped.yaml", "msg/Policy.msg":
        assert (share / name).is_file()
    assert not list(share.rglob("*.go"))


def test_the_ros2_control_settings_take_the_efforts_in_our_order():
    theirs = yaml.safe_load((PREFIX / "share/fmppi/ros2_control/quadruped.yaml").read_text())
    ours = yaml.safe_load((PARAMS / "quadruped.yaml").read_text())["/**"]["ros__parameters"]["robot"]["joints"]
    kind = theirs["controller_manager"]["ros__parameters"]["effort_controller"]["type"]
    assert kind == "forward_command_controller/ForwardCommandController"
    assert theirs["effort_controller"]["ros__parameters"] == {"interface_name": "effort", "joints": ours}
