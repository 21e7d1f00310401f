"""A domain in which to build a set-up, out of real nodes and rclpy peers, and to run `fmppi doctor` on it."""

import json
import math
import subprocess
import time

from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped
from harness import PREFIX, Ros
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Float64MultiArray

# The nodes take little of the CPU, and a peer that a busy machine holds up has not fallen silent.
MODEST = {"rate": 50.0, "odometry.timeout": 2.0}


def stamp(seconds):
    return Time(sec=int(seconds), nanosec=int(seconds % 1 * 1e9))


def odometry(now, frame="odom"):
    """Of a robot at rest."""
    message = Odometry(child_frame_id="base_link")
    message.header.stamp, message.header.frame_id = stamp(now), frame
    message.pose.pose.position.z = 0.3
    return message


def circling(now):
    """Of a robot that faces along y, with its twist in the world's frame."""
    message = odometry(now)
    pose, twist = message.pose.pose, message.twist.twist
    pose.position.x, pose.position.y, pose.position.z = math.cos(now), math.sin(now), 1 + 0.1 * math.sin(now)
    pose.orientation.w, pose.orientation.x, pose.orientation.z = 0.7071, 0.001, 0.7071
    twist.linear.x, twist.linear.y, twist.linear.z = -math.sin(now), math.cos(now), 0.1 * math.cos(now)
    return message


def pose(now, frame="odom"):
    source = odometry(now, frame)
    return PoseStamped(header=source.header, pose=source.pose.pose)


def imu(now):
    message = Imu(header=odometry(now, "base_link").header)
    message.linear_acceleration.z = 9.81
    return message


def joints(names):
    return lambda now: JointState(header=odometry(now).header, name=names, position=[0.0, 0.8, -1.6] * 4)


class Bench(Ros):
    """Its peers publish while it waits. The controller is disabled, unless a set-up says otherwise."""

    def __init__(self, folder, domain):
        super().__init__(folder, domain, "peer")
        self.streams = []
        self.controllers = []
        self.began = time.time()

    def nodes(self, shared=None, *, planner=None, feedback=None, roles=("planner", "feedback"), **options):
        for role in roles:
            own = {"planner": planner, "feedback": feedback}[role] or {}
            self.start(role, {**MODEST, **(shared or {}), **own}, **options)
            self.controllers.append(f"{options.get('namespace', '')}/{role}")

    def stream(self, topic, make, rate=50.0, qos=10):
        """Publishes make(the system's time)."""
        self.streams.append([self.node.create_publisher(type(make(1.0)), topic, qos), make, 1 / rate, 0.0])

    def simulated(self, now):
        return now - self.began + 10

    def publish_clock(self, topic="/clock", offset=0.0):
        self.stream(topic, lambda now: Clock(clock=stamp(max(self.simulated(now) + offset, 0))), rate=50)

    def motors(self, topic="command/rotor_speeds", kind=Float64MultiArray, qos=1):
        self.node.create_subscription(kind, topic, lambda _: None, qos)

    def quadrotor(self, shared=None, make=odometry, rate=50.0, **options):
        """A set-up that is sound, but for its arguments."""
        self.nodes(shared, **options)
        self.stream("odometry", make, rate)
        self.motors()

    def spin(self, timeout=0.02, hold=False):
        """With hold it reads nothing, which takes less of the CPU."""
        for stream in self.streams:
            publisher, make, period, due = stream
            if (now := time.time()) >= due:
                stream[3] = max(due + period, now)
                publisher.publish(make(now))
        if not hold:
            self.take(0)
        time.sleep(min([timeout, *(max(due - time.time(), 0) for *_, due in self.streams)]))

    def doctor(self, *arguments):
        """Returns the exit status and the output, once all nodes are up."""
        self.wait_for(lambda: all(map(self.diagnostics, self.controllers)), "the nodes")
        path = self.folder / "doctor.out"
        with open(path, "w") as out:
            process = subprocess.Popen([PREFIX / "bin/fmppi", "doctor", *arguments], stdout=out, env=self.env)
        try:
            self.wait_for(lambda: process.poll() is not None, "the doctor", hold=True)
        finally:
            process.kill()
        return process.returncode, path.read_text()

    def examine(self, *arguments):
        status, output = self.doctor("--json", *arguments)
        return {"status": status, **json.loads(output)}
