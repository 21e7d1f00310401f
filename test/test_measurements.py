"""The soak and the loop benchmark judge known cases rightly."""

import signal
import sys

import bench_loop
import numpy as np
import pytest
import soak
from nav_msgs.msg import Odometry
from usage import Usage, usage


def test_usage_counts_what_c_allocates(ros):
    script = """import ctypes, os, signal
libc = ctypes.CDLL(None)
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
os.write(1, b"ready")
signal.sigwait([signal.SIGUSR1])
for _ in range(8 * 1024):
    libc.strdup(1000 * b"x")
os.write(1, b"leaked")
signal.pause()"""
    process = ros.run([sys.executable, "-c", script], "leaky")
    ros.wait_for_log(process, "ready")
    before = usage(process)
    process.popen.send_signal(signal.SIGUSR1)
    ros.wait_for_log(process, "leaked")
    assert usage(process).private_mb - before.private_mb == pytest.approx(8, abs=1)


def test_the_soak_tells_a_leak_from_a_sawtooth():
    def half_an_hour(leak):
        return [Usage(30 + min(i, 20) - 5 * (i % 7 < 3) + leak * i, 60, 800, 18, 20) for i in range(180)]

    assert soak.growing(half_an_hour(0)) == []
    assert soak.growing(half_an_hour(500 * soak.ROUND * 8 / 1e6)) == ["private_mb"]  # 8 bytes a tick


def test_the_soak_flies_a_round(ros):
    flight = soak.Flight(ros, "quadrotor", lockstep=True)
    flight.round(0)
    assert flight.changes > 2 and 0 < flight.worst_miss < 0.1


def test_latency_runs_to_the_first_answer_that_knows_of_a_measurement():
    odometry = [Odometry() for _ in range(4)]
    for second, message in enumerate(odometry):
        message.header.stamp.sec = second
    # The command at 1.1 still answers the first message, and the third is skipped.
    answered, arrived = [0, 0, 1, 3], [0.2, 1.1, 1.5, 3.3]
    latencies = bench_loop.latencies((0, 4), (odometry, np.arange(4.0), None), answered, arrived)
    assert latencies == pytest.approx([0.2, 0.5, 1.3, 0.3])
