"""The calls behind `ros2 param`, on a robot in flight."""

import math

import numpy as np
import pytest
import yaml
from fmppi.msg import FeedbackState, Policy
from harness import AIRBORNE, Stack, seconds
from rcl_interfaces.msg import ParameterEvent, ParameterType

NODES = ["/planner", "/feedback"]


@pytest.fixture(scope="module")
def stack(module_ros):
    return Stack(module_ros, sim=AIRBORNE).wait_for_mode()


@pytest.fixture
def planner(stack):
    """The planner's parameters, put back afterwards."""
    parameters = stack.ros.parameters("/planner")
    before = parameters.dump()
    yield parameters
    assert parameters.set_atomically(before).successful


@pytest.mark.parametrize("node", NODES)
def test_every_parameter_is_described(stack, node):
    parameters = stack.ros.parameters(node)
    names = parameters.list().names
    assert {"rate", "use_sim_time", "robot.type", "robot.mass"} <= set(names)
    descriptors = {d.name: d for d in parameters.describe(names)}
    assert [d.type for d in descriptors.values()] == parameters.types(names)
    assert all(d.description and d.type != ParameterType.PARAMETER_NOT_SET for d in descriptors.values())
    rate = descriptors["rate"]
    assert "Hz" in rate.description and rate.floating_point_range[0].from_value == 1
    assert descriptors["realtime.priority"].integer_range[0].to_value == 99
    assert descriptors["robot.type"].read_only and not rate.read_only


@pytest.mark.parametrize("node", NODES)
def test_rqt_reconfigure_can_show_every_range(stack, node):
    """It gives Qt an integer's bounds as they are, and a double's in hundredths of the range. Qt takes 32 bits."""
    parameters = stack.ros.parameters(node)
    descriptors = {d.name: d for d in parameters.describe(parameters.list().names)}
    for name, descriptor in descriptors.items():
        for bounds in descriptor.integer_range:
            assert -(2**31) <= bounds.from_value < bounds.to_value < 2**31, name
        for bounds in descriptor.floating_point_range:
            notch = (bounds.to_value - bounds.from_value) / 100
            assert 0 < notch < 2**31 and max(abs(bounds.from_value), abs(bounds.to_value)) / notch < 2**31, name
    jump = descriptors["odometry.jump.position"]
    assert not jump.floating_point_range and jump.additional_constraints == "above 0"


def test_list_by_prefix_and_depth(planner):
    assert planner.list(depth=1).names == ["rate", "use_sim_time"]
    near = planner.list(prefixes=["robot"], depth=1)
    assert "robot.mass" in near.names and near.prefixes == ["robot"]
    assert planner.list(prefixes=["robot"]).prefixes == ["robot", "robot.rotors"]
    assert planner.list(prefixes=["rob"]).names == []


def test_an_unknown_name_is_not_set(planner):
    assert planner.dump(["nonsense", "rate"]) == {"nonsense": None, "rate": 50}
    assert planner.types(["nonsense"]) == [ParameterType.PARAMETER_NOT_SET]


@pytest.mark.parametrize(
    ("name", "sent", "want"),
    [
        ("rate", 60, 60.0),
        ("solver.temperature", "1e-02", 0.01),
        ("cost.position", "[100, 50.5, 100]", [100, 50.5, 100]),
        ("cost.position", ["1e2", "1e2", "2e2"], [100, 100, 200]),
        ("cost.position", [100, 100, 200], [100, 100, 200]),
        ("solver.samples", 256.0, 256),
    ],
)
def test_values_as_ros2_param_sends_them(planner, name, sent, want):
    result = planner.set(name, sent)
    assert result.successful, result.reason
    assert planner.get(name) == want and type(planner.get(name)) is type(want)


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("solver.temperature", 0.0, "solver.temperature"),
        ("solver.temperature", math.nan, "solver.temperature"),
        ("robot.mass", math.inf, "robot.mass"),
        ("robot.mass", 1000.0, "robot.mass"),
        ("solver.samples", 10**12, "solver.samples"),
        ("solver.samples", 2.5, "solver.samples"),
        ("solver.samples", None, "solver.samples"),
        ("solver.samples", [b"1"], "solver.samples"),
        ("solver.spline", "wiggly", "halton"),
        ("solver.sampels", 10, "did you mean solver.samples"),
        ("robot.type", "quadruped", "robot.type"),
        ("robot.rotors.x", [0.1, 0.1, 0.1], "robot.rotors"),
    ],
)
def test_a_bad_value_changes_nothing(planner, name, value, reason):
    before = planner.dump()
    result = planner.set(name, value)
    assert not result.successful and reason in result.reason
    assert planner.dump() == before


