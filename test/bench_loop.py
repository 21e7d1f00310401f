"""Times the running nodes over DDS, on the system's clock, and prints Markdown. It fails if one of CHECKS does.

Times are those that DDS stamps on each message as it is written and as it arrives. This program sleeps while it
measures, and reads its queues afterwards, so Python's own delays are in no figure.
"""

import contextlib
import functools
import json
import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import conftest  # noqa: F401  keeps discovery on this host
import numpy as np
from fmppi.msg import FeedbackState, Policy
from harness import AIRBORNE, PARAMS, Ros, Stack, best_effort, seconds
from nav_msgs.msg import Odometry
from std_msgs.msg import Float64MultiArray

HERE = Path(__file__).resolve().parent
RATE = 500.0
QUEUE = 5000  # messages; Fast DDS keeps at most 5000
WINDOW = 4.0  # s
TURNS = 5  # on an idle machine, where each start of the nodes gives another median
COMMANDS = {"quadrotor": "command/rotor_speeds", "quadruped": "command/joint_efforts"}
SAME_STAMP = 1e-5  # s; stamps pass through a float64


class Tap:
    """Lets a topic's messages queue up in DDS."""

    def __init__(self, ros, kind, topic):
        self.node, self.kind = ros.node, kind
        self.subscription = ros.node.create_subscription(kind, topic, lambda _: None, best_effort(QUEUE))

    def read(self):
        """Ends the subscription. Returns the messages, and when each was written and arrived."""
        taken = []
        while item := self.subscription.handle.take_message(self.kind, False):
            taken.append(item)
        self.node.destroy_subscription(self.subscription)
        assert 0 < len(taken) < QUEUE, f"{len(taken)} messages came on {self.subscription.topic}"
        times = ([info[key] / 1e9 for _, info in taken] for key in ("source_timestamp", "received_timestamp"))
        return [message for message, _ in taken], *map(np.array, times)


def listen(ros, hogs, *topics):
    """Returns the span of time to judge, then a Tap's reading for each topic. It ends the nodes."""
    taps = [Tap(ros, *topic) for topic in topics]
    with busy_cores(hogs):
        time.sleep(0.7)
        start = time.time()
        time.sleep(WINDOW + 0.3)
    for process in reversed(ros.processes):
        process.stop()
    return (start, start + WINDOW), *(tap.read() for tap in taps)


def within(span, times):
    return (span[0] <= times) & (times < span[1])


def latencies(span, odometry, answered, arrived):
    """From the writing of each odometry message to the arrival of the first answer to it, or to a later one."""
    messages, written, _ = odometry
    stamps, judged = np.array([seconds(m.header.stamp) for m in messages]), within(span, written)
    first = np.searchsorted(np.maximum.accumulate(answered), stamps[judged] - SAME_STAMP)
    return np.append(arrived, np.inf)[first] - written[judged]


def jitter(span, written, rate):
    return np.abs(np.diff(written[within(span, written)]) - 1 / rate)


@contextlib.contextmanager
def domain(number):
    with tempfile.TemporaryDirectory() as folder:
        ros = Ros(Path(folder), number)
        try:
            yield ros
        finally:
            for process in ros.processes:
                process.stop()
            ros.processes.clear()
            ros.close()


@contextlib.contextmanager
def busy_cores(count):
    hogs = [subprocess.Popen(["timeout", "60", "sh", "-c", "while :; do :; done"]) for _ in range(count)]
    try:
        yield
    finally:
        for hog in hogs:
            hog.terminate()
            hog.wait()


def time_feedback(ros, robot, hogs, priority):
    ros.start("feedback", {"start_enabled": True, "rate": RATE, "realtime.priority": priority}, robot=robot)
    ros.wait_for_diagnostic("/feedback", "mode", "tracking")
    topics = (Odometry, "odometry"), (Float64MultiArray, COMMANDS[robot]), (FeedbackState, "feedback/state")
    span, odometry, commands, (states, told, _), policies = listen(ros, hogs, *topics, (Policy, "policy"))
    _, written, arrived = commands

    # A tick sends its command and then its state, which names the measurement.
    following = np.searchsorted(told, written[written < told[-1]])
    ticks = [states[i] for i in following]
    written, arrived = written[: len(ticks)], arrived[: len(ticks)]
    began = np.array([seconds(policy.began) for policy in policies[0]])
    return {
        "latency": latencies(span, odometry, [seconds(tick.measured) for tick in ticks], arrived),
        "jitter": jitter(span, written, RATE),
        "own": (written - [seconds(tick.header.stamp) for tick in ticks])[within(span, written)],
        "planner jitter": jitter(span, began, 1 / policies[0][-1].period),
    }


