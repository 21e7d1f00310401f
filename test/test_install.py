"""The built package is where the contract says, with its messages."""

from ament_index_python.packages import get_package_share_path
from rclpy.serialization import deserialize_message, serialize_message


def test_package_is_in_the_index():
    assert (get_package_share_path("fmppi") / "package.xml").is_file()


def test_messages_serialise():
    from actuator_msgs.msg import Actuators
    from fmppi.msg import GroundReactionForces

    for message in Actuators(velocity=[1.0, 2.0]), GroundReactionForces(contact=[True, False]):
        assert deserialize_message(serialize_message(message), type(message)) == message
