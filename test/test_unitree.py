"""Unitree's link, against a robot that shares no code with it: a Go2 that lies still, with a CRC of its own."""

import re
import struct

import pytest
from fmppi.msg import FeedbackState
from harness import PARAMS
from lockstep import FeedbackFollower, Lockstep, PlannerFollower
from std_srvs.srv import SetBool

go = pytest.importorskip("unitree_go.msg", reason="unitree_go is not installed")
api = pytest.importorskip("unitree_api.msg", reason="unitree_api is not installed")

# Hip, thigh and calf of FR, FL, RR and RL. No two legs are alike, so that a mix-up shows.
LYING = [-0.3, 1.2, -2.7, 0.35, 1.22, -2.68, -0.4, 1.24, -2.66, 0.45, 1.26, -2.64]
CODES = {"uint8": "B", "int8": "b", "uint16": "H", "int16": "h", "uint32": "I", "int32": "i", "float": "f"}


def flatten(message):
    """Returns the format of a message as a C struct, and its values. All nested structs but BmsCmd hold a word."""
    layout, values = "" if isinstance(message, go.BmsCmd) else "0I", []
    for name, kind in message.get_fields_and_field_types().items():
        element, array = re.fullmatch(r"([\w/]+)(\[\d+\])?", kind).groups()
        for item in getattr(message, name) if array else [getattr(message, name)]:
            part, numbers = (CODES[element], [item]) if element in CODES else flatten(item)
            layout, values = layout + part, values + numbers
    return layout, values


def crc_of(message):
    layout, values = flatten(message)
    crc = 0xFFFFFFFF
    for (word,) in struct.iter_unpack("<I", struct.pack(layout, *values)[:-4]):
        crc ^= word
        for _ in range(32):
            crc = (crc << 1 ^ (0x04C11DB7 if crc >> 31 else 0)) & 0xFFFFFFFF
    return crc


class Go2(Lockstep):
    """Publishes a LowState at each step of the clock, and answers for its motion switcher."""

    def __init__(self, ros):
        super().__init__(ros, period=0.01)
        self.controller, self.spoiled, self.state = "mcf", 0, go.LowState()
        self.state.imu_state.accelerometer[2] = 9.81
        for motor, angle in zip(self.state.motor_state, LYING, strict=False):
            motor.q = angle
        self.states = ros.node.create_publisher(go.LowState, "lowstate", 10)
        self.responses = ros.node.create_publisher(api.Response, "api/motion_switcher/response", 10)
        ros.node.create_subscription(api.Request, "api/motion_switcher/request", self.answer, 10)

    def answer(self, request):
        assert request.header.identity.api_id == 1001, "it may ask, and nothing else"
        response = api.Response(data=f'{{"form":"0","name":"{self.controller}"}}')
        response.header.identity = request.header.identity
        self.responses.publish(response)

    def is_connected(self):
        asked = self.ros.node.count_publishers("api/motion_switcher/request")
        return asked and self.responses.get_subscription_count() and self.states.get_subscription_count() >= 3

    def advance(self, dt):
        super().advance(dt)
        self.state.tick = round(1000 * self.now)
        self.state.crc = crc_of(self.state) ^ self.spoiled
        self.states.publish(self.state)

    def run(self, seconds):
        end = self.now + seconds
        self.ros.wait_for(lambda: self.now >= end)


def test_a_go2_is_commanded_once_it_is_free_and_until_a_button_is_pressed(ros):
    robot = ros.clock = Go2(ros)
    commands = ros.record(go.LowCmd, "lowcmd")
    options = {"robot": "quadruped", "files": [PARAMS / "links/unitree.yaml"]}
    feedback = FeedbackFollower(robot)
    planner = PlannerFollower(robot, feedback)
    feedback.process = ros.start("feedback", {"use_sim_time": True, "rate": 100.0, "start_enabled": True}, **options)
    planner.process = ros.start("planner", {"use_sim_time": True}, **options)

    def enable():
        return ros.call(SetBool, "enable", data=True)

    def wait_for_mode(mode):
        ros.wait_for(lambda: feedback.last and feedback.last.mode == mode, f"the mode {mode}")

    ros.wait_for(robot.is_connected, "the feedback node", hold=True)
    wait_for_mode(FeedbackState.DISABLED)
    refusal = enable()
    assert not refusal.success and '"mcf"' in refusal.message and "api_id: 1003" in refusal.message
    assert not commands

    robot.controller = ""
    ros.wait_for(lambda: enable().success, "the release")
    wait_for_mode(FeedbackState.TRACKING)
    robot.run(0.2)
    assert ros.trigger("take_off").success
    ros.wait_for(lambda: commands[-1].motor_cmd[0].kp > 0, "the legs to stiffen")
    for command in commands[-10:]:
        assert (list(command.head), command.level_flag, command.bms_cmd.off) == ([0xFE, 0xEF], 0xFF, 0)
        assert command.crc == crc_of(command)
    assert [motor.q for motor in commands[-1].motor_cmd[:12]] == pytest.approx(LYING, abs=0.009)

    robot.spoiled = 1
    robot.run(0.02)
    robot.spoiled = 0
    ros.wait_for_log(feedback.process, "dropped a lowstate with a wrong CRC")

    robot.state.wireless_remote[3] = 0b10
    wait_for_mode(FeedbackState.DISABLED)
    robot.run(0.1)
    assert "B was pressed" in enable().message
    for motor in commands[-1].motor_cmd[:12]:
        assert (motor.mode, motor.kp, motor.dq, motor.tau) == (1, 0, 0, 0) and 1 < motor.kd < 3

    robot.state.wireless_remote[3] = 0
    rival = ros.publisher(go.LowCmd, "lowcmd", subscribers=2)
    ros.wait_for(lambda: rival.publish(go.LowCmd()) or "publishing on lowcmd" in enable().message, "a refusal")