@functools.cache
def built_echo():
    program, tags = HERE.parent / "build/echo", os.environ["FMPPI_TAGS"] + ",fmppi_benchmark"
    subprocess.run(["go", "build", "-tags", tags, "-o", program, "./nodes/internal/echo"], cwd=HERE.parent, check=True)
    return program


def time_echo(ros, topic, hogs, priority):
    ros.run([*scheduled(priority), built_echo(), "--ros-args", "-r", f"echo:={topic}"], "echo")
    ros.wait_for(lambda: ros.node.count_publishers(topic) and ros.diagnostics("/planner"), "the echo node")
    topics = (Odometry, "odometry"), (Float64MultiArray, topic)
    span, odometry, (echoes, written, arrived) = listen(ros, hogs, *topics)
    answered = [echo.data[0] for echo in echoes]
    return {"latency": latencies(span, odometry, answered, arrived), "jitter": jitter(span, written, RATE)}


def scheduled(priority):
    return ["chrt", "--fifo", str(priority)] if priority else []


@contextlib.contextmanager
def scheduler(priority):
    """Threads and processes started meanwhile inherit the priority."""
    os.sched_setscheduler(0, os.SCHED_FIFO if priority else os.SCHED_OTHER, os.sched_param(priority))
    try:
        yield
    finally:
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))


@contextlib.contextmanager
def surroundings(robot, realtime):
    """A sim and a planner. With realtime, the sim and this program's DDS threads, the robot's drivers, get priority."""
    drivers, planning = (70, 60) if realtime else (0, 0)
    start = {"sim.start.position": [0.0, 0.0, 2.0]} if robot == "quadrotor" else {}
    with contextlib.ExitStack() as stack:
        with scheduler(drivers):
            ros = stack.enter_context(domain(16))
        ros.start("sim", {"sim.rate": RATE, **start}, robot=robot, wrapper=scheduled(drivers))
        ros.start("planner", {"realtime.priority": planning}, robot=robot)
        yield ros


def compare(robot, hogs=0, realtime=False):
    """Times the feedback node, an echo that the sim node reads too, and one that it does not, in turns."""
    priority = 80 if realtime else 0
    contenders = [(time_feedback, robot), (time_echo, COMMANDS[robot]), (time_echo, "echo")]
    found = [[] for _ in contenders]
    for _ in range(1 if hogs else TURNS):
        for turns, (timer, subject) in zip(found, contenders, strict=True):
            with surroundings(robot, realtime) as ros:
                turns.append(timer(ros, subject, hogs, priority))
    return [{name: np.concatenate([turn[name] for turn in turns]) for name in turns[0]} for turns in found]


def time_start(robot):
    """From starting the planner's process to the writing of its first policy, with odometry already flowing.

    Returns that for a few starts, and the same less the wait, once ready, for DDS to bring the first odometry.
    """
    with domain(15) as ros:
        ros.start("sim", robot=robot)
        ros.wait_for(lambda: ros.node.count_publishers("odometry"), "the sim node")
        policies, totals, owns = [], [], []

        def take(policy, info):
            policies.append((policy, info["source_timestamp"] / 1e9))

        ros.node.create_subscription(Policy, "policy", take, 10)
        for _ in range(3):
            earlier, start = {policy.planner for policy, _ in policies}, time.time()
            node = ros.start("planner", robot=robot)
            policy, written = ros.wait_for(lambda old=earlier: [f for f in policies if f[0].planner not in old])[0]
            node.stop()
            ready = float(re.search(r"\[([\d.]+)\] \[planner\]: planning", node.log)[1])
            totals.append(written - start)
            owns.append(ready - start + written - seconds(policy.measured))
        return totals, owns


def use_quick_discovery():
    for name in "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE":
        os.environ[name] = str(PARAMS / "fastdds.xml")


def time_tick_alone():
    """The mean of a Go benchmark, in seconds, by robot."""
    command = ["go", "test", "-run=^$", "-bench=FeedbackTick/quad", "-benchtime=0.5s", "./internal/loop"]
    output = subprocess.check_output(command, cwd=HERE.parent, text=True)
    return {robot: float(ns) / 1e9 for robot, ns in re.findall(r"Tick/([a-z]+)[-\d]*\s+\d+\s+([\d.]+) ns/op", output)}


def check_rates(ros):
    """Both nodes keep their rates."""
    Stack(ros, sim_time=False, sim=AIRBORNE).wait_for_mode()
    rates = [ros.parameters(node).get("rate") for node in ("/planner", "/feedback")]
    span, *readings = listen(ros, 0, (Policy, "policy"), (FeedbackState, "feedback/state"))
    found = [within(span, written).sum() / WINDOW for _, written, _ in readings]
    return np.allclose(found, rates, rtol=0.02, atol=0), "{:.1f} Hz and {:.1f} Hz".format(*found)


