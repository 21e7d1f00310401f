"""The optional packages of messages, be they the real ones or our stand-ins, have the fields that robots send."""

import json
from pathlib import Path

import pytest
from ament_index_python.packages import PackageNotFoundError, get_package_share_directory

# ROS 2's hashes of the real types, which cover the name, type and order of every field, nested ones too. They were
# worked out from mavros_msgs 2.12.0 (github.com/mavlink/mavros), and from Unitree Robotics' packages at commit
# eea2719 of github.com/unitreerobotics/unitree_ros2.
HASHES = {
    "mavros_msgs/msg/AttitudeTarget": "4b73630cb236d7e19f68f2366a565145460c507603df32bc3ff209554b88fe10",
    "mavros_msgs/msg/ExtendedState": "19ff8d10f52aacba28d9879707d3195c9a9eff3af1ba2f7e40b55eea734e7b20",
    "mavros_msgs/msg/State": "11ba7686163d22281871f1cb42557e8957407469b0be813bdb1a8922c66e3131",
    "mavros_msgs/srv/CommandBool": "eba73829da4af65d1019131d82f8eccae15d38717bf21409ed5187dd9bae73dc",
    "mavros_msgs/srv/SetMode": "16fc7ce085f4d07d5dd677238b42ef922d2a8aef71fabe6ad18b2ea52c9124da",
    "unitree_api/msg/Request": "60dda80d19538b06c8f79b77222b1b7642dd753b8439a6bd535ff0cba08c5378",
    "unitree_api/msg/Response": "5300d019bb652073e7248995c878765c68ab519bcbdbad2e2a17c81abd8888b9",
    "unitree_go/msg/LowCmd": "0da1142c994d184f6102948c3acf52b9557836cfe5062b924a1f08ac8b72dc34",
    "unitree_go/msg/LowState": "db5172cac933e3cfc0e705903343eb4eea42e65e224e9d726d3e672aec0caf0f",
}


@pytest.mark.parametrize("name", HASHES)
def test_the_installed_type_has_the_real_layout(name):
    pytest.importorskip("type_description_interfaces", reason="this release of ROS 2 does not hash its types")
    package, _, interface = name.partition("/")
    try:
        share = Path(get_package_share_directory(package))
    except PackageNotFoundError:
        pytest.skip(f"{package} is not installed")
    hashes = json.loads((share / f"{interface}.json").read_text())["type_hashes"]
    assert {"type_name": name, "hash_string": f"RIHS01_{HASHES[name]}"} in hashes
