"""What every robot's launch file does: start both nodes, a simulator and RViz. They set `robot`."""

import os
import shlex
import shutil
from pathlib import Path
from xml.etree import ElementTree

from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes
from launch.action import Action
from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction, Shutdown
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

SHARE = Path(get_package_share_directory("fmppi"))
BOOLEAN = ["true", "false", "True", "False"]

# The links other than a robot's own, each with the kind of robot that it serves.
LINKS = {"body_rates": "quadrotor", "mavros": "quadrotor", "unitree": "quadruped"}

# Name, default, choices, description.
ARGUMENTS = [
    ("sim", "builtin", ["builtin", "gazebo", "none"], "none starts only our nodes, disabled"),
    ("link", "auto", ["auto", "motors", *LINKS], "What commands the robot; auto leaves it to the parameter files"),
    ("params", "", None, "Parameter files, comma-separated, loaded after the recommended one"),
    ("namespace", "", None, "Namespace of every node and topic"),
    ("use_sim_time", "auto", ["auto", *BOOLEAN], "Follow /clock; auto does in Gazebo, or if a parameter file says so"),
    ("headless", "false", BOOLEAN, "Run Gazebo without its window"),
    ("rviz", "false", BOOLEAN, "Show the plan in RViz"),
    ("world", "", None, "Gazebo world file, in place of ours"),
    ("bridge", "", None, "ros_gz_bridge settings, in place of ours"),
    ("sensors", "exact", ["exact", "realistic"], "realistic spoils Gazebo's as the sim node's parameters say"),
    ("gz_args", "", None, "More arguments for gz sim; '-z 500' runs our worlds at half speed"),
]


def existing(path: str | Path, kind: str) -> str:
    """Launch itself only warns about a missing file, and would fly the wrong robot."""
    file = Path(path).expanduser().absolute()
    if not file.is_file():
        raise FileNotFoundError(f"{kind} {file} does not exist")
    return str(file)


def quick_discovery() -> dict[str, str]:
    """Variables that spare a node a wait of 3 s under Fast DDS, unless the user has a profile for it."""
    spellings = "FASTRTPS", "FASTDDS"  # before version 3, and since
    variables = [f"{name}_DEFAULT_PROFILES_FILE" for name in spellings]
    if any(map(os.environ.get, variables)) or any(Path(f"DEFAULT_{name}_PROFILES.xml").exists() for name in spellings):
        return {}
    if os.environ.get("ROS_DISTRO", "") > "jazzy":
        del variables[0]  # each node would warn that it is deprecated
    return dict.fromkeys(variables, str(SHARE / "params" / "fastdds.xml"))


def exported_paths(*attributes: str) -> list[str]:
    """The folders that installed packages export to Gazebo in their package.xml."""
    paths = []
    for package, prefix in get_packages_with_prefixes().items():
        share = Path(prefix, "share", package)
        try:
            exports = ElementTree.parse(share / "package.xml").findall("export/gazebo_ros")
        except (OSError, ElementTree.ParseError):
            continue
        paths += [tag.get(name, "").replace("${prefix}", str(share)) for tag in exports for name in attributes]
    return paths


def gazebo_paths() -> dict[str, str]:
    """Where Gazebo looks for models and plugins: all that ros_gz_sim's launch file would give it, and our models."""
    ours = str(SHARE / "gazebo" / "models")
    added = {
        "GZ_SIM_RESOURCE_PATH": [*exported_paths("gazebo_model_path", "gazebo_media_path"), ours],
        "GZ_SIM_SYSTEM_PLUGIN_PATH": [os.environ.get("LD_LIBRARY_PATH", ""), *exported_paths("plugin_path")],
    }
    return {name: os.pathsep.join(filter(None, [os.environ.get(name), *paths])) for name, paths in added.items()}


