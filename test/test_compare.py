"""`make compare`: the quadrotor's parts that need no RotorPy, and the quadruped's ladder, table and shortest case."""

import dataclasses
import json
import math
import subprocess
from pathlib import Path

import numpy as np
import pytest
from compare.quadrotor import paths, table
from compare.quadrotor.cases import CASES, Case
from compare.quadrotor.flight import Flight, fly, winds
from compare.quadrotor.indi import GAINS, Indi, Rotors
from compare.quadrotor.model import GRAVITY, RATE, TICK, Airframe, Motion, turned
from compare.quadruped import cases as quadruped_cases
from compare.quadruped import ladder
from compare.quadruped import table as quadruped_table
from compare.to_docs import replace_table

ROOT = Path(__file__).resolve().parent.parent
AIRFRAME = Airframe(
    mass=0.8,
    inertia=np.array([0.005, 0.006, 0.01]),
    rotor_x=np.array([0.12, -0.12, 0.12, -0.12]),
    rotor_y=np.array([-0.12, 0.12, 0.12, -0.12]),
    reaction=np.array([-1.0, -1.0, 1.0, 1.0]),
    thrust_constant=6e-6,
    moment_constant=0.02,
    max_speed=1200.0,
    time_constant=0.005,
)


class Body:
    """AIRFRAME in a hover, with a drag that the controller is not told of."""

    def __init__(self, position):
        self.truth = Motion(position, np.zeros(3), np.array([0.0, 0.0, 0.0, 1.0]), np.zeros(3))
        self.speeds = np.full(4, AIRFRAME.hover_speed)

    def step(self, command, wind):
        frame, dt = AIRFRAME, TICK / 2
        for _ in range(2):
            old = self.truth
            self.speeds = command + (self.speeds - command) * math.exp(-dt / frame.time_constant)
            thrusts = frame.thrust_constant * self.speeds**2
            torque = np.array([frame.rotor_y, -frame.rotor_x, frame.moment_constant * frame.reaction]) @ thrusts
            rates = old.rates + dt * (torque - np.cross(old.rates, frame.inertia * old.rates)) / frame.inertia
            acceleration = old.rotation[:, 2] * thrusts.sum() / frame.mass + 0.4 * (wind - old.velocity)
            velocity = old.velocity + dt * (acceleration - [0, 0, GRAVITY])
            position = old.position + dt * (old.velocity + velocity) / 2
            self.truth = Motion(position, velocity, turned(old.attitude, dt * rates), rates)


def fly_indi(case, path=None, **gains):
    plant = Body(case.path[0, 0, :3])
    controller = Indi(AIRFRAME, dataclasses.replace(GAINS["hummingbird"], **gains))
    return fly(case if path is None else dataclasses.replace(case, path=path), plant, controller), plant


def named(name):
    return next(case for case in CASES if case.name == name)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_paths_go_from_rest_to_rest(case):
    assert not case.path[[0, -1], 1:].any()
    assert case.start < case.end < len(case.path) * TICK
    assert np.abs(np.diff(case.path[:, 3], axis=0)).max() < 5, "the jerk jumps"


@pytest.mark.parametrize("case", [case for case in CASES if "m/s" in case.title], ids=lambda case: case.name)
def test_circles_have_the_speed_in_their_title(case):
    speeds = np.linalg.norm(case.path[round(case.start * RATE) : round(case.end * RATE), 1, :3], axis=1)
    assert speeds == pytest.approx(float(case.title.split()[-2]), rel=1e-3)


def test_minimum_snap_passes_through_its_poses():
    poses = np.array([[0, 0, 1, 0], [2, 1, 3, 1], [-1, 4, 2, -2]])
    path = paths.minimum_snap(poses, [1.5, 2])
    assert path[[round((paths.PAUSE + t) * RATE) for t in (0, 1.5, 3.5)], 0] == pytest.approx(poses, abs=1e-9)


def test_gusts_have_their_mean_and_size():
    wind = winds(4, 600 * RATE)
    assert np.linalg.norm(wind.mean(axis=0)) == pytest.approx(4, rel=0.1)
    assert wind.std(axis=0) == pytest.approx([1.8, 1.8, 1.2], rel=0.1)


def test_indi_follows_the_course_by_its_feed_forward():
    case = named("course")
    flight, plant = fly_indi(case)
    error = table.score(flight).rms_error
    assert error < 0.01
    assert abs(math.remainder(plant.truth.heading - case.path[-1, 0, 3], math.tau)) < 0.01
    without_jerk_and_snap = case.path * np.array([1, 1, 1, 0, 0])[:, None]
    assert table.score(fly_indi(case, without_jerk_and_snap)[0]).rms_error > 2 * error


def test_indi_cancels_wind():
    case = dataclasses.replace(named("wind"), end=6)
    assert table.score(fly_indi(case)[0]).rms_error < 0.005
    assert table.score(fly_indi(case, force_cutoff=1e-6)[0]).rms_error > 0.01


