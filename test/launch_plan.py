"""Runs the launch files on stand-ins for the launch packages, which the embedded ROS 2 lacks."""

import re
import runpy
import sys
from types import SimpleNamespace
from unittest import mock

import yaml
from harness import PREFIX

LAUNCH = PREFIX / "share/fmppi/launch"


def describe(file, **stand_ins):
    """Calls a launch file's generate_launch_description. What is not among the stand-ins does nothing."""
    modules = re.findall(r"^(?:from|import) (launch[.\w]*)", file.read_text(), re.MULTILINE)
    with mock.patch.dict(sys.modules, dict.fromkeys(modules, mock.MagicMock(**stand_ins))):
        return runpy.run_path(str(file))["generate_launch_description"]()


def plan(robot, **arguments):
    """What `ros2 launch` would start, by the program's name: the keyword arguments of its action."""
    given, programs = {"robot": robot, **{name: str(value) for name, value in arguments.items()}}, {}
    describe(
        LAUNCH / "robot.launch.py",
        DeclareLaunchArgument=lambda name, default_value, **_: given.setdefault(name, default_value),
        LaunchConfiguration=lambda name: SimpleNamespace(perform=lambda _: given[name]),
        OpaqueFunction=lambda function: function(SimpleNamespace(launch_configurations=given)),
        Node=lambda **action: programs.setdefault(action["executable"], action),
        ExecuteProcess=lambda **action: programs.setdefault(action["cmd"][0], action),
    )
    return programs


def start(ros, node):
    """Starts one of a plan's nodes as launch_ros would, which writes each dict of parameters to a file."""
    files = []
    for source in node["parameters"]:
        if isinstance(source, dict):
            file = ros.folder / f"{len(ros.processes)}-{len(files)}.yaml"
            file.write_text(yaml.safe_dump({"/**": {"ros__parameters": source}}))
            source = file
        files.append(source)
    return ros.start(node["executable"], robot=None, files=files, env=node["additional_env"])
