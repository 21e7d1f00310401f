"""How the nodes start and end."""

import os
import shutil
import signal
from pathlib import Path

import pytest
from fmppi.msg import Policy
from harness import Stack
from rcl_interfaces.msg import Log
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Float64MultiArray

NODES = ["planner", "feedback", "sim"]


def refused(process, *words):
    assert process.wait() == 2, process.log
    for word in words:
        assert word in process.log


@pytest.mark.parametrize("role", NODES)
@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["-p", "robot.mas:=1.0"], ["robot.mas", "did you mean robot.mass"]),
        (["-p", "robot.mass:=heavy"], ["robot.mass", "heavy"]),
        (["-p", "robot.mass:=-1"], ["robot.mass"]),
        (["-p", "robot.mass:=.nan"], ["robot.mass"]),
        (["-p", "robot.type:=submarine"], ["submarine", "quadrotor"]),
        (["-p", "robot.rotors.direction:=[cw, cw, cw, cw]"], ["robot.rotors", "yaw"]),
        (["--params-file", "absent.yaml"], ["absent.yaml"]),
        (["--params-file"], ["--params-file"]),
        (["--frobnicate"], ["--frobnicate"]),
        (["-r", "no-colon"], ["no-colon"]),
        (["--", "params.yaml"], ["params.yaml", "usage"]),
    ],
)
def test_bad_input_is_named(module_ros, role, args, words):
    refused(module_ros.start(role, args=args), *words)


@pytest.mark.parametrize("role", NODES)
def test_a_node_needs_a_robot(module_ros, role):
    refused(module_ros.start(role, robot=None), "robot.type")


def test_zero_temperature_is_refused(module_ros):
    refused(module_ros.start("planner", {"solver.temperature": 0}), "solver.temperature")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("/**:\n  ros_parameters:\n    rate: 50.0\n", ["bad.yaml:2", "ros__parameters"]),
        ("rate: 50.0\n", ["bad.yaml:1", "ros__parameters"]),
        ("planner:\n  ros__parameters:\n    solver: {sample: 10}\n", ["bad.yaml:3", "solver.samples"]),
    ],
)
def test_a_bad_file_is_located(module_ros, tmp_path, text, words):
    (tmp_path / "bad.yaml").write_text(text)
    refused(module_ros.start("planner", files=[tmp_path / "bad.yaml"]), *words)


def test_sections_match_as_in_ros(ros, tmp_path):
    sections = {
        "/**": "robot: {mass: 1.25}, wheel_base: 3",  # with a name meant for someone else's node
        "/*/planner": "rate: 40",
        "/**/planner": "solver: {temperature: 1e-4}, cost: {position: [1, 0.5, 2]}",
        "/uav2/planner": "rate: 30",
    }
    ours, other = tmp_path / "ours.yaml", tmp_path / "other.yaml"
    text = "".join(f"{name}:\r\n  ros__parameters: {{{body}}}\r\n" for name, body in sections.items())
    ours.write_text(text, encoding="utf-8-sig")
    other.write_text("/rover/planner:\n  ros__parameters: {rate: 1}\n")
    planner = ros.start("planner", files=[ours, other], namespace="/uav1")
    ros.start("planner", files=[ours], namespace="/fleet/uav1")

    want = {"robot.mass": 1.25, "rate": 40.0, "solver.temperature": 1e-4, "cost.position": [1, 0.5, 2]}
    got = ros.parameters("/uav1/planner").dump(list(want))
    assert got == want and isinstance(got["rate"], float)
    assert ros.parameters("/fleet/uav1/planner").dump(list(want)) == {**want, "rate": 50.0}
    assert "wheel_base" in planner.log and "other.yaml" in planner.log


def test_names_can_be_remapped(ros):
    ros.start("planner", {"rate": 20}, args=["-r", "__node:=mppi", "-r", "policy:=law"], namespace="/a")
    assert ros.parameters("/a/mppi").get("rate") == 20
    ros.wait_for(lambda: ros.node.count_publishers("/a/law"))
    assert not ros.node.count_publishers("/a/policy")


def test_logs_reach_rosout(ros):
    logs = ros.record(Log, "/rosout", QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL))
    ros.start("feedback", namespace="/uav1")
    log = ros.wait_for(lambda: [log for log in logs if log.name == "uav1.feedback"])[0]
    assert "enable" in log.msg and log.level == 20


def test_portable_back_end_says_so(ros):
    planner = ros.start("planner", env={"FMPPI_BACKEND": "portable"})
    ros.wait_for_diagnostic("/planner", "backend", "portable")
    assert "portable" in planner.log


def test_nothing_is_sent_until_enabled(ros):
    commands, policies = ros.record(Float64MultiArray, "command/rotor_speeds"), ros.record(Policy, "policy")
    stack = Stack(ros, feedback={"start_enabled": False}).wait_for_mode("disabled")
    ros.wait_for(lambda: len(policies) > 20)
    assert not commands
    assert stack.enable().success
    ros.wait_for(lambda: commands)


def test_nothing_is_sent_without_a_policy(ros):
    commands = ros.record(Float64MultiArray, "command/rotor_speeds")
    ros.start("sim")
    feedback = ros.start("feedback", {"start_enabled": True})
    ros.wait_for_diagnostic("/feedback", "warning.policy_missing")
    assert feedback.stop() == 0
    ros.take(0.2)
    assert not commands


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_exit_stops_the_rotors(hovering, how):
    commands = hovering.ros.record(Float64MultiArray, "command/rotor_speeds", 1)
    hovering.ros.wait_for(lambda: commands)
    assert min(commands[-1].data) > 100
    assert hovering.feedback.stop(how) == 0
    hovering.ros.wait_for(lambda: list(commands[-1].data) == [0] * 4, "the safe command", hold=True)
    assert hovering.planner.stop(how) == 0
    assert hovering.sim.stop(how) == 0


REALTIME = {"realtime.priority": 7, "realtime.lock_memory": True}


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root")
def test_realtime_settings_apply(ros):
    core = max(os.sched_getaffinity(0))
    feedback = ros.start("feedback", {**REALTIME, "realtime.cpus": [core]})
    ros.wait_for_log(feedback, "realtime")
    if "going on without" in feedback.log:
        pytest.skip(f"this system does not permit it: {feedback.log}")
    assert all(os.sched_getaffinity(thread) == {core} for thread in feedback.threads)
    assert feedback.priorities == {1, 7}
    status = Path(f"/proc/{feedback.popen.pid}/status").read_text()
    assert int(status.split("VmLck:")[1].split()[0]) > 10_000


@pytest.mark.skipif(not shutil.which("setpriv"), reason="needs util-linux")
def test_realtime_settings_warn_when_not_permitted(ros):
    wrapper = ["prlimit", "--rtprio=0", "--memlock=65536"]
    if os.geteuid() == 0:
        wrapper += ["setpriv", "--bounding-set=-sys_nice,-ipc_lock"]
    feedback = ros.start("feedback", {**REALTIME, "realtime.cpus": [1023]}, wrapper=wrapper)
    for name in "priority", "lock_memory", "cpus":
        ros.wait_for_log(feedback, f"going on without realtime.{name}")
    assert "ulimit -r" in feedback.log
    ros.wait_for_diagnostic("/feedback", "mode", "disabled")
