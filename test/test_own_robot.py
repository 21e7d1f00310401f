"""examples/cartpole, built outside the checkout as docs/add-your-own-robot.md says."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parent.parent
EXAMPLE = CHECKOUT / "examples/cartpole"


def run(folder, *command):
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def assert_swung_up(output):
    distance, tilt = map(float, re.search(r"(\S+) m from the centre, (\S+) rad from upright", output).groups())
    assert distance < 0.05 and tilt < 0.02


@pytest.fixture(scope="module")
def module(tmp_path_factory):
    folder = shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("outside") / "cartpole")
    run(folder, "go", "mod", "edit", "-replace", f"github.com/fmppi/fmppi={CHECKOUT}")
    run(folder, "go", "build", "-tags", os.environ["FMPPI_TAGS"], "-o", "cartpole")
    return folder


def test_the_manual_shows_the_program():
    page = (CHECKOUT / "docs/add-your-own-robot.md").read_text()
    shown = dict(re.findall(r"^`([\w.]+)`:\n\n```\w+\n(.*?)^```$", page, re.MULTILINE | re.DOTALL))
    files = [*EXAMPLE.glob("*.go"), EXAMPLE / "cartpole.yaml"]
    assert shown == {file.name: file.read_text() for file in files}


@pytest.mark.parametrize("flags", [[], ["-plain"]])
def test_it_swings_up_with_go_alone(module, flags):
    assert_swung_up(run(module, "go", "run", ".", *flags))


def test_it_swings_up_by_sampling_mujoco(module):
    if "mujoco" not in os.environ["FMPPI_TAGS"]:
        pytest.skip("MuJoCo is not installed")
    assert_swung_up(run(module, "./cartpole", "-mjcf", "cartpole.xml"))


def test_it_swings_up_through_the_two_nodes(module, ros):
    arguments = ["--ros-args", "--params-file", module / "cartpole.yaml", "-p", "use_sim_time:=true"]
    ros.run([module / "cartpole", "planner", *arguments], "planner")
    ros.run([module / "cartpole", "feedback", *arguments, "-p", "start_enabled:=true"], "feedback")
    assert ros.parameters("/planner").set("robot.max_force", 14.0).successful
    ros.wait_for(lambda: ros.parameters("/feedback").get("robot.max_force") == 14, "the feedback node to follow")
    robot = ros.run([sys.executable, module / "robot.py"], "robot")
    ros.wait_for(lambda: robot.popen.poll() is not None, "the end of the swing", timeout=600)
    assert_swung_up(robot.log)
