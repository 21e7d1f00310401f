"""Runs fmppi's nodes as processes, and talks to them through rclpy. conftest.py makes fixtures of these."""

import contextlib
import functools
import json
import math
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import rclpy
from ament_index_python.packages import get_package_prefix
from diagnostic_msgs.msg import DiagnosticArray
from fmppi.msg import FeedbackState
from geometry_msgs.msg import PoseStamped, Twist
from lockstep import INSTANT, SIM_CLOCK, FeedbackFollower, Lockstep, PlannerFollower, SimFollower
from nav_msgs.msg import Odometry
from rcl_interfaces import srv
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_srvs.srv import SetBool, Trigger

PREFIX = Path(get_package_prefix("fmppi"))
PARAMS = PREFIX / "share/fmppi/params"

HAS_MUJOCO = any(PREFIX.glob("lib/fmppi/mujoco/libmujoco*"))

# Real time after which a wait fails. Nothing that passes takes this long.
TIMEOUT = 60.0

# The robot's time that passes between two looks at a condition. The sim node publishes its truth as often.
STRIDE = 0.02

# For the sim node: the quadrotor hangs at (0, 0, 1) until its first command, which saves a test the take-off.
AIRBORNE = {"sim.start.position": [0.0, 0.0, 1.0]}

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def need_simulator(robot):
    if robot in ("quadruped", "links/unitree", "hopper") and not HAS_MUJOCO:
        pytest.skip("fmppi was built without MuJoCo")


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


def best_effort(depth=1):
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


class Process:
    """A running program, with its output in a file."""

    def __init__(self, command, log_path, env):
        self.log_path = log_path
        self.needed = False  # whether its failure ends any wait
        self.frozen = False
        with open(log_path, "wb") as log:
            self.popen = subprocess.Popen(command, stdout=log, stderr=subprocess.STDOUT, env=env)

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    @property
    def running(self):
        return not self.frozen and self.popen.poll() is None

    @property
    def threads(self):
        return [int(task.name) for task in Path(f"/proc/{self.popen.pid}/task").iterdir()]

    @property
    def priorities(self):
        return {os.sched_getparam(thread).sched_priority for thread in self.threads}

    def show_log(self):
        print(f"--- {self.log_path.name}\n{self.log}")

    def freeze(self, frozen=True):
        self.popen.send_signal(signal.SIGSTOP if frozen else signal.SIGCONT)
        self.frozen = frozen

    def wait(self):
        """Returns the exit status. A process that does not end is killed."""
        self.needed = False
        try:
            return self.popen.wait(TIMEOUT)
        finally:
            self.popen.kill()

    def stop(self, how=signal.SIGINT):
        """Returns the exit status."""
        self.popen.send_signal(how)
        self.freeze(False)
        return self.wait()


