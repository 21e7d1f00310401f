"""A quadrotor written in Python, apart from fmppi's own plant, and the policy's law as docs/interface.md gives it."""

import math

import numpy as np
from fmppi.msg import FeedbackState, Policy
from geometry_msgs.msg import PoseStamped
from harness import best_effort
from lockstep import FeedbackFollower, Lockstep, PlannerFollower
from nav_msgs.msg import Odometry
from std_msgs.msg import Float64MultiArray

GRAVITY = np.array([0, 0, 9.81])


def multiply(p, q):
    return np.array([p[0] * q[0] - p[1:] @ q[1:], *(p[0] * q[1:] + q[0] * p[1:] + np.cross(p[1:], q[1:]))])


def conjugate(q):
    return q * [1, -1, -1, -1]


def rotate(q, v):
    return multiply(multiply(q, np.array([0, *v])), conjugate(q))[1:]


def rotation_vector(q):
    q = q if q[0] >= 0 else -q
    sine = np.linalg.norm(q[1:])
    return q[1:] * (2 * math.atan2(sine, q[0]) / sine if sine > 0 else 0)


def wrap(angle):
    return (angle + math.pi) % (2 * math.pi) - math.pi


def apply_policy(policy, x, t):
    """u = u*(t) + F (x ⊖ x_sp(t)), from nothing but the message."""
    times = np.array(policy.times)
    inputs, setpoints = np.reshape(policy.input, (-1, policy.inputs)), np.reshape(policy.setpoint, (-1, policy.states))
    u = np.array([np.interp(0 if t < policy.hold else t, times, column) for column in inputs.T])

    place = np.interp(t, times, range(len(times)))
    row = min(int(place), len(times) - 2)
    before, after, share = setpoints[row], setpoints[row + 1], place - row
    error, j = [], 0
    while j < policy.states:
        if j in policy.quaternions:
            a, b = before[j : j + 4], after[j : j + 4]
            setpoint = a + share * (math.copysign(1, a @ b) * b - a)
            error += list(rotation_vector(multiply(conjugate(setpoint / np.linalg.norm(setpoint)), x[j : j + 4])))
            j += 4
        else:
            difference = wrap if j in policy.angles else float
            error.append(difference(x[j] - before[j] - share * difference(after[j] - before[j])))
            j += 1
    return u + np.reshape(policy.gain, (policy.inputs, -1)) @ error


class FlyingBody:
    """A rigid body that is the robot and the /clock of a planner and a feedback node."""

    def __init__(self, ros, planner, feedback, position, yaw):
        self.ros, self.planner, self.feedback = ros, planner, feedback
        self.position, self.velocity, self.rates = np.array(position), np.zeros(3), np.zeros(3)
        self.attitude = np.array([math.cos(yaw / 2), 0, 0, math.sin(yaw / 2)])

    def connect_nodes(self):
        """Opens the goals' topic and starts the clock. Returns the planner's follower."""
        self.goals = self.ros.publisher(PoseStamped, "command/pose")
        self.clock = Lockstep(self.ros)
        feedback = FeedbackFollower(self.clock)
        planner = PlannerFollower(self.clock, feedback)
        feedback.process, planner.process = self.feedback, self.planner
        self.clock.advance(100)
        return planner

    def send_goal(self, position):
        """The goal has no stamp and no orientation but the default one."""
        goal = PoseStamped()
        goal.pose.position.x, goal.pose.position.y, goal.pose.position.z = map(float, position)
        goal.pose.orientation.w, _, _, goal.pose.orientation.z = self.attitude
        self.ros.deliver(self.goals, goal)

    def stamped(self, message, frame=""):
        message.header.stamp, message.header.frame_id = self.clock.message.clock, frame
        return message

    def measure(self, frame, child_frame):
        message = self.stamped(Odometry(child_frame_id=child_frame), frame)
        pose, twist = message.pose.pose, message.twist.twist
        pose.position.x, pose.position.y, pose.position.z = self.position
        pose.orientation.w, pose.orientation.x, pose.orientation.y, pose.orientation.z = self.attitude
        twist.linear.x, twist.linear.y, twist.linear.z = rotate(conjugate(self.attitude), self.velocity)
        twist.angular.x, twist.angular.y, twist.angular.z = self.rates
        return message

    def fly(self, force, dt):
        """Moves on at the present rates, under gravity and a force for each kilogram in the body's frame."""
        self.velocity += dt * (rotate(self.attitude, force) - GRAVITY)
        self.position += dt * self.velocity
        self.attitude = multiply(self.attitude, np.array([1, *(dt * self.rates / 2)]))
        self.attitude /= np.linalg.norm(self.attitude)


class PythonRobot(FlyingBody):
    """Starts the planner and feedback nodes, and is their robot and their /clock, in lockstep with them.

    Like a real driver, it publishes odometry best-effort, and like Gazebo's bridge, it subscribes reliably.
    """

    def __init__(self, ros, rate=200.0, planner=None, yaw=0.0):
        super().__init__(
            ros,
            ros.start("planner", {"use_sim_time": True, **(planner or {})}),
            ros.start("feedback", {"use_sim_time": True, "start_enabled": True, "rate": rate}),
            position=[0.0, 0.0, 1.0],
            yaw=yaw,
        )
        self.dt, self.figures = 1 / rate, ros.parameters("/planner").dump()
        self.rotors = np.zeros(4)
        self.held = True  # in the air, until the rotors turn
        self.tamper = None  # may change each odometry message

        self.commands = ros.record(Float64MultiArray, "command/rotor_speeds")
        self.policies, self.states = ros.record(Policy, "policy"), ros.record(FeedbackState, "feedback/state")
        self.odometry = ros.publisher(Odometry, "odometry", subscribers=2, qos=best_effort(10))
        planner = self.connect_nodes()

        def connected():
            self.announce(self.dt)
            return planner.connected and self.commands and self.policies and self.states

        ros.wait_for(connected, "the nodes to answer")

    def announce(self, dt):
        """Sends the time and the odometry, and waits for the answers to them."""
        self.clock.advance(dt)
        message = self.measure("world", "body")
        if self.tamper:
            self.tamper(message)
        self.odometry.publish(message)
        self.clock.wait()

    def step(self, dt):
        self.move(np.array(self.commands[-1].data), dt)
        self.announce(dt)

    def run(self, duration):
        for _ in range(round(duration / self.dt)):
            self.step(self.dt)

    def move(self, command, dt):
        figure = {name.removeprefix("robot."): np.array(value) for name, value in self.figures.items()}
        self.rotors += (command - self.rotors) * (1 - math.exp(-dt / figure["rotors.time_constant"]))
        thrusts = figure["rotors.thrust_constant"] * self.rotors**2
        self.held = self.held and thrusts.sum() < 9.81 * figure["mass"]
        if self.held:
            return
        drag = np.where(figure["rotors.direction"] == "ccw", -1, 1) * figure["rotors.moment_constant"]
        torque = np.array([figure["rotors.y"] @ thrusts, -figure["rotors.x"] @ thrusts, drag @ thrusts])
        inertia = figure["inertia"]
        self.rates += dt * (torque - np.cross(self.rates, inertia * self.rates)) / inertia
        self.fly([0, 0, thrusts.sum() / figure["mass"]], dt)
