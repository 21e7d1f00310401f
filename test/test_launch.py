"""The launch files and live tuning, through the real ros2 command."""

import math
import os
import signal
from collections import namedtuple

import pytest
import yaml
from harness import PARAMS
from launched import Launched, needs_ros2, ros2

pytestmark = needs_ros2

Link = namedtuple("Link", "robot topic package")
LINKS = {
    "body_rates": Link("quadrotor", "/command/thrust_rates", "std_msgs"),
    "mavros": Link("quadrotor", "/mavros/setpoint_raw/attitude", "mavros_msgs"),
    "unitree": Link("quadruped", "/lowcmd", "unitree_go"),
}


def need_messages(link):
    pytest.importorskip(LINKS[link].package, reason=f"{LINKS[link].package} is not installed")


@pytest.fixture
def patient(tmp_path):
    """Launch arguments for a simulator that waits for a late node, so that a busy machine changes little."""
    file = tmp_path / "patient.yaml"
    file.write_text("/**/sim: {ros__parameters: {sim.patience: 10.0}}")
    return {"sim": "builtin", "use_sim_time": "true", "params": str(file)}


def test_the_quadrotor_flies_and_ctrl_c_ends_everything(ros, patient):
    drone = Launched(ros, "quadrotor", **patient).wait_for_mode().go_to((1, -1, 1.5))
    assert {"planner", "feedback", "sim"} <= set(drone.running())
    drone.press_ctrl_c()
    assert "[ERROR]" not in drone.launch.log


def test_the_quadruped_walks(ros, patient):
    dog = Launched(ros, "quadruped", **patient).wait_for_mode()
    assert dog.drive_until(lambda: dog.position[0] > 2, 15, forward=0.5)
    assert dog.position[2] > 0.3
    dog.press_ctrl_c()


@pytest.mark.parametrize("link", ["body_rates", "mavros"])
def test_the_quadrotor_flies_behind_a_link(ros, patient, link):
    need_messages(link)
    drone = Launched(ros, "quadrotor", link=link, **patient).wait_for_mode().go_to((1, -1, 1.5), tolerance=0.1)
    assert ros.node.count_publishers(LINKS[link].topic) == 1
    drone.press_ctrl_c()
    assert "[ERROR]" not in drone.launch.log


def test_the_quadruped_walks_behind_unitrees_link(ros, patient):
    need_messages("unitree")
    dog = Launched(ros, "quadruped", link="unitree", **patient).wait_for_mode()
    assert dog.drive_until(lambda: dog.position[0] > 1, 20, forward=0.5)
    assert dog.position[2] > 0.2
    dog.press_ctrl_c()


@pytest.mark.parametrize("link", LINKS)
def test_a_link_to_hardware_starts_disabled_on_the_systems_clock(ros, tmp_path, link):
    """The argument wins over the user's file on the link, and that file wins over the link's own on all else."""
    need_messages(link)
    file = tmp_path / "mine.yaml"
    file.write_text("""
    /**: {ros__parameters: {command.output: motors, imu.mount.position: [0.1, 0.0, 0.0]}}
    /**/feedback: {ros__parameters: {start_enabled: true}}
    """)
    robot = Launched(ros, LINKS[link].robot, link=link, sim="none", params=file)
    for node in "/planner", "/feedback":
        values = ros.parameters(node).dump(["command.output", "use_sim_time", "state.source"])
        assert list(values.values()) == [link, False, "legs" if link == "unitree" else "odometry"]
    assert list(ros.parameters("/planner").get("imu.mount.position")) == [0.1, 0, 0]
    assert ros.parameters("/feedback").get("start_enabled") is False
    ros.wait_for(lambda: ros.node.count_publishers(LINKS[link].topic), "the link's topic")
    assert sorted(robot.running()) == ["feedback", "planner", "ros2"]
    robot.press_ctrl_c()


def test_another_airframe_flies_in_a_namespace(ros, patient):
    patient["params"] += f",{PARAMS / 'airframes/firefly.yaml'}"
    Launched(ros, "quadrotor", namespace="six", **patient).wait_for_mode().go_to((2, 0, 2))
    assert len(ros.parameters("/six/feedback").get("robot.rotors.x")) == 6


def test_a_killed_planner_is_started_again(ros, patient):
    drone = Launched(ros, "quadrotor", **patient).wait_for_mode().go_to((0, 0, 1))
    os.kill(drone.running()["planner"], signal.SIGKILL)
    ros.wait_for(lambda: drone.launch.log.count("planning for a quadrotor") == 2, "a second planner")

    def obeys():  # DDS still lists the dead planner, so the first goals may reach nobody
        drone.send_goal((1, 0, 1))
        return drone.run_until(lambda: drone.position[0] > 0.2, 0.5)

    ros.wait_for(obeys, "the robot to move")
    drone.arrive((1, 0, 1))


