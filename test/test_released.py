"""The installed package still offers all that each snapshot in released/testdata lists. See docs/compatibility.md."""

import time
from pathlib import Path

import pytest
from harness import TIMEOUT, need_simulator
from released import describe

SNAPSHOTS = sorted(Path(__file__).with_name("released").glob("testdata/*"))
GRAPHS = [file for folder in SNAPSHOTS for file in sorted(folder.glob("graph/*.txt"))]
assert GRAPHS


@pytest.fixture(params=SNAPSHOTS, ids=lambda folder: folder.name)
def snapshot(request):
    return request.param


def lost(file, offered):
    released = set(file.read_text().splitlines())
    assert released, f"{file} is empty"
    return sorted(released - offered)


def assert_kept(file, offered):
    facts = lost(file, offered)
    assert not facts, "\n".join([f"these lines of {file} no longer hold:", *facts])


def test_subcommands_flags_scenarios_and_studies_are_kept(snapshot):
    assert_kept(snapshot / "tool.txt", describe.tool())


def test_programs_and_launch_arguments_are_kept(snapshot):
    assert_kept(snapshot / "launch.txt", describe.launch())


def test_message_fields_and_constants_are_kept(snapshot):
    assert_kept(snapshot / "messages.txt", describe.messages())


def test_parameter_files_open_with_the_same_values(snapshot):
    assert_kept(snapshot / "parameter-files.txt", describe.parameter_files(snapshot))


def test_recordings_open_whole(snapshot):
    assert_kept(snapshot / "replays.txt", describe.replays(snapshot))


@pytest.mark.parametrize("graph", GRAPHS, ids=lambda file: f"{file.parents[1].name}-{file.stem}")
def test_nodes_keep_their_parameters_topics_and_services(ros, graph):
    snapshot, setup = graph.parents[1], graph.stem
    need_simulator(describe.SETUPS[setup][0])
    if package := describe.PACKAGES.get(setup):
        pytest.importorskip(package, reason=f"{package} is not installed")
    describe.start_nodes(ros, setup, snapshot)

    parameters = describe.parameters(ros)
    # A read-only parameter may become writable.
    parameters |= {fact.removesuffix(" writable") for fact in parameters}
    assert_kept(snapshot / f"parameters/{setup}.txt", parameters)

    deadline = time.monotonic() + TIMEOUT
    while lost(graph, describe.graph(ros)) and time.monotonic() < deadline:
        ros.spin()
    assert_kept(graph, describe.graph(ros))