class Ros:
    """A ROS 2 domain of a test's own, with an rclpy node in it. Callbacks run only inside a wait.

    Once a Stack has given it a clock, the robot's time passes only inside a wait too, and not in one that holds it.
    """

    def __init__(self, folder, domain, name="test"):
        self.folder = folder
        self.env = {**os.environ, "ROS_DOMAIN_ID": str(domain), "ROS_HOME": str(folder)}
        self.env.update(GZ_IP="127.0.0.1", GZ_PARTITION=f"fmppi-{os.getpid()}-{domain}")
        self.context = rclpy.Context()
        rclpy.init(args=["test", "--ros-args", "--disable-external-lib-logs"], context=self.context, domain_id=domain)
        self.node = rclpy.create_node(name, context=self.context, start_parameter_services=False)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.processes = []
        self.clients = {}
        self.statuses, self.status_times = {}, {}
        self.clock = None
        self.node.create_subscription(DiagnosticArray, "/diagnostics", self._take_diagnostics, 50)

    def close(self):
        # One process that hangs must not leave the others running beside the next test.
        with contextlib.ExitStack() as ending:
            ending.callback(self.context.shutdown)
            ending.callback(self.node.destroy_node)
            ending.callback(self.executor.shutdown)
            for process in self.processes:
                ending.callback(process.show_log)
                ending.callback(process.stop)

    def run(self, command, name, env=None):
        log_path = self.folder / f"{len(self.processes)}-{name}.log"
        self.processes.append(Process([str(word) for word in command], log_path, {**self.env, **(env or {})}))
        return self.processes[-1]

    def start(self, role, params=None, *, robot="quadrotor", files=(), namespace="", args=(), wrapper=(), env=None):
        """Starts a node with a robot's recommended file, then more files, then a dict of parameters, then args.

        The wrapper goes before the executable, as in `ip netns exec NAME`.
        """
        if role == "sim":
            need_simulator(robot)
        command = [*wrapper, PREFIX / "lib/fmppi" / role, "--ros-args", "-r", f"__ns:={namespace or '/'}"]
        for file in [PARAMS / f"{robot}.yaml", *files] if robot else files:
            command += ["--params-file", file]
        for name, value in (params or {}).items():
            command += ["-p", f"{name}:={json.dumps(value)}"]
        node = self.run([*command, *args], role, env)
        node.needed = True
        return node

    def spin(self, timeout=0.02, hold=False):
        if hold or not self.clock:
            self.executor.spin_once(timeout_sec=timeout)
            return
        for _ in range(max(1, round(STRIDE / self.clock.period))):
            self.clock.step()
        self.executor.spin_once(timeout_sec=0)

    def take(self, timeout):
        """Runs the callbacks of the messages that have come, after waiting for one. The executor is much slower."""
        subscriptions = list(self.node.subscriptions)
        waiting = rclpy_implementation.WaitSet(len(subscriptions), 0, 0, 0, 0, 0, self.context.handle)
        with waiting:
            waiting.clear_entities()
            for subscription in subscriptions:
                waiting.add_subscription(subscription.handle)
            waiting.wait(round(timeout * 1e9))
            ready = waiting.get_ready_entities("subscription")
        waiting.destroy_when_not_in_use()
        for subscription in subscriptions:
            if subscription.handle.pointer in ready:
                while taken := subscription.handle.take_message(subscription.msg_type, subscription.raw):
                    subscription.callback(taken[0])

    def check(self, began, what, timeout=TIMEOUT, done=lambda: False):
        """Fails a wait that has lasted too long, or whose node has failed."""
        assert time.monotonic() < began + timeout, f"gave up waiting for {what}"
        for process in self.processes:
            failed = process.needed and (process.popen.poll() or 0) > 0
            assert not failed or done(), f"a node failed while waiting for {what}:\n{process.log}"

    def wait_for(self, done, what="a condition", timeout=TIMEOUT, hold=False):
        """Spins until done() is true, and returns that value. With hold, the robot's time stands still."""
        began = time.monotonic()
        while not (result := done()):
            self.check(began, what, timeout, done)
            self.spin(hold=hold)
        return result

    def wait_for_log(self, process, text):
        self.wait_for(lambda: text in process.log, f"{text!r} in the log", hold=True)

    def record(self, kind, topic, qos=1000):
        """Returns a list to which a topic's messages are appended."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def forget(self, *topics):
        """Ends subscriptions, as to topics that are too fast to follow for long."""
        for subscription in list(self.node.subscriptions):
            if subscription.topic in topics:
                self.node.destroy_subscription(subscription)

    def publisher(self, kind, topic, subscribers=1, qos=1):
        """Returns a publisher once it has that many subscribers."""
        publisher = self.node.create_publisher(kind, topic, qos)
        self.wait_for(lambda: publisher.get_subscription_count() >= subscribers, f"subscribers to {topic}", hold=True)
        return publisher

    def deliver(self, publisher, message):
        """Publishes, and returns once the reliable subscribers have the message."""
        publisher.publish(message)
        assert publisher.wait_for_all_acked(Duration(seconds=TIMEOUT)), f"{publisher.topic} was not delivered"

    def call(self, kind, service, hold=True, **fields):
        if service not in self.clients:
            self.clients[service] = self.node.create_client(kind, service)
        client = self.clients[service]
        self.wait_for(client.service_is_ready, service, hold=True)
        answer = client.call_async(kind.Request(**fields))
        self.wait_for(answer.done, f"an answer from {service}", hold=hold)
        return answer.result()

    def trigger(self, service):
        return self.call(Trigger, service, hold=not service.endswith("write_recording"))  # which takes a tick

    def parameters(self, node, hold=True):
        return Parameters(self, node, hold)

    def _take_diagnostics(self, message):
        for status in message.status:
            self.statuses[status.name] = {entry.key: entry.value for entry in status.values}
            self.status_times[status.name] = seconds(message.header.stamp)

    def diagnostics(self, node):
        """The values in a node's last /diagnostics, or none."""
        return self.statuses.get(node, {})

    def current_diagnostics(self, node):
        """Holds the time until the node has reported on it. Reports come once a second of real time."""
        self.wait_for(lambda: abs(self.status_times.get(node, -1) - self.clock.now) < INSTANT, node, hold=True)
        return self.statuses[node]

    def wait_for_diagnostic(self, node, key, value=None, hold=False):
        def shown():
            found = self.diagnostics(node).get(key)
            return found if value in (None, found) else None

        return self.wait_for(shown, f"{key} {value or ''} in the diagnostics of {node}", hold=hold)


