"""Stores what the built fmppi offers in testdata/NAME. docs/compatibility.md says when and how to run it."""

import argparse
import contextlib
import gzip
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from fmppi.msg import FeedbackState
from harness import AIRBORNE, PREFIX, Ros, Stack
from released import describe

HERE = Path(__file__).parent

# One robot for each wiring, by the recording's name, with the options of its nodes.
RECORDED = {
    "quadrotor": {"robot": "quadrotor", "sim": AIRBORNE},
    "quadrotor-body-rates": {"robot": "quadrotor", "sim": AIRBORNE, "shared": {"command.output": "body_rates"}},
    "quadruped": {"robot": "quadruped"},
    "pendulum": {"robot": "pendulum"},
}


@contextlib.contextmanager
def domain():
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Ros(Path(folder), 19)) as ros:
        yield ros


def write(file, facts):
    assert facts, f"there is nothing to write to {file}"
    file.parent.mkdir(exist_ok=True)
    file.write_text("".join(f"{fact}\n" for fact in sorted(facts)))


def freeze_parameter_files(snapshot):
    share = PREFIX / "share/fmppi"
    for file in [*share.glob("params/**/*.yaml"), *share.glob("gazebo/params/*.yaml")]:
        copy = snapshot / "share" / file.relative_to(share)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)


def record(name, file):
    """Records the first few policies only, which keeps the file small."""
    with domain() as ros:
        ticks = ros.record(FeedbackState, "feedback/state")
        Stack(ros, **RECORDED[name])
        ros.wait_for(lambda: len({tick.sequence for tick in ticks if tick.mode == tick.TRACKING}) > 4, "five policies")
        answer = ros.trigger("write_recording")
        assert answer.success, answer.message
        file.parent.mkdir(exist_ok=True)
        file.write_bytes(gzip.compress(Path(answer.message).read_bytes(), mtime=0))


def observe_nodes(setup, snapshot):
    with domain() as ros:
        describe.start_nodes(ros, setup, snapshot)
        write(snapshot / f"parameters/{setup}.txt", describe.parameters(ros))
        time.sleep(5)  # discovery does not say when it is complete
        write(snapshot / f"graph/{setup}.txt", describe.graph(ros))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="the release's tag or commit")
    snapshot = HERE / "testdata" / parser.parse_args().name
    snapshot.mkdir(parents=True)
    freeze_parameter_files(snapshot)
    for name in RECORDED:
        record(name, snapshot / f"recordings/{name}.fmppirec.gz")
    for setup in describe.SETUPS:
        observe_nodes(setup, snapshot)
    write(snapshot / "tool.txt", describe.tool())
    write(snapshot / "launch.txt", describe.launch())
    write(snapshot / "messages.txt", describe.messages())
    write(snapshot / "parameter-files.txt", describe.parameter_files(snapshot))
    write(snapshot / "replays.txt", describe.replays(snapshot))
    subprocess.run(["go", "test", "-run", "TestTakeSnapshot", ".", "-snapshot", snapshot.name], cwd=HERE, check=True)


if __name__ == "__main__":
    main()