def test_a_dump_is_a_parameter_file_for_the_next_launch(ros, tmp_path):
    first = Launched(ros, "quadruped", sim="none", namespace="dog")
    assert ros.parameters("/dog/planner").set("limits.speed", 0.7).successful
    dump = ros2(ros, "param", "dump", "--no-daemon", "--spin-time", "3", "/dog/planner").stdout
    first.press_ctrl_c()
    (tmp_path / "tuned.yaml").write_text(dump)
    second = Launched(ros, "quadruped", sim="none", namespace="dog", params=tmp_path / "tuned.yaml")
    ros.wait_for_log(second.launch, "planning for a quadruped")
    assert "0.7" in ros2(ros, "param", "get", "--no-daemon", "--spin-time", "3", "/dog/planner", "limits.speed").stdout


def test_without_a_simulator_only_our_nodes_start_and_they_are_disabled(ros):
    robot = Launched(ros, "quadrotor", sim="none")
    assert ros.parameters("/feedback").get("start_enabled") is False
    assert ros.parameters("/planner").get("use_sim_time") is False
    assert sorted(robot.running()) == ["feedback", "planner", "ros2"]
    robot.press_ctrl_c()


@pytest.mark.parametrize(
    ("robot", "arguments", "cause"),
    [
        ("quadrotor", "params:=absent.yaml", "absent.yaml does not exist"),
        ("quadrotor", "sim:=webots", "not valid"),
        ("quadrotor", "link:=dji", "not valid"),
        ("quadrotor", "link:=unitree", "is for a quadruped"),
        ("quadruped", "link:=mavros", "is for a quadrotor"),
        ("quadrotor", "link:=body_rates sim:=gazebo", "Gazebo takes only link:=motors"),
    ],
)
def test_a_bad_argument_starts_nothing(ros, robot, arguments, cause):
    result = ros2(ros, "launch", "fmppi", f"{robot}.launch.py", *arguments.split())
    assert result.returncode != 0
    assert cause in result.stdout + result.stderr
    assert "process started" not in result.stdout


def test_a_bad_parameter_ends_the_launch_with_its_cause(ros, tmp_path):
    file = tmp_path / "bad.yaml"
    file.write_text("/**: {ros__parameters: {robot.mass: -1.0}}")
    assert "robot.mass" in ros2(ros, "launch", "fmppi", "quadrotor.launch.py", f"params:={file}").stdout


@pytest.mark.parametrize(("node", "name", "text"), [("/planner", "solver.dt", "3e-2"), ("/feedback", "rate", "250")])
def test_ros2_param_tunes_a_node_in_flight(ros, patient, tmp_path, node, name, text):
    drone = Launched(ros, "quadrotor", **patient).wait_for_mode().go_to((0, 0, 1))

    def param(verb, *words):
        result = ros2(ros, "param", verb, "--no-daemon", "--spin-time", "3", node, *words)
        assert result.returncode == 0, result.stderr
        return result.stdout + result.stderr

    assert name in param("list").split()
    assert "Type: double" in param("describe", name)
    dump = param("dump")
    assert yaml.safe_load(dump)[node]["ros__parameters"]["robot"]["mass"] == 1.3
    before = param("get", name)

    assert "successful" in param("set", name, text)
    assert f"Double value is: {float(text)}" in param("get", name)
    refusal = param("set", name, "-1")
    assert "failed" in refusal and name in refusal

    (tmp_path / "dump.yaml").write_text(dump)
    assert "failed" not in param("load", tmp_path / "dump.yaml")
    assert param("get", name) == before
    drone.run(1)
    assert math.dist(drone.position, (0, 0, 1)) < 0.1


def test_a_users_launch_file_can_include_ours_and_remap(ros, tmp_path):
    file = tmp_path / "mine.launch.xml"
    file.write_text("""<launch>
      <set_remap from="command/joint_efforts" to="/effort_controller/commands"/>
      <include file="$(find-pkg-share fmppi)/launch/quadruped.launch.py"><arg name="sim" value="none"/></include>
    </launch>""")
    ros.run(["ros2", "launch", file], "launch")
    ros.wait_for(lambda: ros.node.count_publishers("/effort_controller/commands"), "the remapped topic")
    assert ros.node.count_publishers("/command/joint_efforts") == 0