def check_changes(ros):
    """The planner misses no tick while it compiles new settings."""
    stack = Stack(ros, robot="quadruped", sim_time=False).wait_for_mode()
    planner, policies = ros.parameters("/planner"), ros.record(Policy, "policy")
    mass, changes = planner.get("robot.mass"), 50
    ros.wait_for(lambda: policies)
    for change in range(changes):
        assert planner.set("robot.mass", mass + 0.001 * (change + 1)).successful
        stack.run(0.04)
    first, last = policies[0], policies[-1]
    due = (seconds(last.began) - seconds(first.began)) * planner.get("rate")
    missed = due - (last.sequence - first.sequence)
    return missed < 1.5, f"{round(missed)} of {due:.0f} missed over {changes} changes"


def check_overrun(ros):
    """A planner that overruns says so, and builds up no backlog."""
    policies = ros.record(Policy, "policy")
    ros.start("sim")
    ros.start("planner", {"solver.samples": 32768, "rate": 1000})
    advice = ros.wait_for_diagnostic("/planner", "warning.solve_overrun")
    ros.wait_for(lambda: len(policies) > 20)
    # With a backlog, each solve would take the measurement that follows the last one's, 2 ms on.
    gap = 1e3 * np.median(np.diff([seconds(policy.measured) for policy in policies]))
    solve = float(ros.diagnostics("/planner")["solve_time_ms"])
    holds = "lower solver.samples to" in advice and gap > solve / 2 > 2
    return holds, f"measurements {gap:.1f} ms apart for solves of {solve:.1f} ms"


# What only real time can show. Each returns whether it holds, and what it found. They need an idle machine.
CHECKS = check_rates, check_changes, check_overrun


def run_checks():
    heading("Check", "Found", "Verdict")
    verdicts = []
    for check in CHECKS:
        with domain(14) as ros:
            holds, found = check(ros)
        row(check.__doc__.removesuffix("."), found, "holds" if holds else "FAILS")
        verdicts.append(holds)
    return all(verdicts)


def spread(values):
    return " / ".join(f"{1e6 * value:.0f}" for value in np.percentile(values, [50, 99, 100], method="higher"))


def row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def main():
    built_echo()
    cores = len(os.sched_getaffinity(0))
    cpu = json.loads(subprocess.check_output(["lscpu", "--json"], env={**os.environ, "LC_ALL": "C"}))["lscpu"]
    model = next((entry["data"] for entry in cpu if entry["field"] == "Model name:"), "unknown CPU")
    print(f"{model}, {cores} cores, load {os.getloadavg()[0]:.1f} at the start, ROS 2 {os.environ['ROS_DISTRO']}.")
    print(f"Odometry and commands at {RATE:g} Hz, for {WINDOW:g} s a turn. Median / 99th percentile / worst, in µs.")

    about_latency = "Latency", "The echo's", "Ratio of medians", "To the unread echo's"
    heading("Robot", "Machine", *about_latency, "Jitter", "The echo's", "Planner's jitter")
    cases = [(robot, "idle", {}) for robot in COMMANDS] + [("quadrotor", "loaded", {"hogs": cores})]
    permitted = subprocess.run([*scheduled(80), "true"], capture_output=True).returncode == 0
    if permitted:
        cases.append(("quadrotor", "loaded, real-time priority", {"hogs": cores, "realtime": True}))
    own = {}
    for robot, machine, options in cases:
        ours, echo, unread = compare(robot, **options)
        own.setdefault(robot, np.median(ours["own"]))
        ratios = (f"{np.median(ours['latency']) / np.median(other['latency']):.2f}" for other in (echo, unread))
        jitters = map(spread, (ours["jitter"], echo["jitter"], ours["planner jitter"]))
        row(robot, machine, spread(ours["latency"]), spread(echo["latency"]), *ratios, *jitters)
    if not permitted:
        print("\nReal-time priority is not permitted here, so its row is left out.")

    heading("Robot", "A tick in a Go benchmark", "A tick in the running node")
    for robot, alone in time_tick_alone().items():
        row(robot, *(f"{1e6 * tick:.1f} µs, {100 * tick * RATE:.2f} % of the period" for tick in (alone, own[robot])))

    heading("Start to first policy, worst of 3", "Without discovery", "With Fast DDS's defaults", "With `fastdds.xml`")
    for robot in COMMANDS:
        totals, owns = time_start(robot)
        with multiprocessing.get_context("spawn").Pool(1, use_quick_discovery) as pool:  # a process reads it once
            quick, _ = pool.apply(time_start, [robot])
        row(robot, *(f"{max(times):.2f} s" for times in (owns, totals, quick)))

    return 0 if run_checks() else 1


if __name__ == "__main__":
    sys.exit(main())