def test_atomic_set_is_whole_or_nothing(planner):
    assert not planner.set_atomically({"rate": 40.0, "solver.horizon": 0}).successful
    assert planner.get("rate") == 50
    assert planner.set_atomically({"rate": 40.0, "solver.horizon": 12}).successful
    assert planner.dump(["rate", "solver.horizon"]) == {"rate": 40, "solver.horizon": 12}


def test_load_gives_each_name_its_own_result(planner):
    results = planner.load({"rate": 40.0, "wheel_base": 1.0, "solver.horizon": 0, "solver.seed": 5})
    assert [result.successful for result in results] == [True, False, False, True]
    assert planner.dump(["rate", "solver.seed"]) == {"rate": 40, "solver.seed": 5}


@pytest.mark.parametrize("node", NODES)
def test_a_dump_loads_again(stack, node, tmp_path):
    parameters = stack.ros.parameters(node)
    dump = parameters.dump()
    assert [result.reason for result in parameters.load(dump) if not result.successful] == []
    (tmp_path / "dump.yaml").write_text(yaml.safe_dump({f"/copy{node}": {"ros__parameters": dump}}))
    copy = stack.ros.start(node[1:], robot=None, files=[tmp_path / "dump.yaml"], namespace="/copy")
    assert stack.ros.parameters(f"/copy{node}").dump() == dump
    assert copy.stop() == 0


def test_one_set_reaches_both_nodes(stack, planner):
    ros, feedback = stack.ros, stack.ros.parameters("/feedback")
    events = ros.record(ParameterEvent, "/parameter_events")
    mass = planner.get("robot.mass")

    def announced():
        nonlocal mass
        mass += 1e-6  # again and again, since the nodes may not have discovered the subscription yet
        assert planner.set("robot.mass", mass).successful
        ros.wait_for(lambda: feedback.get("robot.mass") == mass, hold=True)
        return {event.node for event in events if [p.name for p in event.changed_parameters] == ["robot.mass"]}

    ros.wait_for(lambda: announced() == set(NODES), hold=True)
    for name in "robot.mass", "solver.samples":
        result = feedback.set(name, 2)
        assert not result.successful and "planner" in result.reason


def test_a_second_planner_does_not_retune_the_robot(stack, planner):
    mass = planner.get("robot.mass")
    second = stack.ros.start("planner", {"use_sim_time": True, "robot.mass": 1.2 * mass}, args=["-r", "__node:=second"])
    stack.ros.wait_for_log(second, "planning for")
    stack.ros.wait_for_diagnostic("/feedback", "warning.two_planners")
    stack.run(0.3)
    assert stack.ros.parameters("/feedback").get("robot.mass") == mass
    assert second.stop() == 0


def another_value(descriptor, value):
    """A sensible value that differs from the present one."""
    if descriptor.name in OTHER_VALUES:
        return next(other for other in OTHER_VALUES[descriptor.name] if other != value)
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + 2
    if isinstance(value, float):
        top = min([limits.to_value for limits in descriptor.floating_point_range] + [math.inf])
        return (1.02 * value or 0.002) if 1.02 * value <= top else 0.98 * value
    assert value and isinstance(value[0], float), f"add {descriptor.name} to OTHER_VALUES"
    return [1.02 * entry or 0.0001 for entry in value]


# The robot's time under each value: one policy, which is as fast as changes can reach the robot. Some values,
# held for a second, would upset the quadruped, as solver.relative does by changing the unit of the weights.
DWELL = 0.02

