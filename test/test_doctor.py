"""`fmppi doctor` on real nodes. The set-ups mostly wait, so several run at once, each in a process and a domain."""

import importlib.util
import json
import multiprocessing
import shutil
import subprocess
from concurrent.futures import ProcessPoolExecutor

import pytest
from conftest import DOMAINS
from doctor_setups import SETUPS, examine
from harness import HAS_MUJOCO, PREFIX

AT_ONCE = 6
# These are true of any set-up while the machine that runs the tests is overloaded.
OF_LOAD = {"solve_overrun", "ticks_late", "policies_lost", "measurement_slow"}
TOOL = PREFIX / "bin/fmppi"


def lacking(name):
    def have(need):
        return HAS_MUJOCO if need == "mujoco" else importlib.util.find_spec(need)

    return [need for need in SETUPS[name].needs.split() if not have(need)]


@pytest.fixture(scope="module")
def verdicts(request, tmp_path_factory):
    """Of the set-ups that this run of pytest has selected."""
    names = [item.callspec.params["name"] for item in request.session.items if "verdicts" in item.fixturenames]
    with ProcessPoolExecutor(AT_ONCE, multiprocessing.get_context("spawn")) as pool:
        yield {
            name: pool.submit(examine, name, tmp_path_factory.mktemp(name), next(DOMAINS))
            for name in names
            if not lacking(name)
        }
        pool.shutdown(cancel_futures=True)


@pytest.mark.parametrize("name", SETUPS)
def test_it_names_the_cause_and_nothing_else(verdicts, name):
    if lacking(name):
        pytest.skip(f"{lacking(name)} is not installed")
    setup, verdict = SETUPS[name], verdicts[name].result()
    shown = json.dumps(verdict, indent=2)
    findings = [finding for finding in verdict["findings"] if finding["name"] not in OF_LOAD - set(setup.findings)]
    assert sorted(finding["name"] for finding in findings) == sorted(setup.findings), shown
    assert (verdict["status"], verdict["healthy"]) == ((1, False) if verdict["findings"] else (0, True))
    for finding in findings:
        for words in setup.findings[finding["name"]]:
            assert words in f"{finding['problem']} {finding['fix']}", shown
    assert set(setup.notes) <= {note["name"] for note in verdict["notes"]}, shown
    if not findings:
        assert verdict["controllers"][0]["inputs"], shown


def refusal(*command, env=None):
    result = subprocess.run(command, env=env, capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stdout) == (2, "")
    return result.stderr


@pytest.mark.parametrize("arguments", [["--seconds", "0"], ["--namespace", "a b"], ["now"], ["--ros-args", "--what"]])
def test_the_examiner_refuses_bad_arguments(arguments):
    assert arguments[-1] in refusal(PREFIX / "lib/fmppi/doctor", *arguments)


def test_the_tool_says_what_it_lacks(tmp_path):
    assert "source ROS 2" in refusal(TOOL, "doctor", env={})
    (tmp_path / "bin").mkdir()
    shutil.copytree(PREFIX / "lib/fmppi/mujoco", tmp_path / "bin/mujoco")
    assert "no lib/fmppi/doctor" in refusal(shutil.copy(TOOL, tmp_path / "bin"), "doctor", env={})