class Parameters:
    """The parameter services of a node, as `ros2 param` calls them."""

    def __init__(self, ros, node, hold=True):
        self.ros, self.node, self.hold = ros, node, hold

    def _call(self, kind, service, **fields):
        return self.ros.call(kind, f"{self.node}/{service}", self.hold, **fields)

    def list(self, prefixes=(), depth=0):
        return self._call(srv.ListParameters, "list_parameters", prefixes=prefixes, depth=depth).result

    def describe(self, names):
        return self._call(srv.DescribeParameters, "describe_parameters", names=names).descriptors

    def types(self, names):
        return list(self._call(srv.GetParameterTypes, "get_parameter_types", names=names).types)

    def dump(self, names=None):
        names = names or self.list().names
        values = self._call(srv.GetParameters, "get_parameters", names=names).values
        return dict(zip(names, map(parameter_value_to_python, values), strict=True))

    def get(self, name):
        return self.dump([name])[name]

    def load(self, values):
        """Returns a result for each value."""
        return self._call(srv.SetParameters, "set_parameters", parameters=_messages(values)).results

    def set(self, name, value):
        return self.load({name: value})[0]

    def set_atomically(self, values):
        return self._call(srv.SetParametersAtomically, "set_parameters_atomically", parameters=_messages(values)).result


def _messages(values):
    return [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]


