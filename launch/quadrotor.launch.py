"""Control a quadrotor: ros2 launch fmppi quadrotor.launch.py sim:=builtin|gazebo|none link:=body_rates|mavros."""

from pathlib import Path

from launch.actions import IncludeLaunchDescription
from launch.launch_description import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    shared = str(Path(__file__).with_name("robot.launch.py"))
    return LaunchDescription([IncludeLaunchDescription(shared, launch_arguments=[("robot", "quadrotor")])])
