"""The nodes pass DDS security's settings on, and fail closed. The embedded Fast DDS is built without security."""

import pytest

KEY_FILES = (
    "identity_ca.cert.pem",
    "cert.pem",
    "key.pem",
    "permissions_ca.cert.pem",
    "governance.p7s",
    "permissions.p7s",
)


def start(ros, role, strategy):
    env = {"ROS_SECURITY_KEYSTORE": str(ros.folder), "ROS_SECURITY_ENABLE": "true", "ROS_SECURITY_STRATEGY": strategy}
    return ros.start(role, args=["--enclave", f"/fmppi/{role}"], env=env)


@pytest.mark.parametrize("role", ["planner", "feedback"])
def test_enforce_refuses_to_run_without_keys(ros, role):
    node = start(ros, role, "Enforce")
    assert node.wait() == 2 and "SECURITY ERROR" in node.log and f"enclaves/fmppi/{role}" in node.log


@pytest.mark.parametrize("role", ["planner", "feedback"])
def test_enforce_refuses_to_run_with_keys_that_it_cannot_use(ros, role):
    enclave = ros.folder / "enclaves/fmppi" / role
    enclave.mkdir(parents=True)
    for name in KEY_FILES:
        (enclave / name).touch()
    node = start(ros, role, "Enforce")
    assert node.wait() == 2 and f"Found security directory: {enclave}" in node.log


def test_without_enforce_a_node_without_keys_is_open_to_anyone(ros):
    start(ros, "feedback", "Permissive")
    assert ros.parameters("/feedback").set("rate", 100.0).successful