class Setup:
    """The launch arguments, and the processes they ask for."""

    def __init__(self, context: LaunchContext) -> None:
        self.args = {name: context.launch_configurations[name] for name, *_ in ARGUMENTS}
        self.robot, self.sim = LaunchConfiguration("robot").perform(context), self.args["sim"]
        self.link = self.args["link"]
        self.check_link()
        # Only what the user has asked for here overrides the parameter files.
        self.clock = [{"use_sim_time": True}] if self.sim == "gazebo" else []
        if self.args["use_sim_time"] != "auto":
            self.clock = [{"use_sim_time": self.enabled("use_sim_time")}]

    def check_link(self) -> None:
        if self.link not in LINKS:
            return
        served = LINKS[self.link]
        # The nodes check any other robot, whose kind only its parameter file tells.
        if self.robot in LINKS.values() and self.robot != served:
            raise ValueError(f"link:={self.link} is for a {served}, not a {self.robot}: use {served}.launch.py")
        if self.sim == "gazebo":
            raise ValueError(f"Gazebo takes only link:=motors: use sim:=builtin or sim:=none with link:={self.link}")

    def enabled(self, name: str) -> bool:
        return bool(self.args[name].lower() == "true")

    def node(self, package: str, executable: str, *parameters: object, **options: object) -> Node:
        return Node(
            package=package,
            executable=executable,
            namespace=self.args["namespace"] or None,
            parameters=[*parameters, *self.clock],
            additional_env=quick_discovery(),
            output="screen",
            **options,
        )

    def our_files(self) -> list[str]:
        files = [SHARE / "params" / f"{self.robot}.yaml"]
        if self.sim == "gazebo":
            files += (SHARE / "gazebo" / "params").glob(f"{self.robot}.yaml")
        files += (SHARE / "params" / "links").glob(f"{self.link}.yaml")
        return [existing(file, "parameter file") for file in files]

    def users_files(self) -> list[str]:
        return [existing(name.strip(), "parameter file") for name in self.args["params"].split(",") if name.strip()]

    def controller(self) -> list[Action]:
        ours = self.our_files()
        users: list[object] = [*self.users_files()]
        if self.link != "auto":
            users.append({"command.output": self.link})
        shared = [*ours, *users]
        if self.sim == "none":  # a file that was written for a simulator must not start a real robot
            feedback = [*shared, {"start_enabled": False}]
        else:
            feedback = [*ours, {"start_enabled": True}, *users]
        # The feedback node holds the robot while the planner restarts, so only its exit ends all.
        actions = [
            self.node("fmppi", "planner", *shared, respawn=True, respawn_delay=1.0),
            self.node("fmppi", "feedback", *feedback, on_exit=Shutdown()),
        ]
        if self.sim == "builtin":
            actions.append(self.node("fmppi", "sim", *shared, on_exit=Shutdown()))
            if self.link in ("mavros", "unitree"):
                warning = "sim:=builtin uses a real robot's topic names, and starts enabled: on a robot, use sim:=none"
                actions.insert(0, LogInfo(msg=warning))
        return actions

    def gazebo(self) -> list[Action]:
        if shutil.which("gz") is None:
            raise FileNotFoundError("sim:=gazebo needs gz on PATH: install ros_gz, or use builtin")
        ours = SHARE / "gazebo"
        world = existing(self.args["world"] or ours / "worlds" / f"{self.robot}.sdf", "world")
        bridge = existing(self.args["bridge"] or ours / "bridge" / f"{self.robot}.yaml", "bridge")
        flags = ["-r", *shlex.split(self.args["gz_args"])]
        if self.enabled("headless"):
            flags.append("-s")
        # No shell in between, so that SIGTERM reaches a server that has ignored SIGINT.
        server = ExecuteProcess(
            cmd=["gz", "sim", *flags, world],
            additional_env=gazebo_paths(),
            output="screen",
            on_exit=Shutdown(),
        )
        settings = {"config_file": bridge}
        realistic = self.args["sensors"] == "realistic"
        remappings = [("odometry", "exact/odometry")] if realistic else None
        actions = [self.node("ros_gz_bridge", "parameter_bridge", settings, remappings=remappings, on_exit=Shutdown())]
        if realistic:
            actions.append(self.node("fmppi", "sensors", *self.our_files(), *self.users_files(), on_exit=Shutdown()))
        return [*actions, server]

    def actions(self) -> list[Action]:
        actions = self.controller()
        if self.sim == "gazebo":
            actions += self.gazebo()
        if self.enabled("rviz"):
            view = str(SHARE / "rviz" / "fmppi.rviz")
            actions.append(self.node("rviz2", "rviz2", *self.users_files(), arguments=["-d", view]))
        return actions


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, choices=choices, description=text)
        for name, default, choices, text in ARGUMENTS
    ]
    start = OpaqueFunction(function=lambda context: Setup(context).actions())
    return LaunchDescription([*declared, start])