def test_saturated_rotors_keep_roll_and_pitch():
    rotors = Rotors(AIRFRAME, 1)
    squares = rotors.allocate(np.array([100.0, 50.0, -80.0, 500.0]))
    assert squares.max() == pytest.approx(AIRFRAME.max_speed**2)
    assert (rotors.to_wrench @ squares)[1:3] == pytest.approx([50, -80])


def test_a_flight_that_falls_is_lost():
    flight, _ = fly_indi(named("wind"), rotor=0, torque_cutoff=1e-6)
    assert flight.lost in ("crashed", "flew off")
    assert table.score(flight).rms_error is None


def test_table_scores_only_the_span_of_the_case():
    case = Case("still", "Still", "crazyflie", paths.hover(1, 1), start=1, end=2)
    ticks = np.arange(2 * RATE)[:, None]

    def flight(offset, swing, lost=""):
        positions = case.path[: 2 * RATE, 0, :3] + np.where(ticks < RATE, 9, offset)
        return Flight(case, positions, np.tile(ticks % 2 * swing, 4), lost)

    comparison = {"a": flight([0.03, 0, 0.04], 2), "b": flight([0, 0.01, 0], 7), "c": flight([0, 0, 0], 0, "crashed")}
    heading, rule, row = table.as_markdown([comparison]).splitlines()
    assert row == "| Still | Crazyflie | 5.00 | **1.00** | crashed | 2.0 | 7.0 | crashed |"
    assert heading.count("|") == rule.count("|") == row.count("|")
    scores = json.loads(table.as_json([comparison]))["still"]
    assert scores["a"]["max_error"] == pytest.approx(0.05)
    assert scores["c"]["rms_error"] is None


def up_to(limit):
    def trial(level):
        if level > limit:
            raise ladder.Failed("falls")

    return trial


@pytest.mark.parametrize("rungs", quadruped_cases.LADDERS.values(), ids=quadruped_cases.LADDERS)
def test_ladder_finds_any_limit_in_four_tries(rungs):
    for limit in rungs:
        outcome = ladder.climb(rungs, up_to(limit))
        assert outcome.figure == limit
        assert outcome.tries[limit] == "" and len(outcome.tries) <= 4
    outcome = ladder.climb(rungs, up_to(0))
    assert outcome.figure is None and outcome.tries[rungs[0]] == "falls"


def test_ladder_does_not_take_a_broken_harness_for_a_fall():
    with pytest.raises(ZeroDivisionError):
        ladder.climb([1.0], lambda level: level / 0)


def test_quadruped_table_marks_both_ends_of_a_ladder():
    outcomes = {
        "trot": ladder.Outcome(0.0123),
        "push": ladder.climb([0.5, 1.5, 2.5], up_to(2)),
        "step": ladder.climb([2.0, 4.0], up_to(9)),
        "slope": ladder.climb([5.0, 10.0], up_to(1)),
        "falls": ladder.count(5, up_to(2)),
    }
    results = [quadruped_table.Result("dog", 20.0, outcomes)]
    heading, rule, row = quadruped_table.as_markdown(results).splitlines()
    assert row == "| dog | 20.0 | 0.012 | 30 | 1.50 | ≥ 4 | fails | 3 of 5 |"
    assert "| Push, N s | Push, m/s |" in heading
    assert heading.count("|") == rule.count("|") == row.count("|")
    assert json.loads(quadruped_table.as_json(results))["dog"]["push"]["tries"] == {"1.5": "", "2.5": "falls"}


def test_cases_select_robots_and_trials():
    select = quadruped_cases.select
    assert select(["slope", "spot", "go2"]) == (["go2", "spot"], ["slope"])
    assert select(["push"]) == (quadruped_cases.ROBOTS, ["push"])
    assert select(["b2"]) == (["b2"], quadruped_cases.TRIALS)
    with pytest.raises(ValueError, match="no case go3"):
        select(["go3"])


def test_the_imported_go2_stands_up_and_trots(tmp_path):
    subprocess.run([ROOT / "test/compare/run.sh", "quadruped", "go2", "trot", "--out", tmp_path], check=True)
    trot = json.loads((tmp_path / "go2+trot.json").read_text())["go2"]["trot"]
    assert trot["tries"] == {"0.5": ""}
    assert trot["figure"] < 0.05
    assert (tmp_path / "go2+trot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("robot", ["quadrotor", "quadruped"])
def test_only_the_results_are_replaced_in_the_docs(robot):
    page = (ROOT / "docs/compare.md").read_text("utf-8")
    before, after = replace_table(page, robot, "| new |\n").split("| new |\n")
    assert page.startswith(before) and page.endswith(after)
    assert all(line.startswith("|") for line in page[len(before) : -len(after)].splitlines())
    with pytest.raises(ValueError, match="needs one table"):
        replace_table(page, "hopper", "| new |\n")


def test_another_robot_is_refused():
    run = subprocess.run([ROOT / "test/compare/run.sh", "hopper"], capture_output=True, text=True)
    assert run.returncode == 2
    assert "no comparison for ROBOT=hopper" in run.stderr
