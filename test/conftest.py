import itertools
import os
import signal

import pytest

# Before rcl reads them: no test may reach a robot on the network. scripts/loopback isolates further.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"
for name in "ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER":
    os.environ.pop(name, None)

# A shell's background job ignores SIGINT, and so would every process that a test starts and stops with it.
signal.signal(signal.SIGINT, signal.default_int_handler)

pytest.register_assert_rewrite("harness", "python_robot")

from harness import AIRBORNE, Ros, Stack  # noqa: E402

DOMAINS = (20 + n % 80 for n in itertools.count(os.getpid()))


def open_domain(folder):
    domain = Ros(folder, next(DOMAINS))
    yield domain
    domain.close()


@pytest.fixture
def ros(tmp_path):
    """A domain of the test's own. The nodes started in it are stopped afterwards, and their logs shown on failure."""
    yield from open_domain(tmp_path)


@pytest.fixture(scope="module")
def module_ros(tmp_path_factory):
    """The same for all of a module's tests."""
    yield from open_domain(tmp_path_factory.mktemp("ros"))


@pytest.fixture
def hovering(ros):
    """A quadrotor that hovers at (0, 0, 1)."""
    stack = Stack(ros, sim=AIRBORNE).wait_for_mode()
    stack.run(0.5)  # a robot that is taken over at rest idles until it is seen to fall
    return stack.go_to((0, 0, 1))
