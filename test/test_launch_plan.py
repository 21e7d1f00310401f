"""What the launch files give the programs that they start. test_launch.py has the real `ros2 launch` start them."""

import os
from pathlib import Path

import pytest
from harness import PARAMS, PREFIX
from launch_plan import plan, start

PROFILE_VARIABLES = ["FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"]


@pytest.fixture(autouse=True)
def plain_shell(tmp_path, monkeypatch):
    """Has no profile for Fast DDS, and a gz that is never run."""
    monkeypatch.chdir(tmp_path)
    for name in PROFILE_VARIABLES:
        monkeypatch.delenv(name, raising=False)
    Path("gz").touch(mode=0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)


@pytest.mark.parametrize(
    ("arguments", "name", "in_file", "expected"),
    [
        ({"sim": "none"}, "use_sim_time", True, True),
        ({}, "use_sim_time", True, True),
        ({"sim": "none", "use_sim_time": "false"}, "use_sim_time", True, False),
        ({"sim": "gazebo"}, "use_sim_time", False, True),
        ({}, "start_enabled", False, False),
        ({"sim": "none"}, "start_enabled", True, False),
    ],
)
def test_only_an_argument_that_was_given_overrides_a_file(ros, arguments, name, in_file, expected):
    Path("mine.yaml").write_text(f"/**/feedback: {{ros__parameters: {{{name}: {str(in_file).lower()}}}}}")
    start(ros, plan("quadrotor", params="mine.yaml", **arguments)["feedback"])
    assert ros.parameters("/feedback").get(name) is expected


def test_a_simulated_robot_starts_enabled_on_the_systems_clock(ros):
    start(ros, plan("quadrotor")["feedback"])
    values = ros.parameters("/feedback").dump(["start_enabled", "use_sim_time"])
    assert values == {"start_enabled": True, "use_sim_time": False}


@pytest.mark.parametrize(("distro", "variables"), [("jazzy", PROFILE_VARIABLES), ("kilted", PROFILE_VARIABLES[1:])])
def test_every_node_gets_the_quick_profile_by_each_name_that_draws_no_warning(monkeypatch, distro, variables):
    monkeypatch.setenv("ROS_DISTRO", distro)
    nodes = [action for action in plan("quadrotor", sim="gazebo", rviz="true").values() if "package" in action]
    assert len(nodes) == 4
    for node in nodes:
        assert node["additional_env"] == dict.fromkeys(variables, str(PARAMS / "fastdds.xml"))


@pytest.mark.parametrize("own", [*PROFILE_VARIABLES, "DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"])
def test_a_profile_of_the_users_is_left_alone(monkeypatch, own):
    if own in PROFILE_VARIABLES:
        monkeypatch.setenv(own, "mine.xml")
    else:
        Path(own).touch()
    assert plan("quadrotor")["planner"]["additional_env"] == {}


def install_package(prefix, name, manifest):
    for file, text in (f"ament_index/resource_index/packages/{name}", ""), (f"{name}/package.xml", manifest):
        (prefix / "share" / file).parent.mkdir(parents=True, exist_ok=True)
        (prefix / "share" / file).write_text(text)


def test_gazebo_finds_the_models_and_plugins_of_other_packages(tmp_path, monkeypatch):
    exports = """<gazebo_ros gazebo_model_path="${prefix}/models" gazebo_media_path="${prefix}/media"/>
        <gazebo_ros plugin_path="${prefix}/../../lib"/>"""
    install_package(tmp_path, "warehouse", f"<package><export>{exports}</export></package>")
    install_package(tmp_path, "broken", "<package>")
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path}:{PREFIX}")
    monkeypatch.setenv("GZ_SIM_RESOURCE_PATH", "/my/models")
    monkeypatch.setenv("GZ_SIM_SYSTEM_PLUGIN_PATH", "/my/plugins")
    monkeypatch.setenv("LD_LIBRARY_PATH", "/my/libraries")

    paths = plan("quadrotor", sim="gazebo")["gz"]["additional_env"]
    theirs, ours = tmp_path / "share/warehouse", PREFIX / "share/fmppi/gazebo/models"
    assert paths["GZ_SIM_RESOURCE_PATH"] == f"/my/models:{theirs}/models:{theirs}/media:{ours}"
    assert paths["GZ_SIM_SYSTEM_PLUGIN_PATH"] == f"/my/plugins:/my/libraries:{theirs}/../../lib"
