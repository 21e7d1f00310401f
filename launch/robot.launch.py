"""What every robot's launch file does: start both nodes, a simulator and RViz. They set `robot`."""

import os
import shlex
import shutil
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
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
    ("use_sim_time", "auto", ["auto", *BOOLEAN], "Follow /clock; auto does with sim:=gazebo"),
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


class Setup:
    """The launch arguments, and the processes they ask for."""

    def __init__(self, context: LaunchContext) -> None:
        self.args = {name: context.launch_configurations[name] for name, *_ in ARGUMENTS}
        self.robot, self.sim = LaunchConfiguration("robot").perform(context), self.args["sim"]
        self.link = self.args["link"]
        self.check_link()
        automatic = self.args["use_sim_time"] == "auto"
        self.sim_time = self.sim == "gazebo" if automatic else self.enabled("use_sim_time")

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
            parameters=[*parameters, {"use_sim_time": self.sim_time}],
            output="screen",
            **options,
        )

    def parameter_files(self) -> list[str]:
        files = [SHARE / "params" / f"{self.robot}.yaml"]
        if self.sim == "gazebo":
            files += (SHARE / "gazebo" / "params").glob(f"{self.robot}.yaml")
        files += (SHARE / "params" / "links").glob(f"{self.link}.yaml")
        files += [name.strip() for name in self.args["params"].split(",") if name.strip()]
        return [existing(file, "parameter file") for file in files]

    def controller(self) -> list[Action]:
        shared: list[object] = [*self.parameter_files()]
        if self.link != "auto":
            shared.append({"command.output": self.link})
        start = {"start_enabled": self.sim != "none"}
        # The feedback node holds the robot while the planner restarts, so only its exit ends all.
        actions = [
            self.node("fmppi", "planner", *shared, respawn=True, respawn_delay=1.0),
            self.node("fmppi", "feedback", *shared, start, on_exit=Shutdown()),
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
        models = filter(None, [str(ours / "models"), os.environ.get("GZ_SIM_RESOURCE_PATH")])
        # No shell in between, so that SIGTERM reaches a server that has ignored SIGINT.
        server = ExecuteProcess(
            cmd=["gz", "sim", *flags, world],
            additional_env={"GZ_SIM_RESOURCE_PATH": os.pathsep.join(models)},
            output="screen",
            on_exit=Shutdown(),
        )
        settings = {"config_file": bridge}
        realistic = self.args["sensors"] == "realistic"
        remappings = [("odometry", "exact/odometry")] if realistic else None
        actions = [self.node("ros_gz_bridge", "parameter_bridge", settings, remappings=remappings, on_exit=Shutdown())]
        if realistic:
            actions.append(self.node("fmppi", "sensors", *self.parameter_files(), on_exit=Shutdown()))
        return [*actions, server]

    def actions(self) -> list[Action]:
        actions = self.controller()
        if self.sim == "gazebo":
            actions += self.gazebo()
        if self.enabled("rviz"):
            view = str(SHARE / "rviz" / "fmppi.rviz")
            actions.append(self.node("rviz2", "rviz2", arguments=["-d", view]))
        return actions


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, choices=choices, description=text)
        for name, default, choices, text in ARGUMENTS
    ]
    start = OpaqueFunction(function=lambda context: Setup(context).actions())
    return LaunchDescription([*declared, start])
