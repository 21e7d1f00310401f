"""MAVROS and a flight controller, written in Python apart from the sim node, with MAVROS's own QoS and frames."""

import math

import numpy as np
from fmppi.msg import Status
from harness import LATCHED, xyz
from mavros_msgs.msg import AttitudeTarget, ExtendedState, State
from mavros_msgs.srv import CommandBool, SetMode
from nav_msgs.msg import Odometry
from python_robot import GRAVITY, FlyingBody, conjugate, rotate
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import Imu

STATE_QOS = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
STEP = 0.01  # s

# The nodes are left with their guess of 0.5.
HOVER_THROTTLE = 0.42
RATE_LAG = 0.04  # s


class MockAutopilot(FlyingBody):
    """Starts the planner and feedback nodes, and is their robot and their /clock, in lock step with them.

    The test is the pilot, who sets `mode` and `armed`, and in `stick` the velocity outside the offboard modes.
    """

    def __init__(self, ros, height, feedback=None):
        shared = {"use_sim_time": True, "command.output": "mavros"}
        super().__init__(
            ros,
            ros.start("planner", shared),
            ros.start("feedback", {**shared, "start_enabled": True, "rate": 1 / STEP, **(feedback or {})}),
            position=[3.0, -2.0, height],
            yaw=2,  # so that a mix-up of frames shows
        )
        self.mode, self.armed, self.beating = "POSCTL", height > 0, True
        self.force, self.throttle = GRAVITY, 0.0
        self.stick = [0, 0, 0]
        self.steps = 0
        self.calls = []
        self.connect()

    def connect(self):
        ros, sensor = self.ros, qos_profile_sensor_data
        self.setpoints = ros.record(AttitudeTarget, "mavros/setpoint_raw/attitude", sensor)
        self.statuses = ros.record(Status, "status", LATCHED)
        ros.node.create_service(CommandBool, "mavros/cmd/arming", self.arm)
        ros.node.create_service(SetMode, "mavros/set_mode", self.set_mode)
        self.odometry = ros.publisher(Odometry, "mavros/local_position/odom", subscribers=2, qos=sensor)
        self.imu = ros.publisher(Imu, "mavros/imu/data", qos=sensor)
        self.echoes = ros.publisher(AttitudeTarget, "mavros/setpoint_raw/target_attitude", qos=sensor)
        self.states = ros.publisher(State, "mavros/state", qos=STATE_QOS)
        self.landings = ros.publisher(ExtendedState, "mavros/extended_state", qos=STATE_QOS)
        planner = self.connect_nodes()
        self.wait_for(lambda: planner.connected and self.statuses, "the nodes to answer")

    def arm(self, request, response):
        self.calls.append(("arming", request.value))
        self.armed, response.success = request.value, True
        return response

    def set_mode(self, request, response):
        self.calls.append(("set_mode", request.custom_mode))
        return response

    @property
    def status(self):
        return self.statuses[-1]

    def run(self, duration):
        """Returns the setpoints that came meanwhile."""
        first = len(self.setpoints)
        for _ in range(round(duration / STEP)):
            self.step()
        return self.setpoints[first:]

    def wait_for(self, done, what):
        self.ros.wait_for(lambda: self.step() or done(), what)

    def wait_for_state(self, state):
        self.wait_for(lambda: self.status.state == state, f"the state {state}")

    def step(self):
        self.move()
        self.clock.advance(STEP)
        self.publish_measurements()
        if self.steps % 10 == 0:
            self.publish_slow_topics()
            self.ros.executor.spin_once(timeout_sec=0)  # for the services
        self.steps += 1
        self.clock.wait()

    def move(self):
        if not (self.armed and self.mode in ("OFFBOARD", "GUIDED") and self.setpoints):
            acceleration, self.rates = 4 * (self.stick - self.velocity), np.zeros(3)
            self.force = rotate(conjugate(self.attitude), acceleration + GRAVITY)
            self.velocity += STEP * acceleration
            self.position += STEP * self.velocity
            self.throttle = HOVER_THROTTLE if self.position[2] > 0 else 0.0
            return
        self.throttle = self.setpoints[-1].thrust
        if self.position[2] <= 0 and self.throttle < HOVER_THROTTLE:
            return
        self.rates += (xyz(self.setpoints[-1].body_rate) - self.rates) * (1 - math.exp(-STEP / RATE_LAG))
        self.force = GRAVITY * self.throttle / HOVER_THROTTLE
        self.fly(self.force, STEP)

    def publish_measurements(self):
        odometry, imu = self.measure("map", "base_link"), self.stamped(Imu(), "base_link")
        imu.orientation, imu.angular_velocity = odometry.pose.pose.orientation, odometry.twist.twist.angular
        imu.linear_acceleration.x, imu.linear_acceleration.y, imu.linear_acceleration.z = self.force
        self.imu.publish(imu)
        self.odometry.publish(odometry)

    def publish_slow_topics(self):
        self.echoes.publish(self.stamped(AttitudeTarget(thrust=self.throttle)))
        aloft = self.position[2] > 0
        landed = ExtendedState.LANDED_STATE_IN_AIR if aloft else ExtendedState.LANDED_STATE_ON_GROUND
        self.landings.publish(self.stamped(ExtendedState(landed_state=landed)))
        if self.beating and self.steps % round(1 / STEP) == 0:  # so a change of mode is heard up to a second late
            state = State(connected=True, armed=self.armed, mode=self.mode, system_status=4 if self.armed else 3)
            self.states.publish(self.stamped(state))
