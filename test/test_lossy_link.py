"""The planner runs on another host, behind a link that loses packets and then fails for a second."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from harness import TIMEOUT


def test_the_quadrotor_holds_its_goal(tmp_path, record_property):
    if subprocess.run("unshare --net true", shell=True, capture_output=True).returncode != 0:
        pytest.skip("needs root and unshare, to make network namespaces")
    if missing := [tool for tool in ("nft", "ip", "ss", "nsenter") if not shutil.which(tool)]:
        pytest.skip(f"needs {', '.join(missing)}: install nftables, iproute2 and util-linux")

    flight = Path(__file__).with_name("lossy_flight.py")
    subprocess.run(["unshare", "--net", sys.executable, flight, tmp_path], check=True, timeout=10 * TIMEOUT)
    result = json.loads((tmp_path / "result.json").read_text())
    record_property("result", result)

    assert not result["shared_memory"]
    for packets in result["from_planner"], result["to_planner"]:
        assert packets["seen"] > 400 and packets["lost"] / packets["seen"] == pytest.approx(0.3, abs=0.08)
    assert result["policies_lost"] > 0.2
    assert result["longest_silence"] > 0.99 and "faults.planner_lost" in result["feedback"]
    assert result["farthest"] < 0.5