OTHER_VALUES = {
    "command.same_frames": [["map"]],
    "jump.boxes": [[5.0, 0.0, 0.2, 1.0, 1.0, 0.2, 0.0]],
    "model.integrator": ["euler"],
    "obstacles.cylinders": [[5.0, 5.0, 0.5]],
    "obstacles.walls": [[-5.0, -5.0, -5.0, 5.0, 0.1]],
    "odometry.twist_frame": ["mixed"],
    "recorder.directory": ["recordings"],
    "safety.command": [[1.0]],
    "safety.on_measurement_loss": ["stop"],
    "solver.playback": ["hold", "trajectory"],
    "solver.spline": ["cubic", "linear"],
    "gait.type": ["walk", "trot"],
    "gait.raised_leg": ["RR"],
    "gait.walk.frequency": [1.25],
    "gait.trot.frequency": [2.0],
    "gait.pace.frequency": [2.4],
    "gait.swing.stiffness": [500.0],
    "gait.swing.damping": [10.0],
    "robot.rotors.direction": [["cw", "cw", "ccw", "ccw"], ["ccw", "ccw", "cw", "cw"]],
}


@pytest.mark.parametrize(
    ("robot", "node"), [("quadrotor", "/planner"), ("quadrotor", "/feedback"), ("quadruped", "/planner")]
)
def test_every_writable_parameter_changes_in_flight(ros, robot, node, record_property):
    stack = Stack(ros, robot=robot, sim=AIRBORNE if robot == "quadrotor" else {})
    stack.wait_for_mode().run(0.5)
    parameters, start, place = ros.parameters(node), stack.time, stack.position
    original = parameters.dump()
    policies = ros.record(Policy, "policy")
    shared = set(ros.parameters("/planner").list().names) - {"rate"} if node == "/feedback" else set()

    changed = []
    for descriptor in parameters.describe(list(original)):
        name = descriptor.name
        if descriptor.read_only or name in shared or name == "use_sim_time":
            continue
        # Numbers move a little and stay so. Switches and choices are put back.
        put_back = [original[name]] if name in [*OTHER_VALUES, "rate"] or isinstance(original[name], bool) else []
        for value in another_value(descriptor, original[name]), *put_back:
            result = parameters.set(name, value)
            assert result.successful, result.reason
            assert parameters.get(name) == value
            stack.run(DWELL)
        changed.append(name)

    stack.run(1)
    assert len(changed) > (40 if node == "/planner" else 5)
    farthest = np.linalg.norm(stack.positions_since(start) - place, axis=1).max()
    record_property("farthest_m", farthest)
    assert farthest < (0.5 if robot == "quadrotor" else 0.15)
    ticks_due = (seconds(policies[-1].began) - seconds(policies[0].began)) * 50
    assert policies[-1].sequence - policies[0].sequence == pytest.approx(ticks_due, abs=1.5), "ticks were missed"
    assert "faults.policy_late" not in ros.current_diagnostics("/feedback")


def test_thrust_does_not_dip_at_a_change(ros):
    stack = Stack(ros, sim=AIRBORNE).wait_for_mode()
    stack.run(1)
    planner, states = ros.parameters("/planner"), ros.record(FeedbackState, "feedback/state")
    ros.wait_for(lambda: states)
    sigma, horizon = planner.get("solver.sigma"), planner.get("solver.horizon")
    for name, value in (
        ("solver.sigma", [2 * s for s in sigma]),
        ("solver.horizon", horizon + 5),
        ("solver.samples", 512),
    ):
        stack.run(0.2)
        assert planner.set(name, value).successful
    stack.run(0.2)
    thrust = np.array([np.square(state.input).sum() for state in states]) * planner.get("robot.rotors.thrust_constant")
    assert thrust / (9.81 * planner.get("robot.mass")) == pytest.approx(1, abs=0.15)


def test_the_clock_can_be_changed(ros):
    ros.start("sim", {"use_sim_time": True})
    ros.start("feedback")
    states = ros.record(FeedbackState, "feedback/state", 1)
    ros.wait_for_diagnostic("/feedback", "warning.clock_offset")
    assert ros.parameters("/feedback").set("use_sim_time", True).successful
    ros.wait_for(lambda: "warning.clock_offset" not in ros.diagnostics("/feedback"))
    ros.wait_for(lambda: states and seconds(states[-1].header.stamp) < 1000, "a tick on the sim node's clock")