class Stack:
    """The sim, planner and feedback nodes of one robot.

    They run in lock step with the test, or without `lockstep` on the sim node's /clock, or without `sim_time` on
    the system's. The dicts hold parameters: `shared` for all three nodes, the others for one. Other options go
    to Ros.start.
    """

    followers = None  # by role, in lock step

    def __init__(
        self,
        ros,
        *,
        namespace="",
        sim_time=True,
        lockstep=True,
        shared=None,
        planner=None,
        feedback=None,
        sim=None,
        **options,
    ):
        self.ros, self.namespace = ros, namespace
        self.options = {"namespace": namespace, **options}
        shared = {"use_sim_time": sim_time, **(shared or {})}
        self.params = {
            "planner": {**shared, **(planner or {})},
            "feedback": {"start_enabled": True, **shared, **(feedback or {})},
            "sim": {**shared, **(sim or {})},
        }
        self.truths = ros.record(Odometry, f"{namespace}/sim/ground_truth")
        self.goals = ros.node.create_publisher(PoseStamped, f"{namespace}/command/pose", 1)
        if sim_time and lockstep:
            self._follow_the_test()
        self.planner, self.feedback, self.sim = self.start("planner"), self.start("feedback"), self.start("sim")

    def _follow_the_test(self):
        clock = self.ros.clock = self.ros.clock or Lockstep(self.ros, 1 / self.params["sim"].get("sim.rate", 500))
        self.params["sim"]["sim.publish_clock"] = False
        self.options["args"] = [*self.options.get("args", ()), "-r", f"sim:/clock:={SIM_CLOCK}"]
        feedback = FeedbackFollower(clock, self.namespace)
        self.followers = {
            "planner": PlannerFollower(clock, feedback, self.namespace),
            "feedback": feedback,
            "sim": SimFollower(clock, self.namespace, self._topic_of_each_step()),
        }

    def _topic_of_each_step(self):
        if self.options.get("robot") in ("pendulum", "hopper"):
            return "state"
        if self.params["sim"].get("command.output") == "mavros":
            return "mavros/local_position/odom"
        source = self.params["sim"].get("state.source", "odometry")
        return "imu" if source == "legs" or self.params["sim"].get("sim.imu.enabled") else source

    def start(self, role, **options):
        """Starts, or starts again, one of the nodes."""
        process = self.ros.start(role, self.params[role], **{**self.options, **options})
        if self.followers:
            self.followers[role].process = process
            self.followers[role].reconnect()
        return process

    def lose_planner(self, how):
        """Freezes the planner for SIGSTOP, or ends it with any other signal. Returns the exit status."""
        return self.planner.freeze() if how == signal.SIGSTOP else self.planner.stop(how)

    def restart_planner(self):
        assert self.lose_planner(signal.SIGINT) == 0
        self.bring_back_planner()

    def bring_back_planner(self):
        """Thaws the planner or starts another. Little of the robot's time passes until the feedback node obeys it."""
        follower = self.followers["planner"]
        if self.planner.frozen:
            self.planner.freeze(False)
            follower.reconnect()
        else:
            self.planner = self.start("planner")
            self.ros.wait_for_log(self.planner, "planning for")
        self.ros.wait_for(lambda: follower.connected, "a policy")

    def wait_for_mode(self, mode="tracking"):
        """Runs until the feedback node is in a mode, and its diagnostics say so."""
        if self.followers:
            feedback, number = self.followers["feedback"], getattr(FeedbackState, mode.upper())
            self.ros.wait_for(lambda: self.connected and feedback.last.mode == number, f"the mode {mode}")
        self.ros.wait_for(lambda: self.truths, "the sim node")
        self.ros.wait_for_diagnostic(f"{self.namespace}/feedback", "mode", mode, hold=True)
        return self

    @property
    def connected(self):
        return all(follower.connected for follower in self.followers.values())

    def enable(self, on=True):
        return self.ros.call(SetBool, f"{self.namespace}/enable", data=on)

    @property
    def time(self):
        return seconds(self.truths[-1].header.stamp)

    @property
    def position(self):
        return xyz(self.truths[-1].pose.pose.position)

    @property
    def speed(self):
        return np.linalg.norm(xyz(self.truths[-1].twist.twist.linear))

    @property
    def yaw(self):
        q = self.truths[-1].pose.pose.orientation
        return math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y**2 + q.z**2))

    def positions_since(self, start):
        return np.array([xyz(m.pose.pose.position) for m in self.truths if seconds(m.header.stamp) >= start])

    @property
    def pace(self):
        """The mean speed over the last second. Gusts move the speed of an instant by 0.1 m/s."""
        return math.dist(self.positions_since(self.time - 1)[0], self.position)

    def run_until(self, done, limit):
        """Runs for at most limit seconds of the robot's time, and returns whether done() came true."""
        end = self.time + limit - INSTANT
        self.ros.wait_for(lambda: done() or self.time >= end, "the robot's clock", TIMEOUT + 10 * limit)
        return bool(done())

    def run(self, duration):
        self.run_until(lambda: False, duration)

    def send_goal(self, position, yaw=0.0, frame=""):
        self.ros.wait_for(self.goals.get_subscription_count, "the planner", hold=True)
        goal = PoseStamped()
        goal.header.stamp, goal.header.frame_id = self.truths[-1].header.stamp, frame
        goal.pose.position.x, goal.pose.position.y, goal.pose.position.z = map(float, position)
        goal.pose.orientation.w, goal.pose.orientation.z = math.cos(yaw / 2), math.sin(yaw / 2)
        if self.followers:
            self.ros.deliver(self.goals, goal)
        else:  # time would run on while DDS waits for a planner that was killed
            self.goals.publish(goal)

    def arrive(self, position, tolerance=0.05, limit=15.0):
        """Runs until the robot is slow and near a position."""
        arrived = self.run_until(lambda: math.dist(self.position, position) < tolerance and self.speed < 0.2, limit)
        assert arrived, f"the robot is at {self.position}, not {position}"

    def go_to(self, position, yaw=0.0, **options):
        self.send_goal(position, yaw)
        self.arrive(position, **options)
        return self

    @functools.cached_property
    def velocities(self):
        return self.ros.publisher(Twist, f"{self.namespace}/cmd_vel")

    def drive_until(self, done, limit, forward=0.0, turn=0.0):
        """Sends cmd_vel until done() comes true, and returns whether it did within the limit."""
        twist = Twist()
        twist.linear.x, twist.angular.z = forward, turn
        end = self.time + limit
        while not done() and self.time < end:
            self.velocities.publish(twist)
            self.run_until(done, 0.05)
        self.velocities.publish(Twist())
        return done()
