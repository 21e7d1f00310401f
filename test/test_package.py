"""Both ways of installing run the demo with nothing of the checkout in the environment."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from harness import PREFIX

ROOT = Path(__file__).resolve().parents[1]
SEARCH_PATHS = "PATH", "PYTHONPATH", "LD_LIBRARY_PATH", "AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH", "COLCON_PREFIX_PATH"


def shell(script, folder):
    """Runs in a shell that has only ROS 2 sourced, and returns the output."""
    env = {name: value for name, value in os.environ.items() if not name.startswith(("CGO_", "MUJOCO_", "FMPPI_TAGS"))}
    for name in set(SEARCH_PATHS) & set(env):
        env[name] = ":".join(entry for entry in env[name].split(":") if not Path(entry).is_relative_to(PREFIX))
    result = subprocess.run(["bash", "-ec", script], cwd=folder, env=env, capture_output=True, text=True, timeout=1800)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def assert_runs_from(prefix, setup, robot, folder):
    output = shell(
        f""". "{prefix}/{setup}"
        echo "package $(python3 -c 'import fmppi.msg; print(fmppi.msg.__file__)')"
        echo "tool $(command -v fmppi)"
        "$(find "{prefix}" -path "*/lib/fmppi/demo")" {robot} --sim-time""",
        folder,
    )
    assert f"package {prefix}/" in output and f"tool {prefix}/" in output
    assert output.endswith("success\n") and list(folder.glob("out/demo/*.png"))


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    archive = subprocess.check_output([ROOT / "scripts/package", PREFIX, folder], text=True).strip()
    (folder / "some where").mkdir()
    subprocess.run(["tar", "-xf", archive], cwd=folder / "some where", check=True)
    return folder / "some where" / Path(archive).name.removesuffix(".tar.gz")


@pytest.mark.parametrize("robot", ["quadrotor", "quadruped"])
def test_the_archive_runs_from_another_folder(unpacked, robot, tmp_path):
    assert_runs_from(unpacked, "local_setup.bash", robot, tmp_path)


def test_the_archive_needs_no_library_of_the_checkout(unpacked):
    libraries = shell(". ./local_setup.bash && ldd bin/fmppi lib/fmppi/{planner,feedback,sim} lib/*.so", unpacked)
    assert "not found" not in libraries and f"{ROOT}/" not in libraries
    assert all(path.startswith(str(unpacked)) for path in re.findall(r"libmujoco\S* => (.*) ", libraries))


@pytest.mark.skipif(not (ROOT / ".git").exists() or not shutil.which("git"), reason="needs a git clone")
def test_a_colcon_workspace_builds_the_last_commit(tmp_path):
    shell(f'git clone --quiet --depth 1 "{ROOT.as_uri()}" src/fmppi', tmp_path)
    # As in a container, git takes the checkout for another user's.
    shell("GIT_TEST_ASSUME_DIFFERENT_OWNER=1 GIT_CONFIG_GLOBAL=/dev/null colcon build", tmp_path)
    report = shell("colcon test --ctest-args -R 'install|launch_plan' && colcon test-result", tmp_path)
    assert re.search(r"Summary: [1-9]\d+ tests, 0 errors, 0 failures, 1 skipped", report), (
        "only the quadruped needs MuJoCo"
    )
    assert shell("git -C src/fmppi status --short --ignored", tmp_path) == ""
    for folder in "src", "build":
        shutil.rmtree(tmp_path / folder)
    assert_runs_from(tmp_path / "install", "setup.bash", "quadrotor", tmp_path)
