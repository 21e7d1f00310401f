"""A /clock that the test itself publishes, so that a busy machine makes a test slower and changes nothing else.

Time stands still while the test's own code runs, and each step waits until every node that owes an answer has given it.
"""

import math
import time

from builtin_interfaces.msg import Time
from fmppi.msg import FeedbackState, Policy
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu
from std_msgs.msg import Float64MultiArray

# The sim node is told the time last, on a topic of its own. So no measurement overtakes the /clock that dates it.
SIM_CLOCK = "/sim_clock"

INSTANT = 1e-6  # s

# Real time for which a step waits for an answer that may never come. The nodes' /clock is best-effort, so a
# step that waits longer sends it again this often.
GRACE = 0.05


class Follower:
    """A node that the clock waits for. A stopped or frozen one is not waited for."""

    def __init__(self, clock, kind, topic, raw=False):
        self.clock, self.topic = clock, topic
        self.process = self.last = None
        self.excused = False  # set while the node is known to have nothing to say
        self.reconnect()
        clock.ros.node.create_subscription(kind, topic, self.take, 100, raw=raw)
        clock.followers.append(self)

    def reconnect(self):
        """The node is new, or has been away. Until it is connected again, each step takes GRACE."""
        self.connected = False
        # The times at which its next answer is likely, and certain.
        self.likely = self.certain = math.inf

    def expect(self, likely, certain):
        self.connected, self.likely, self.certain = True, self.clock.now + likely, self.clock.now + certain

    @property
    def active(self):
        return not self.excused and self.process.running

    def holds_up(self, waited):
        """Whether the clock must go on waiting, after so many seconds of real time."""
        now, early = self.clock.now + INSTANT, waited < GRACE
        return (now >= self.certain or early and (now >= self.likely or not self.connected)) and self.active


class SimFollower(Follower):
    """Answers each step with a measurement."""

    def __init__(self, clock, namespace, topic):
        kind = {"state": Float64MultiArray, "pose": PoseStamped, "imu": Imu}.get(topic, Odometry)
        super().__init__(clock, kind, f"{namespace}/{topic}", raw=True)

    def take(self, _):
        self.expect(self.clock.period, self.clock.period)


class FeedbackFollower(Follower):
    """Ticks once a period, or up to a period later if it takes a measurement before the time of it."""

    def __init__(self, clock, namespace="", raw=False):
        super().__init__(clock, FeedbackState, f"{namespace}/feedback/state", raw)

    def take(self, state):
        self.last = state
        if self.connected or state.measured != Time() and self.clock.is_recent(state.header.stamp):
            self.expect(state.period, 2 * state.period)


class PlannerFollower(Follower):
    """Solves once a period. It is connected once it and the feedback node hear each other."""

    def __init__(self, clock, feedback, namespace=""):
        self.feedback = feedback
        super().__init__(clock, Policy, f"{namespace}/policy")

    def take(self, policy):
        if self.connected and policy.planner != self.last.planner:
            return  # a second planner
        self.last = policy
        heard = self.feedback.connected and self.feedback.last.planner == policy.planner
        if self.connected or heard and policy.informed and self.clock.is_recent(policy.measured):
            self.expect(policy.period, policy.period)


class Lockstep:
    """Publishes /clock, and waits for its followers."""

    def __init__(self, ros, period=0.002):
        self.ros, self.period = ros, period
        self.nanoseconds = 0
        self.followers = []
        qos = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.publishers = [ros.node.create_publisher(Clock, topic, qos) for topic in ("/clock", SIM_CLOCK)]
        self.message = Clock()

    @property
    def now(self):
        return self.nanoseconds / 1e9

    def is_recent(self, stamp):
        """It is not, in an answer to what came before a restart of the clock or a freeze of the node."""
        return abs(stamp.sec + stamp.nanosec / 1e9 - self.now) < 0.1

    def step(self):
        if not self.nanoseconds:
            self.wait_for_start()
        self.advance(self.period)
        self.wait()

    def wait_for_start(self):
        def started():
            return all(self.ros.node.count_publishers(f.topic) for f in self.followers if f.active)

        self.ros.wait_for(started, "the nodes to start", hold=True)

    def advance(self, dt):
        self.nanoseconds += round(dt * 1e9)
        self.message.clock.sec, self.message.clock.nanosec = divmod(self.nanoseconds, 10**9)
        self.publish()

    def publish(self):
        for publisher in self.publishers:
            publisher.publish(self.message)

    def wait(self):
        """Returns once no follower owes an answer."""
        began = sent = time.monotonic()
        while late := [f.topic for f in self.followers if f.holds_up(time.monotonic() - began)]:
            self.ros.take(GRACE / 5)
            if time.monotonic() - sent > 2 * GRACE:
                self.ros.check(began, f"{' and '.join(late)} at {self.now} s")
                self.publish()
                sent = time.monotonic()

    def restart(self):
        """Starts again from zero, as a simulator's clock does at a reset."""
        self.nanoseconds = 0
        for follower in self.followers:
            follower.reconnect()
